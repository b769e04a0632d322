/* feeding.h - how tasks get some proteins in all lanes, and align them: from a band of the store
 * that the task reads, or from a feed. */
#ifndef PX_ANALYSES_COMPARE_FEEDING_H
#define PX_ANALYSES_COMPARE_FEEDING_H

#include "engine/analyses/compare/warping.h"
#include "engine/command/profiles/source.h"
#include "engine/runtime/background.h"

/* The part of a task's input that turns its feed into aligned proteins. */
typedef struct {
    px_lane_model model;
    px_resampling resampling;
    size_t *n_slices;
    double *factors;      /* that normalise each lane */
    size_t n_unshared[2]; /* as px_warps has them */
    double floor;         /* of totals */
} px_aligned_lanes;

void px_share_aligned_lanes(px_wire *wire, px_aligned_lanes *lanes);

/* The proteins of a feed. `n_positive`, unless NULL, gets each one's number of positive slices. */
px_aligned_protein *px_align_feed(const px_aligned_lanes *lanes, const px_task *task, size_t count,
                                  size_t *n_positive);
/* The same for a band that the task reads. Its feed is from px_feed_totals. */
PX_MUST_CHECK px_status px_align_band(const px_aligned_lanes *lanes, const px_source *source,
                                      px_task *task, px_span rows, size_t *n_positive,
                                      px_aligned_protein **out);
void px_feed_totals(const px_compared_study *study, px_span rows, px_outbox *feed);

/* On rank 0: as many proteins as memory has room for, in all lanes. */
typedef struct {
    const px_compared_study *study;
    px_aligned_lanes lanes;
    size_t bytes, room; /* the second in proteins */
    px_pool *pool;
    size_t count;
    uint32_t *proteins;     /* that are held, ascending */
    size_t *places;         /* of each protein among those, or PX_NONE */
    float **shares;         /* for each lane, count x slices */
    px_background *reading; /* of those; or NULL */
} px_feeder;

px_feeder px_feeder_new(px_pool *pool, const px_compared_study *study, size_t bytes);
/* Before it feeds anything. */
void px_feeder_align(px_pool *pool, px_feeder *feeder, const px_warps *warps);
/* Makes sure that it holds the marked proteins. They may be more than its room. */
PX_MUST_CHECK px_status px_feeder_hold(px_job *job, px_feeder *feeder, const bool *is_wanted);
/* Begins that on a thread of its own. The next px_feeder_hold waits for it, and closing the feeder
 * cancels it. */
void px_feeder_read_ahead(px_job *job, px_feeder *feeder, const bool *is_wanted);
void px_feed_proteins(const px_feeder *feeder, const uint32_t *proteins, size_t count,
                      px_outbox *feed);
void px_feeder_close(px_feeder *feeder);

#endif
