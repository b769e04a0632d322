/* info_id_map.h - what `info` says of a file for --id-map. */
#ifndef PX_ANALYSES_FILES_INFO_ID_MAP_H
#define PX_ANALYSES_FILES_INFO_ID_MAP_H

#include "engine/command/command.h"
#include "io/results/json.h"

/* Returns false, and adds nothing, unless the input gives proteins names of their own. */
bool px_describe_id_map(px_job *job, cJSON *facts);

#endif
