/* bundle.h - several threads' batches in one message, so that rank 0 has fewer to answer.
 *
 * On its way a bundle is one batch, whose label has the number of its parts. The rank that gets it
 * runs the parts side by side, and sends it back whole. */
#ifndef PX_RUNTIME_BUNDLE_H
#define PX_RUNTIME_BUNDLE_H

#include "engine/runtime/team.h"

/* Takes a batch, and gives each of its parts to the team. */
void px_bundle_submit(px_team *team, px_batch *batch);
/* Takes a finished part. Gives the whole batch if that was its last, or else NULL. */
px_batch *px_bundle_finish(px_batch *part);

#endif
