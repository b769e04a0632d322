/* The kernels in portable C: the definition that the vector versions are tested against. */
#include <Random123/philox.h>
#include <math.h>
#include <string.h>

#include "kernels/simd/kernels.h"
#include "kernels/simd/plain_coreg.h"

static void local_costs(const px_packed_lane *a, const px_packed_lane *b, double *costs)
{
    for (size_t i = 0; i < a->n_slices; i++) {
        for (size_t j = 0; j < b->n_slices; j++) {
            const px_packed_slice x = px_slice_of(a, i), y = px_slice_of(b, j);
            double sums[4] = {0}; /* four chains, so that additions overlap */
            for (size_t p = 0; p < a->n_proteins; p += 4)
                for (size_t chain = 0; chain < 4; chain++)
                    sums[chain] += fabs((double)x.at[(p + chain) * x.step] -
                                        (double)y.at[(p + chain) * y.step]);
            costs[i * b->n_slices + j] = (sums[0] + sums[1]) + (sums[2] + sums[3]);
        }
    }
}

/* The larger of `worst` and the squared distance from any point of a to its nearest of b. */
static double farthest_point(const double *a, const double *b, size_t length, double worst,
                             size_t *n_looks)
{
    for (size_t k = 0; k < length; k++) {
        double nearest = (a[k] - b[k]) * (a[k] - b[k]);
        ++*n_looks;
        for (size_t away = 1; away < length && nearest > worst && (double)(away * away) < nearest;
             away++) {
            const double left = fabs(a[k] - *(b + k - away)), right = fabs(a[k] - b[k + away]);
            const double rise = left < right ? left : right;
            const double squared = (double)(away * away) + rise * rise;
            nearest = squared < nearest ? squared : nearest;
            *n_looks += 2;
        }
        worst = nearest > worst ? nearest : worst;
    }
    return worst;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the vector versions write to `room` */
static size_t hausdorff(const px_curves *curves, const size_t *peaks, double *room,
                        double *distances)
{
    (void)peaks;
    (void)room;
    size_t n_looks = 0;
    for (size_t s = 0; s < curves->n_curves; s++) {
        for (size_t t = s + 1; t < curves->n_curves; t++) {
            const double *a = curves->heights + s * curves->stride;
            const double *b = curves->heights + t * curves->stride;
            const double one_way = farthest_point(a, b, curves->length, 0, &n_looks);
            *distances++ = sqrt(farthest_point(b, a, curves->length, one_way, &n_looks));
        }
    }
    return n_looks;
}

static bool is_member(px_subsets subsets, size_t i, size_t lane)
{
    return subsets.words[lane / 64 * subsets.stride + i] >> lane % 64 & 1;
}

static void split_sums(const px_lane_distances *lanes, px_subsets subsets, double *sums)
{
    for (size_t i = 0; i < subsets.count; i++) {
        const double *distance = lanes->distances;
        double sum = 0;
        for (size_t s = 0; s < lanes->n_lanes; s++)
            for (size_t t = s + 1; t < lanes->n_lanes; t++)
                sum += *distance++ * (is_member(subsets, i, s) != is_member(subsets, i, t));
        sums[i] = sum;
    }
}

static void walk_extremes(const px_walk_step *steps, size_t n_steps, const px_walk_sizes *sizes,
                          float *highest, float *lowest)
{
    for (size_t lane = 0; lane < PX_WIDEST; lane++) {
        double climbed = 0, n_hits = 0, top = 0, bottom = 0;
        for (size_t i = 0; i < n_steps; i++) {
            if (steps[i].turn >= sizes->size[lane])
                continue;
            const double fallen = (steps[i].position - ++n_hits) * sizes->miss_step[lane];
            bottom = climbed - fallen < bottom ? climbed - fallen : bottom;
            climbed += (double)steps[i].weight / sizes->total_weight[lane];
            top = climbed - fallen > top ? climbed - fallen : top;
        }
        highest[lane] = (float)top;
        lowest[lane] = (float)bottom;
    }
}

static void dots(const double *rows, size_t n_rows, const double *panels, size_t n_panels,
                 size_t length, double *products)
{
    for (const double *row = rows; row < rows + n_rows * length; row += length) {
        for (size_t panel = 0; panel < n_panels; panel++, products += PX_WIDEST) {
            double sums[PX_WIDEST] = {0};
            for (size_t k = 0; k < length; k++)
                for (size_t column = 0; column < PX_WIDEST; column++)
                    sums[column] += row[k] * panels[(panel * length + k) * PX_WIDEST + column];
            memcpy(products, sums, sizeof sums);
        }
    }
}

static void close_pairs(const px_row_pairs *pairs, uint64_t *bits)
{
    for (size_t i = 0; i < pairs->count; i++) {
        const float *a = pairs->values + pairs->row_of[pairs->hubs[i / PX_SPOKES]] * pairs->stride;
        const float *b = pairs->values + pairs->row_of[pairs->spokes[i]] * pairs->stride;
        float sums[4] = {0};
        for (size_t k = 0; k < pairs->stride; k += 4)
            for (size_t chain = 0; chain < 4; chain++)
                sums[chain] += a[k + chain] * b[k + chain];
        const uint64_t is_close = (sums[0] + sums[1]) + (sums[2] + sums[3]) > pairs->bars[i];
        const size_t word = i / PX_PAIRS_IN_WORD, bit = i % PX_PAIRS_IN_WORD;
        bits[word] = (bit ? bits[word] : 0) | is_close << bit;
    }
}

static void philox(uint64_t key, const uint32_t *counter, size_t n_blocks, uint32_t *words)
{
    philox4x32_ctr_t next = {{counter[0], counter[1], counter[2], counter[3]}};
    for (size_t i = 0; i < n_blocks; i++, next.v[0]++) {
        const philox4x32_ctr_t block =
            philox4x32(next, ((philox4x32_key_t){{(uint32_t)key, (uint32_t)(key >> 32)}}));
        memcpy(words + 4 * i, block.v, sizeof block.v);
    }
}

static void multiply(const px_matrix_product *product)
{
    for (size_t i = 0; i < product->n_rows; i++) {
        float *c = memset(product->c + i * product->c_stride, 0, product->n_columns * sizeof *c);
        for (size_t k = 0; k < product->depth; k++) {
            const float a = product->a[i * product->a_row + k * product->a_step];
            for (size_t j = 0; j < product->n_columns; j++)
                c[j] += a * product->b[k * product->b_stride + j];
        }
    }
}

static void similarity_bins(const px_similarities *s, uint16_t *bins)
{
    for (size_t i = 0; i < s->n_rows; i++) {
        for (size_t first = 0; first < s->n_columns; first += PX_WIDEST) {
            float dots[PX_WIDEST] = {0};
            for (size_t k = 0; k < s->depth; k++)
                for (size_t j = 0; j < PX_WIDEST; j++)
                    dots[j] +=
                        s->rows[i * s->stride + k] * s->columns[k * s->n_columns + first + j];
            for (size_t j = 0; j < PX_WIDEST; j++)
                *bins++ = px_similarity_bin(dots[j], s->row_half_squares[i],
                                            s->column_half_squares[first + j]);
        }
    }
}

static void roots(float *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        values[i] = sqrtf(values[i]);
}

static double dot(const float *a, const float *b, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += (double)a[i] * b[i];
    return sum;
}

const px_kernels px_kernels_plain = {
    .isa = PX_ISA_PLAIN,
    .local_costs = local_costs,
    .hausdorff = hausdorff,
    .split_sums = split_sums,
    .walk_extremes = walk_extremes,
    .dots = dots,
    .close_pairs = close_pairs,
    .philox = philox,
    .unit_rows = px_unit_rows_plain,
    .sum_scores = px_sum_scores_plain,
    .clipped_correlations = px_clipped_correlations_plain,
    .farms = px_farms_plain,
    .multiply = multiply,
    .similarity_bins = similarity_bins,
    .roots = roots,
    .dot = dot,
};
