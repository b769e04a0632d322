/* A point of one curve is held against a panel of other curves, one to a lane, and looks outwards
 * until no lane can gain. The distance is usually set by one of the two peaks, so those go first;
 * after them, most points are near enough to the whole panel to be skipped. */
#include <math.h>

#include "kernels/simd/vector/vector.h"

enum { PANEL = 8, VECTORS = PANEL / N_DOUBLES, STEP = 3, WORD = 64 };

/* A short last panel repeats the last curve. */
typedef struct {
    size_t first, count;
    double *heights;          /* length x PANEL */
    double *lowest, *highest; /* at each position; padded like a curve */
} panel;

/* The largest squared distances so far: curves of one panel x curves of another. */
typedef struct {
    _Alignas(64) double at[PANEL][PANEL];
} block;

static panel panel_from(const px_curves *curves, double *room, size_t first)
{
    const size_t padded = px_round_up(curves->length, PX_WIDEST);
    double *own = room + first / PANEL * (PANEL + 2) * padded;
    return (panel){first, px_min(PANEL, curves->n_curves - first), own + 2 * padded, own,
                   own + padded};
}

static void fill_panel(const px_curves *curves, const panel *to)
{
    const double *curve[PANEL];
    for (size_t i = 0; i < PANEL; i++)
        curve[i] = curves->heights + (to->first + px_min(i, to->count - 1)) * curves->stride;
    for (size_t k = 0; k < curves->length; k++)
        for (size_t i = 0; i < PANEL; i++)
            to->heights[k * PANEL + i] = curve[i][k];
    for (size_t k = 0; k < curves->length; k += N_DOUBLES) {
        doubles lowest = d_load(curve[0] + k), highest = lowest;
        for (size_t i = 1; i < PANEL; i++) {
            lowest = d_min(lowest, d_load(curve[i] + k));
            highest = d_max(highest, d_load(curve[i] + k));
        }
        d_store(to->lowest + k, lowest);
        d_store(to->highest + k, highest);
    }
}

/* Raises `worst` to the squared distances from the point (k, height) to the panel's curves. A look
 * beyond either end finds the end again, and takes it to be farther than it is. */
SPECIALISED void measure_point(size_t k, double height, const double *others, size_t length,
                               doubles *worst)
{
    doubles nearest[VECTORS];
    UNROLLED
    for (size_t v = 0; v < VECTORS; v++) {
        const doubles rise = d_all(height) - d_load(others + k * PANEL + v * N_DOUBLES);
        nearest[v] = rise * rise;
    }
    doubles across = d_all(1);
    for (size_t away = 1; away < length; away += STEP) {
        UNROLLED
        for (size_t step = 0; step < STEP; step++, across += d_all(1)) {
            const double *left = others + (k - px_min(k, away + step)) * PANEL,
                         *right = others + px_min(k + away + step, length - 1) * PANEL;
            const doubles run = across * across;
            UNROLLED
            for (size_t v = 0; v < VECTORS; v++) {
                const doubles a = d_all(height) - d_load(left + v * N_DOUBLES),
                              b = d_all(height) - d_load(right + v * N_DOUBLES);
                nearest[v] = d_min(nearest[v], d_min(d_mul_add(a, a, run), d_mul_add(b, b, run)));
            }
        }
        unsigned open = 0;
        UNROLLED
        for (size_t v = 0; v < VECTORS; v++)
            open |= d_less_bits(d_max(worst[v], across * across), nearest[v]);
        if (!open)
            break;
    }
    UNROLLED
    for (size_t v = 0; v < VECTORS; v++)
        worst[v] = d_max(worst[v], nearest[v]);
}

/* Bit i is set if point first + i may be farther than sqrt(least) from a curve of the panel. */
static inline uint64_t far_points(const double *curve, const panel *others, size_t first,
                                  size_t length, double least)
{
    uint64_t far = 0;
    for (size_t k = first; k < px_min(first + WORD, length); k += N_DOUBLES) {
        const doubles height = d_load(curve + k);
        const doubles rise =
            d_max(height - d_load(others->lowest + k), d_load(others->highest + k) - height);
        far |= (uint64_t)d_less_bits(d_all(least), rise * rise) << (k - first);
    }
    return far;
}

