#include "engine/analyses/compare/axis.h"

#include <math.h>
#include <string.h>

px_common_axis px_common_axis_of(px_job *job, const px_compared_study *study, const px_warps *warps,
                                 const px_mass_scale *mass_scales)
{
    px_warped_lane *lanes = PX_NEW(job->pool, px_warped_lane, study->n_lanes);
    for (size_t l = 0; l < study->n_lanes; l++)
        lanes[l] = (px_warped_lane){.sample = px_study_sample(study, l),
                                    .warp = px_warp_of_lane(study, warps, l),
                                    .mass_scale =
                                        mass_scales ? &mass_scales[study->source_lanes[l]] : NULL};
    const px_common_axis axis =
        px_mean_axis(job->pool, lanes, study->n_lanes, study->model.n_positions);
    for (size_t t = 0; t < axis.n_positions; t++) { /* so that whole numbers print as such */
        axis.slices[t] = round(1e9 * axis.slices[t]) / 1e9;
        axis.fractions[t] = round(1e9 * axis.fractions[t]) / 1e9;
    }
    if (mass_scales && !axis.log_masses)
        PX_SAY(job, PX_WARNING, "no lane of the model has markers, so there are no masses");
    return axis;
}

/* Straight on beyond the ends. */
static double value_at(const double *values, size_t count, double position)
{
    if (count == 1 || isnan(position))
        return isnan(position) ? NAN : values[0];
    const size_t below = (size_t)fmin(fmax(position, 0), (double)(count - 2));
    return values[below] + (position - (double)below) * (values[below + 1] - values[below]);
}

double px_axis_slice(const px_common_axis *axis, double position)
{
    return value_at(axis->slices, axis->n_positions, position);
}

double px_axis_kda(const px_common_axis *axis, double position)
{
    return pow(10, value_at(axis->log_masses, axis->n_positions, position));
}

static double fraction_of_slice(const px_common_axis *axis, double slice)
{
    const size_t n = axis->n_positions;
    if (isnan(slice))
        return NAN;
    const double within = fmin(fmax(slice, axis->slices[0]), axis->slices[n - 1]);
    return px_interpolate(axis->slices, axis->fractions, n, within) + (slice - within);
}

void px_add_fractions(px_table *table, const px_common_axis *axis)
{
    for (size_t c = 0, n_columns = table->n_columns; c < n_columns; c++) {
        const px_column column = table->columns[c];
        const char *suffix = strrchr(column.name, '_');
        if (!suffix || !px_text_equal(suffix, "_slice"))
            continue;
        double *fractions =
            px_table_reals(table, px_format(table->pool, "%.*s_fraction",
                                            (int)(suffix - column.name), column.name));
        for (size_t row = 0; row < table->n_rows; row++)
            fractions[row] = fraction_of_slice(axis, column.numbers[row * column.stride]);
    }
}

px_stretch px_axis_above(const px_common_axis *axis, double kda)
{
    const uint32_t n = (uint32_t)axis->n_positions;
    const double least = log10(kda);
    uint32_t count = 0;
    for (size_t t = 0; t < n; t++)
        count += axis->log_masses[t] >= least;
    if (count == n)
        return (px_stretch){0};
    const uint32_t first = axis->log_masses[0] > axis->log_masses[n - 1] ? 0 : n - count;
    return (px_stretch){.first = first, .apex = first, .end = first + count};
}
