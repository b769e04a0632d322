/* kernels.h - the hot loops, as one table for each instruction set.
 *
 * plain.c defines what each kernel computes. The sources in vector/ are compiled once for each
 * instruction set, and are tested against it. */
#ifndef PX_SIMD_KERNELS_H
#define PX_SIMD_KERNELS_H

#include "kernels/base/status.h"
#include "kernels/simd/similarity.h"

/* From the least to the most capable; ranks agree on the lowest. */
typedef enum { PX_ISA_PLAIN, PX_ISA_NEON, PX_ISA_AVX2, PX_ISA_AVX512, PX_ISA_COUNT } px_isa;

/* Floats in the widest vector. Arrays that kernels read in whole vectors are padded to this. */
enum { PX_WIDEST = 16 };

enum { PX_PANEL_SLICES = 64, PX_PROTEINS_IN_WORD = 64 };

/* A gel lane's non-negative intensities, in panels of slices. A panel has a row for each protein,
 * padded with zeros to px_padded_slices; a vector that overhangs the last row can be read. */
typedef struct {
    const float *values;
    /* Words of proteins x px_padded_slices: a bit for each value that is not zero. */
    const uint64_t *present;
    const double *totals; /* for each slice, the sum of its values */
    size_t n_slices;
    size_t n_proteins; /* padded with zeros to a multiple of PX_WIDEST */
} px_packed_lane;

static inline size_t px_padded_slices(size_t n_slices)
{
    return px_round_up(n_slices, PX_WIDEST / 2);
}

/* Protein p has the value at[p * step]. The panel's next slices follow it. */
typedef struct {
    const float *at;
    size_t step;
} px_packed_slice;

static inline px_packed_slice px_slice_of(const px_packed_lane *lane, size_t slice)
{
    const size_t first = slice - slice % PX_PANEL_SLICES;
    return (px_packed_slice){.at = lane->values + first * lane->n_proteins + (slice - first),
                             .step =
                                 px_min(PX_PANEL_SLICES, px_padded_slices(lane->n_slices) - first)};
}

/* Profiles as point sets {(k, height[k])}. Each has PX_CURVE_FAR at the px_curve_margin() places
 * before and after it, so that a kernel may look past either end. */
typedef struct {
    const double *heights; /* curve i starts at heights + i * stride */
    size_t n_curves, length, stride;
} px_curves;

#define PX_CURVE_FAR 1e150

static inline size_t px_curve_margin(size_t length)
{
    return length + 2 * (size_t)PX_WIDEST;
}

/* Doubles of working room for hausdorff. */
static inline size_t px_hausdorff_room(size_t n_curves, size_t length)
{
    return px_round_up(n_curves, PX_WIDEST) / 4 * 5 * px_round_up(length, PX_WIDEST);
}

typedef struct {
    const double *distances; /* non-negative, in the order (0,1), (0,2), ... */
    const double *lane_sums; /* each lane's sum of them */
    size_t n_lanes;
} px_lane_distances;

/* Lane s is in subset i if bit s % 64 of words[s / 64 * stride + i] is set. */
typedef struct {
    const uint64_t *words;
    size_t count, stride;
} px_subsets;

/* split_sums is right to within this share of the sum of all distances, plus the floor. */
#define PX_SPLIT_SUM_ERROR 8e-6
#define PX_SPLIT_SUM_FLOOR 1e-30

/* One member of a random set. The set of size k has the members whose `turn` is below k. */
typedef struct {
    float position; /* in the ranked list, from 1 */
    float weight;
    float turn;
} px_walk_step;

/* PX_WIDEST enrichment walks over nested sets, one for each size. */
typedef struct {
    float size[PX_WIDEST];
    float total_weight[PX_WIDEST];
    float miss_step[PX_WIDEST]; /* 1 / (list length - size) */
} px_walk_sizes;

enum { PX_SPOKES = 4, PX_PAIRS_IN_WORD = 64 };

/* Pair i is the rows row_of[hubs[i / PX_SPOKES]] and row_of[spokes[i]]. */
typedef struct {
    const float *values;
    size_t stride; /* a multiple of PX_WIDEST */
    const uint32_t *row_of, *hubs, *spokes;
    const float *bars;
    size_t count; /* a multiple of PX_PAIRS_IN_WORD */
} px_row_pairs;

/* Rows cancel, and their mean profile is constant, if the squared length of their centred sum is
 * at most this share of their own. */
#define PX_CANCELLED 1e-10

/* FARMS: the noise variances' start and floors, and the relative change at which it stops. */
#define PX_FARMS_FIRST_PSI 0.25
#define PX_FARMS_FLOOR 1e-30
#define PX_FARMS_LEGACY_FLOOR 1e-8
#define PX_FARMS_SETTLED 1e-5
enum { PX_FARMS_MOST_ITERATIONS = 1000 };