/* Measures the peaks of the curves of `own`, or else their other points. */
SPECIALISED void measure_block(const px_curves *curves, const size_t *peaks, const panel *own,
                               const panel *others, bool is_peaks, block *so_far)
{
    const size_t length = curves->length;
    for (size_t i = 0; i < own->count; i++) {
        const double *curve = curves->heights + (own->first + i) * curves->stride;
        const size_t peak = peaks[own->first + i];
        doubles worst[VECTORS], least = d_all(INFINITY);
        UNROLLED
        for (size_t v = 0; v < VECTORS; v++) {
            worst[v] = d_load(so_far->at[i] + v * N_DOUBLES);
            least = d_min(least, worst[v]);
        }
        if (is_peaks)
            measure_point(peak, curve[peak], others->heights, length, worst);
        for (size_t first = 0; first < length && !is_peaks; first += WORD) {
            uint64_t far = far_points(curve, others, first, length, d_least(least));
            far &= ~((uint64_t)(peak - first < WORD) << peak % WORD);
            for (; far; far &= far - 1) {
                const size_t k = first + (unsigned)__builtin_ctzll(far);
                measure_point(k, curve[k], others->heights, length, worst);
            }
        }
        UNROLLED
        for (size_t v = 0; v < VECTORS; v++)
            d_store(so_far->at[i] + v * N_DOUBLES, worst[v]);
    }
}

static void raise_to_mirror(block *so_far, const block *mirror)
{
    for (size_t i = 0; i < PANEL; i++)
        for (size_t j = 0; j < PANEL; j++)
            so_far->at[i][j] =
                mirror->at[j][i] > so_far->at[i][j] ? mirror->at[j][i] : so_far->at[i][j];
}

/* What is no pair starts at infinity, so that it keeps no search open. */
static void start_block(const panel *own, const panel *others, block *so_far)
{
    for (size_t i = 0; i < PANEL; i++)
        for (size_t j = 0; j < PANEL; j++)
            so_far->at[i][j] =
                j < others->count && own->first + i != others->first + j ? 0 : INFINITY;
}

static void measure_panels(const px_curves *curves, const size_t *peaks, const panel *a,
                           const panel *b, block *forth)
{
    block of_b, *back = a->first == b->first ? forth : &of_b;
    start_block(a, b, forth);
    measure_block(curves, peaks, a, b, true, forth);
    if (back != forth) {
        start_block(b, a, back);
        raise_to_mirror(back, forth);
        measure_block(curves, peaks, b, a, true, back);
        measure_block(curves, peaks, b, a, false, back);
    }
    raise_to_mirror(forth, back);
    measure_block(curves, peaks, a, b, false, forth);
    if (back == forth)
        raise_to_mirror(forth, back);
}

void VECTOR_NAME(hausdorff)(const px_curves *curves, const size_t *peaks, double *room,
                            double *distances)
{
    const size_t n = curves->n_curves;
    for (size_t first = 0; first < n; first += PANEL) {
        const panel next = panel_from(curves, room, first);
        fill_panel(curves, &next);
    }
    for (size_t row = 0; row < n; row += PANEL) {
        const panel a = panel_from(curves, room, row);
        for (size_t column = row; column < n; column += PANEL) {
            const panel b = panel_from(curves, room, column);
            block squared;
            measure_panels(curves, peaks, &a, &b, &squared);
            for (size_t s = row; s < row + a.count; s++)
                for (size_t t = px_max(s + 1, column); t < column + b.count; t++)
                    distances[s * (2 * n - s - 1) / 2 + t - s - 1] =
                        sqrt(squared.at[s - row][t - column]);
        }
    }
}
