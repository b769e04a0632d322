/* random_sets.h - the plain null: random sets, spread over ranks. */
#ifndef PX_ANALYSES_ENRICH_RANDOM_SETS_H
#define PX_ANALYSES_ENRICH_RANDOM_SETS_H

#include "engine/analyses/job.h"
#include "kernels/enrich/sample.h"
#include "kernels/enrich/tally.h"

PX_MUST_CHECK px_status px_test_against_random_sets(px_job *job, px_null_design design,
                                                    const px_observed *sets, size_t n_sets,
                                                    size_t n_draws, px_enrichment **out);

#endif
