/* read.h - PROFILES as every command takes it: a store, a sample sheet or a table. */
#ifndef PX_TABLES_READ_H
#define PX_TABLES_READ_H

#include "io/tables/table.h"

PX_MUST_CHECK px_status px_profiles_read(px_io *io, const char *path, px_read_rules rules,
                                         px_profiles *out);

#endif
