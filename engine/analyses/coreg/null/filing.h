/* filing.h - the scores of some draws, gathered by key and run as a database has them. */
#ifndef PX_ANALYSES_COREG_NULL_FILING_H
#define PX_ANALYSES_COREG_NULL_FILING_H

#include "kernels/coreg/draws.h"

/* Run 2 m is model m's scores of groups of n, and run 2 m + 1 those of their proteins. A run keeps
 * the order of the draws. A NaN is filed as minus infinity. It is plain bytes, and can travel. */
typedef struct {
    size_t n, n_runs, n_keys;
    size_t draws_before[]; /* each key, and the end; then come the scores */
} px_filed_scores;

typedef struct {
    size_t n, n_runs, n_keys;
} px_filing;

size_t px_filed_size(px_filing filing, size_t n_draws);
/* The draws' `t` is their key. */
void px_file_scores(px_pool *scratch, px_filing filing, const px_draws *draws,
                    px_filed_scores *filed);
px_filed_scores *px_filed_new(px_pool *pool, px_filing filing, const px_draws *draws);

static inline size_t px_filed_draws(const px_filed_scores *filed, size_t key)
{
    return filed->draws_before[key + 1] - filed->draws_before[key];
}

static inline size_t px_filed_count(const px_filed_scores *filed, size_t key, size_t run)
{
    return px_filed_draws(filed, key) * (run % 2 ? filed->n : 1);
}

/* The scores before a run's. */
static inline size_t px_filed_start(const px_filed_scores *filed, size_t key, size_t run)
{
    return filed->draws_before[key] * filed->n_runs / 2 * (filed->n + 1) +
           px_filed_draws(filed, key) * (run / 2 * (filed->n + 1) + run % 2);
}

static inline const float *px_filed_run(const px_filed_scores *filed, size_t key, size_t run)
{
    return (const float *)(filed->draws_before + filed->n_keys + 1) +
           px_filed_start(filed, key, run);
}

#endif
