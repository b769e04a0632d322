/* cohort.h - the lanes of a job, made ready for scoring pairs. */
#ifndef PX_ANALYSES_DISCOVER_NETWORK_COHORT_H
#define PX_ANALYSES_DISCOVER_NETWORK_COHORT_H

#include "engine/analyses/discover/network/pairs.h"
#include "kernels/network/peaks.h"
#include "kernels/network/ranks.h"

/* How --memory is spent. None of it changes a result. */
typedef struct {
    size_t block_size; /* proteins in a task */
    size_t peak_bytes, cache_bytes;
    size_t n_runners_up; /* for each protein; may be 0 */
} px_cohort_room;

struct px_cohort {
    const px_proteins *proteins;
    px_white_cohort white;
    size_t *samples;         /* of the input, for each lane */
    float *levels;           /* of abundance, for each row of `white` */
    uint32_t *lanes_present; /* for each protein */
    px_cohort_room room;
    px_lane_peaks *peaks; /* NULL unless those of all lanes fit in memory */
    bool sends_peaks;     /* or else only rank 0 finds local correlations */
    px_rank_cache *cache; /* rank 0's; may be NULL */
};

void px_share_white_cohort(px_wire *wire, px_white_cohort *cohort);
/* Pins the array until the pool is cleared. */
void px_pin_in_pool(px_job *job, px_pool *pool, const void *items, size_t count, size_t size);
/* Sets a lane's `rows` from its `proteins`. */
void px_index_lane(const px_white_cohort *cohort, size_t lane);
PX_MUST_CHECK px_status px_weigh_lanes(px_job *job, px_white_cohort *cohort);

/* The peaks of as many lanes from `first` as there is room for. */
PX_MUST_CHECK px_status px_load_peaks(px_job *job, px_pool *pool, const px_cohort *cohort,
                                      size_t first, px_lane_peaks **peaks, size_t *count);

#endif
