#include "kernels/align/warp.h"

px_warp_step *px_warp_plan(px_pool *pool, const px_alignment *alignment, px_fill fill)
{
    const size_t length = alignment->length;
    px_warp_step *plan = PX_NEW(pool, px_warp_step, alignment->n_lanes * length);
    for (size_t s = 0; s < alignment->n_lanes; s++) {
        const uint32_t *sources = alignment->sources + s * length;
        for (size_t start = 0, end = 0; start < length; start = end) {
            while (end < length && sources[end] == sources[start])
                end++;
            const bool slopes = fill == PX_FILL_INTERPOLATE && end < length;
            for (size_t k = start; k < end; k++)
                plan[s * length + k] = (px_warp_step){
                    .from = sources[start],
                    .to = sources[start] + slopes,
                    .towards = (double)(k - start) / (double)(end - start),
                    .kept = k == start || fill != PX_FILL_ZERO,
                };
        }
    }
    return plan;
}

void px_warp(const px_warp_step *steps, size_t length, const double *profile, double factor,
             double *warped)
{
    for (size_t k = 0; k < length; k++) {
        const double from = profile[steps[k].from];
        warped[k] =
            (from + (profile[steps[k].to] - from) * steps[k].towards) * (steps[k].kept * factor);
    }
}
