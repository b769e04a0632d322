/* A point of one curve is held against a panel of other curves, one to a lane, and looks outwards
 * until no lane can gain. The distance is usually set by one of the two peaks, so those go first;
 * after them, most points are near enough to the whole panel to be skipped. */
#include <math.h>

#include "kernels/simd/vector/vector.h"

/* A wider panel takes fewer branches for each pair, until it runs out of registers. */
enum { NARROW = 8, MOST_VECTORS = 4, WIDE = MOST_VECTORS * N_DOUBLES, STEP = 3, WORD = 64 };

/* The distances of sorted curves are stored out of order, which is cheap only within the cache. */
enum { MOST_SORTED = 512 };

/* A short last panel repeats the last curve. */
typedef struct {
    size_t first, count, width;
    const uint16_t *order;    /* of all curves; NULL if they keep their own */
    double *heights;          /* length x width */
    double *lowest, *highest; /* at each position; padded like a curve */
} panel;

/* The largest squared distances so far: curves of one panel x curves of another. */
typedef struct {
    _Alignas(64) double at[WIDE][WIDE];
} block;

SPECIALISED panel panel_from(const px_curves *curves, double *room, const uint16_t *order,
                             size_t first, size_t width)
{
    const size_t padded = px_round_up(curves->length, PX_WIDEST);
    double *own = room + first / width * (width + 2) * padded;
    return (panel){.first = first,
                   .count = px_min(width, curves->n_curves - first),
                   .width = width,
                   .order = order,
                   .heights = own + 2 * padded,
                   .lowest = own,
                   .highest = own + padded};
}

static inline size_t curve_in(const panel *from, size_t i)
{
    return from->order ? from->order[from->first + i] : from->first + i;
}

SPECIALISED void fill_panel(const px_curves *curves, const panel *to)
{
    const double *curve[WIDE];
    for (size_t i = 0; i < to->width; i++)
        curve[i] = curves->heights + curve_in(to, px_min(i, to->count - 1)) * curves->stride;
    for (size_t k = 0; k < curves->length; k++)
        for (size_t i = 0; i < to->width; i++)
            to->heights[k * to->width + i] = curve[i][k];
    for (size_t k = 0; k < curves->length; k += N_DOUBLES) {
        doubles lowest = d_load(curve[0] + k), highest = lowest;
        for (size_t i = 1; i < to->width; i++) {
            lowest = d_min(lowest, d_load(curve[i] + k));
            highest = d_max(highest, d_load(curve[i] + k));
        }
        d_store(to->lowest + k, lowest);
        d_store(to->highest + k, highest);
    }
}

/* Raises `worst` to the squared distances from the point (k, height) to the panel's curves. A look
 * beyond either end finds the end again, and takes it to be farther than it is. Returns the
 * number of looks, as do the functions that call it. */
