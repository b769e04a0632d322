/* plain_coreg.h - the plain table's kernels for co-regulation. */
#ifndef PX_SIMD_PLAIN_COREG_H
#define PX_SIMD_PLAIN_COREG_H

#include "kernels/simd/kernels.h"

void px_unit_rows_plain(const px_row_choice *choice, px_unit_rows units);
void px_sum_scores_plain(const px_unit_groups *groups, float *room, px_score_rows scores);
void px_clipped_correlations_plain(const px_unit_groups *groups, float *correlations);
void px_farms_plain(const px_farms_groups *groups, float *room, px_score_rows scores);

#endif
