/* reuse.h - the pair costs and merges of an earlier run that still hold.
 *
 * Each is known by a checksum of all that decides it, and never by a name or a place. */
#ifndef PX_ANALYSES_ALIGN_REUSE_H
#define PX_ANALYSES_ALIGN_REUSE_H

#include "engine/analyses/align/study.h"
#include "engine/runtime/background.h"

typedef struct px_reuse px_reuse;

/* Reads the costs in the folder `given` by --reuse, or else those that --force is about to replace.
 */
PX_MUST_CHECK px_status px_reuse_open(px_job *job, px_pool *pool, const px_align_study *study,
                                      const char *given, px_reuse **out);
/* Each lane's place among the earlier ones, or PX_NONE. */
const size_t *px_reuse_places(const px_reuse *reuse);

/* Two lanes that changed places are computed again, since the order decides ties and rounding. */
static inline bool px_is_pair_reused(const size_t *places, size_t s, size_t t)
{
    return places[s] < places[t] && places[t] != PX_NONE;
}

/* Sets the costs and path lengths that are known, and returns their number. */
size_t px_reuse_pairs(px_reuse *reuse, double *costs, double *lengths);
/* Sets the paths that are known; the others keep length 0. A known merge's sides are known too. */
void px_reuse_merges(px_reuse *reuse, const px_merge *merges, px_path *paths);
/* After both: says what was reused, and begins costs.h5 from the arrays, which are now complete.
 * The pool of px_reuse_open must last until `*writing` is waited for. */
PX_MUST_CHECK px_status px_reuse_save(px_reuse *reuse, const px_path *paths,
                                      px_background **writing);

#endif