SPECIALISED size_t measure_point(size_t k, double height, const panel *to, size_t length,
                                 doubles *worst)
{
    const double *others = to->heights;
    const size_t width = to->width, n_vectors = width / N_DOUBLES;
    doubles nearest[MOST_VECTORS];
    UNROLLED
    for (size_t v = 0; v < n_vectors; v++) {
        const doubles rise = d_all(height) - d_load(others + k * width + v * N_DOUBLES);
        nearest[v] = rise * rise;
    }
    doubles across = d_all(1);
    size_t n_looks = 1;
    for (size_t away = 1; away < length; away += STEP) {
        UNROLLED
        for (size_t step = 0; step < STEP; step++, across += d_all(1)) {
            const double *left = others + (k - px_min(k, away + step)) * width,
                         *right = others + px_min(k + away + step, length - 1) * width;
            const doubles run = across * across;
            UNROLLED
            for (size_t v = 0; v < n_vectors; v++) {
                const doubles a = d_all(height) - d_load(left + v * N_DOUBLES),
                              b = d_all(height) - d_load(right + v * N_DOUBLES);
                nearest[v] = d_min_unsigned(
                    nearest[v], d_min_unsigned(d_mul_add(a, a, run), d_mul_add(b, b, run)));
            }
        }
        n_looks += 2 * (size_t)STEP;
        unsigned open = 0;
        UNROLLED
        for (size_t v = 0; v < n_vectors; v++)
            open |= d_less_bits(d_max(worst[v], across * across), nearest[v]);
        if (!open)
            break;
    }
    UNROLLED
    for (size_t v = 0; v < n_vectors; v++)
        worst[v] = d_max(worst[v], nearest[v]);
    return n_looks;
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
SPECIALISED size_t measure_block(const px_curves *curves, const size_t *peaks, const panel *own,
                                 const panel *others, bool is_peaks, block *so_far)
{
    const size_t length = curves->length, n_vectors = others->width / N_DOUBLES;
    size_t n_looks = 0;
    for (size_t i = 0; i < own->count; i++) {
        const double *curve = curves->heights + curve_in(own, i) * curves->stride;
        const size_t peak = peaks[curve_in(own, i)];
        doubles worst[MOST_VECTORS], least = d_all(INFINITY);
        UNROLLED
        for (size_t v = 0; v < n_vectors; v++) {
            worst[v] = d_load(so_far->at[i] + v * N_DOUBLES);
            least = d_min(least, worst[v]);
        }
        if (is_peaks)
            n_looks += measure_point(peak, curve[peak], others, length, worst);
        for (size_t first = 0; first < length && !is_peaks; first += WORD) {
            uint64_t far = far_points(curve, others, first, length, d_least(least));
            far &= ~((uint64_t)(peak - first < WORD) << peak % WORD);
            for (; far; far &= far - 1) {
                const size_t k = first + (unsigned)__builtin_ctzll(far);
                n_looks += measure_point(k, curve[k], others, length, worst);
            }
        }
        UNROLLED
        for (size_t v = 0; v < n_vectors; v++)
            d_store(so_far->at[i] + v * N_DOUBLES, worst[v]);
    }
    return n_looks * others->count;
}

SPECIALISED void raise_to_mirror(block *so_far, const block *mirror, size_t width)
{
    for (size_t i = 0; i < width; i++)
        for (size_t j = 0; j < width; j++)
            so_far->at[i][j] =
                mirror->at[j][i] > so_far->at[i][j] ? mirror->at[j][i] : so_far->at[i][j];
}

/* What is no pair starts at infinity, so that it keeps no search open. */
SPECIALISED void start_block(const panel *own, const panel *others, block *so_far)
{
    const size_t width = own->width;
    double row[WIDE];
    for (size_t j = 0; j < width; j++)
        row[j] = j < others->count ? 0 : INFINITY;
    for (size_t i = 0; i < width; i++)
        memcpy(so_far->at[i], row, width * sizeof *row);
    for (size_t i = 0; i < width && own->first == others->first; i++)
        so_far->at[i][i] = INFINITY;
}

SPECIALISED size_t measure_panels(const px_curves *curves, const size_t *peaks, const panel *a,
                                  const panel *b, block *forth)
{
    block of_b, *back = a->first == b->first ? forth : &of_b;
    start_block(a, b, forth);
    size_t n_looks = measure_block(curves, peaks, a, b, true, forth);
    if (back != forth) {
        start_block(b, a, back);
        raise_to_mirror(back, forth, a->width);
        n_looks += measure_block(curves, peaks, b, a, true, back);
        n_looks += measure_block(curves, peaks, b, a, false, back);
    }
    raise_to_mirror(forth, back, a->width);
    n_looks += measure_block(curves, peaks, a, b, false, forth);
    if (back == forth)
        raise_to_mirror(forth, back, a->width);
    return n_looks;
}

/* Curves of like height finish their searches together. The highest come first. */
static void sort_curves(const px_curves *curves, const size_t *peaks, uint16_t *order)
{
    double tops[MOST_SORTED];
    for (size_t s = 0; s < curves->n_curves; s++)
        tops[s] = curves->heights[s * curves->stride + peaks[s]];
    for (size_t s = 0; s < curves->n_curves; s++) {
        size_t place = 0;
        for (size_t t = 0; t < curves->n_curves; t++)
            place += (size_t)(tops[t] > tops[s]) | ((size_t)(tops[t] == tops[s]) & (size_t)(t < s));
        order[place] = (uint16_t)s;
    }
}

SPECIALISED void keep_block(block *squared, const panel *a, const panel *b, size_t n,
                            double *distances)
{
    for (size_t i = 0; i < a->count; i++) {
        double *row = squared->at[i];
        for (size_t j = 0; j < b->width; j++)
            row[j] = sqrt(row[j]);
        for (size_t j = a->first == b->first ? i + 1 : 0; j < b->count; j++) {
            const size_t s = px_min(curve_in(a, i), curve_in(b, j)),
                         t = px_max(curve_in(a, i), curve_in(b, j));
            distances[s * (2 * n - s - 1) / 2 + t - s - 1] = row[j];
        }
    }
}

SPECIALISED size_t measure_all(const px_curves *curves, const size_t *peaks, size_t width,
                               double *room, double *distances)
{
    const size_t n = curves->n_curves;
    size_t n_looks = 0;
    uint16_t sorted[MOST_SORTED], *order = n > 2 * width && n <= MOST_SORTED ? sorted : NULL;
    if (order)
        sort_curves(curves, peaks, order);
    for (size_t first = 0; first < n; first += width) {
        const panel next = panel_from(curves, room, order, first, width);
        fill_panel(curves, &next);
    }
    for (size_t row = 0; row < n; row += width) {
        const panel a = panel_from(curves, room, order, row, width);
        for (size_t column = row; column < n; column += width) {
            const panel b = panel_from(curves, room, order, column, width);
            block squared;
            n_looks += measure_panels(curves, peaks, &a, &b, &squared);
            keep_block(&squared, &a, &b, n, distances);
        }
    }
    return n_looks;
}

size_t VECTOR_NAME(hausdorff)(const px_curves *curves, const size_t *peaks, double *room,
                              double *distances)
{
    /* Fewer curves would leave much of the last panel empty, and px_hausdorff_room has no room for
     * that. */
    enum { FEWEST_FOR_WIDE = 81 };
    if (curves->n_curves <= NARROW)
        return measure_all(curves, peaks, NARROW, room, distances);
    if (curves->n_curves < FEWEST_FOR_WIDE)
        return measure_all(curves, peaks, px_min(PX_WIDEST, WIDE), room, distances);
    return measure_all(curves, peaks, WIDE, room, distances);
}