/* Rows of a matrix, on t of its columns. The list of columns is padded with its first. */
typedef struct {
    const double *values;
    size_t row_length;
    const uint32_t *rows, *columns;
    size_t n_rows, t;
    double least_deviation; /* a row whose standard deviation is lower is flat */
} px_row_choice;

/* Centred rows of length 1, padded with zeros, and their lengths before scaling: NaN if flat. */
typedef struct {
    float *values, *lengths;
    size_t stride; /* a multiple of PX_WIDEST */
} px_unit_rows;

typedef struct {
    px_unit_rows units;
    const uint32_t *members; /* count x n */
    const uint32_t *t;       /* the samples of each group */
    size_t count, n;
} px_unit_groups;

/* Where each group's n + 1 scores go: their mean first. */
typedef struct {
    float *values;
    size_t stride;
} px_score_rows;

typedef struct {
    const float *correlations; /* for each group, the pairs (1,0), (2,0), (2,1), ... */
    size_t count, n;
    float alpha, mu;
    bool is_legacy;
} px_farms_groups;

/* Floats of working room, aligned to a cache line, for sum_scores and farms. */
static inline size_t px_sum_scores_room(size_t n)
{
    return (2 * n + 2) * PX_WIDEST * PX_WIDEST;
}

static inline size_t px_farms_room(size_t n)
{
    return (n * (n - 1) / 2 + 4 * n) * PX_WIDEST;
}

/* c[i][j] = the sum over k < depth of a[i * a_row + k * a_step] * b[k * b_stride + j]. The two
 * strides of `a` let it stand for its transpose. */
typedef struct {
    const float *a, *b;
    float *c;
    size_t a_row, a_step, b_stride, c_stride;
    size_t n_rows, depth;
    size_t n_columns; /* a multiple of PX_WIDEST */
} px_matrix_product;

typedef struct {
    px_isa isa;
    /* costs[i * b->n_slices + j] = the L1 distance between slice i of a and slice j of b. */
    void (*local_costs)(const px_packed_lane *a, const px_packed_lane *b, double *costs);
    /* The Hausdorff distances of all pairs, in the order (0,1), (0,2), ... (1,2), ...
     * `peaks` gives the position of each curve's highest point, where the search starts.
     * Returns its work: the number of distances between two points that it took. */
    size_t (*hausdorff)(const px_curves *curves, const size_t *peaks, double *room,
                        double *distances);
    /* For each subset, roughly, the sum of the distances between its lanes and the others. */
    void (*split_sums)(const px_lane_distances *lanes, px_subsets subsets, double *sums);
    /* The highest (>= 0) and lowest (<= 0) point of each walk. `steps` ascend by position. */
    void (*walk_extremes)(const px_walk_step *steps, size_t n_steps, const px_walk_sizes *sizes,
                          float *highest, float *lowest);
    /* Dot products of `n_rows` vectors with n_panels x PX_WIDEST others, all of `length`. A panel
     * is length x PX_WIDEST: one vector to a column. `products` has a row for each of `rows`. */
    void (*dots)(const double *rows, size_t n_rows, const double *panels, size_t n_panels,
                 size_t length, double *products);
    /* A bit for each pair, the lowest first: whether its dot product exceeds its bar. */
    void (*close_pairs)(const px_row_pairs *pairs, uint64_t *bits);
    /* The four words of each of `n_blocks` Philox 4x32-10 blocks, a multiple of PX_WIDEST. The
     * first of the four words of `counter` goes up by one from block to block. */
    void (*philox)(uint64_t key, const uint32_t *counter, size_t n_blocks, uint32_t *words);
    /* In the next four, a row's or group's result depends on neither its place nor the others. */
    void (*unit_rows)(const px_row_choice *choice, px_unit_rows units);
    /* MCOM's scores, then PCOM's. The first is NaN if a row is flat or the rows cancel. */
    void (*sum_scores)(const px_unit_groups *groups, float *room, px_score_rows scores);
    /* As px_farms_groups has them, with 0 for the negative. */
    void (*clipped_correlations)(const px_unit_groups *groups, float *correlations);
    /* The loadings divided by their largest, then (unless legacy) the loadings themselves. */
    void (*farms)(const px_farms_groups *groups, float *room, px_score_rows scores);
    /* Each sum runs in the order of its terms, wherever its row and column lie. */
    void (*multiply)(const px_matrix_product *product);
    /* n_rows x n_columns. */
    void (*similarity_bins)(const px_similarities *similarities, uint16_t *bins);
    /* Square roots, in place. Here and in `dot`, count is a multiple of PX_WIDEST. */
    void (*roots)(float *values, size_t count);
    double (*dot)(const float *a, const float *b, size_t count);
} px_kernels;

const char *px_isa_name(px_isa isa);
/* The table for `isa`, or NULL if this build or this processor lacks it. */
const px_kernels *px_kernels_for(px_isa isa);
/* The same, or else a slower table that gives the same results. */
const px_kernels *px_kernels_with_bits_of(px_isa isa);
px_isa px_best_isa(void);

#endif
