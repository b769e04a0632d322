#include "engine/command/profiles/mean_axis.h"

#include "engine/command/profiles/fractions.h"

px_common_axis px_mean_axis(px_pool *pool, const px_warped_lane *lanes, size_t n_lanes,
                            size_t n_positions)
{
    px_common_axis axis = {.n_positions = n_positions,
                           .slices = PX_NEW(pool, double, n_positions),
                           .fractions = PX_NEW(pool, double, n_positions),
                           .log_masses = PX_NEW(pool, double, n_positions)};
    double n_calibrated = 0, n_numbering = 0;
    bool are_all_turned = true;
    for (size_t l = 0; l < n_lanes; l++)
        are_all_turned &= lanes[l].sample->axis.is_turned;
    for (const px_warped_lane *lane = lanes; lane < lanes + n_lanes; lane++) {
        const bool is_calibrated = lane->mass_scale && px_has_masses(lane->mass_scale),
                   is_numbering = !lane->sample->axis.is_turned || are_all_turned;
        n_numbering += is_numbering;
        n_calibrated += is_calibrated;
        for (size_t t = 0; t < n_positions; t++) {
            const double slice = px_warped_slice(lane->warp, t) + 1,
                         fraction = px_fraction_at(lane->sample, slice);
            axis.fractions[t] += is_numbering ? fraction : 0;
            axis.slices[t] += slice;
            axis.log_masses[t] += is_calibrated ? px_log_mass_at(lane->mass_scale, fraction) : 0;
        }
    }
    for (size_t t = 0; t < n_positions; t++) {
        axis.slices[t] /= (double)n_lanes;
        axis.fractions[t] /= n_numbering;
        axis.log_masses[t] /= n_calibrated;
    }
    axis.log_masses = n_calibrated > 0 ? axis.log_masses : NULL;
    return axis;
}
