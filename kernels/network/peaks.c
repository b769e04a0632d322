#include "kernels/network/peaks.h"

#include <float.h>
#include <string.h>

#include "kernels/stats/vectors.h"

enum { PAIRS_AT_ONCE = 1024, PAIRS_AHEAD = 16 };

static px_peak_window window_of(const double *smooth, const float *roots, size_t n_slices)
{
    size_t peak = 0;
    for (size_t k = 1; k < n_slices; k++)
        peak = smooth[k] > smooth[peak] ? k : peak;
    const size_t start = px_min(peak - px_min(peak, PX_PEAK_WINDOW / 2), n_slices - PX_PEAK_WINDOW);
    double shape[PX_PEAK_WINDOW], sum = 0;
    for (size_t k = 0; k < PX_PEAK_WINDOW; k++)
        sum += roots[start + k];
    for (size_t k = 0; k < PX_PEAK_WINDOW; k++)
        shape[k] = roots[start + k] - sum / PX_PEAK_WINDOW;
    px_scale_to_unit(shape, PX_PEAK_WINDOW);
    px_peak_window window = {.start = (uint32_t)start};
    for (size_t k = 1; k < PX_PEAK_WINDOW; k++)
        window.shape[k - 1] = (float)shape[k];
    return window;
}

PX_WIDENED px_lane_peaks px_find_lane_peaks(px_pool *pool, px_pool *scratch,
                                            const px_present_rows *lane)
{
    const size_t n = lane->n_rows, d = lane->n_slices;
    const px_lane_peaks peaks = {.n_rows = n,
                                 .n_slices = d,
                                 .roots = PX_UNSET(pool, float, n *d),
                                 .windows = PX_UNSET(pool, px_peak_window, n)};
    double *scaled = PX_NEW(scratch, double, 2 * d), *smooth = scaled + d;
    for (size_t i = 0; i < n; i++) {
        const double *profile = lane->values + lane->rows[i] * d;
        float *roots = peaks.roots + i * d;
        size_t n_seen = 0;
        px_smooth_profile(profile, d, scaled, smooth);
        for (size_t k = 0; k < d; k++) {
            roots[k] = sqrtf((float)scaled[k]);
            n_seen += profile[k] > 0;
        }
        peaks.windows[i] = window_of(smooth, roots, d);
        peaks.windows[i].log_seen = logf((float)n_seen);
    }
    return peaks;
}

typedef float four __attribute__((vector_size(4 * sizeof(float))));

static inline four four_at(const float *values)
{
    four x;
    memcpy(&x, values, sizeof x);
    return x;
}

static inline float total(four x)
{
    return (x[0] + x[2]) + (x[1] + x[3]);
}

/* Less its first value, a constant window is exactly 0, and eight values are left. */
static inline float correlation_in(const px_peak_window *window, const float *roots)
{
    roots += window->start;
    const four front = four_at(roots + 1) - roots[0], back = four_at(roots + 5) - roots[0];
    const float sum = total(front + back), squares = total(front * front + back * back);
    const float dot = total(front * four_at(window->shape) + back * four_at(window->shape + 4));
    return dot / sqrtf(squares - sum * sum * (1.0F / PX_PEAK_WINDOW) + FLT_MIN);
}

/* Unless it is inlined early, GCC finds that it has no effect, and drops it. */
static inline __attribute__((always_inline)) void
prefetch_partner(const px_lane_peaks *lane, const uint32_t *rows, const px_peak_sums *pair)
{
    const size_t b = rows[pair->b];
    const float *roots = lane->roots + b * lane->n_slices + lane->windows[rows[pair->a]].start;
    __builtin_prefetch(roots);
    __builtin_prefetch(roots + PX_PEAK_WINDOW - 1);
    __builtin_prefetch(&lane->windows[b].log_seen);
    __builtin_prefetch(&lane->windows[b]);
}

PX_WIDENED void px_add_lane_peaks(const px_lane_peaks *lane, const uint32_t *rows, float weight,
                                  px_peak_sums *pairs, size_t n_pairs)
{
    for (size_t first = 0; first < n_pairs; first += PAIRS_AT_ONCE) {
        /* Listed first, since no branch could guess which pairs the lane has. */
        px_peak_sums *some = pairs + first;
        uint16_t present[PAIRS_AT_ONCE] = {0};
        size_t count = 0;
        for (size_t i = 0; i < px_min(PAIRS_AT_ONCE, n_pairs - first); i++) {
            present[count] = (uint16_t)i;
            count += (rows[some[i].a] != PX_ABSENT) & (rows[some[i].b] != PX_ABSENT);
        }
        for (size_t i = 0; i < count; i++) {
            prefetch_partner(lane, rows, &some[present[px_min(i + PAIRS_AHEAD, count - 1)]]);
            px_peak_sums *pair = &some[present[i]];
            const size_t a = rows[pair->a], b = rows[pair->b];
            const px_peak_window *of_a = &lane->windows[a], *of_b = &lane->windows[b];
            const float at_a = correlation_in(of_a, lane->roots + b * lane->n_slices);
            const float at_b = correlation_in(of_b, lane->roots + a * lane->n_slices);
            pair->n_lanes++;
            pair->weight += weight;
            pair->local += weight * (at_a > at_b ? at_a : at_b);
            pair->seen +=
                weight * (of_a->log_seen < of_b->log_seen ? of_a->log_seen : of_b->log_seen);
        }
    }
}
