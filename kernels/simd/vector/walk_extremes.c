/* One set size to a lane. A step that is no member of a lane's set is an ordinary point of that
 * lane's walk, so only the climb needs a mask. Misses are counted as whole numbers: charging every
 * position and paying hits back would cancel digits in a set that fills most of the list. */
#include "kernels/simd/vector/vector.h"

enum { VECTORS = PX_WIDEST / N_FLOATS };

void VECTOR_NAME(walk_extremes)(const px_walk_step *steps, size_t n_steps,
                                const px_walk_sizes *sizes, float *highest, float *lowest)
{
    /* Heights are in units of weight until the end. */
    floats fall[VECTORS], next_hit[VECTORS], climbed[VECTORS], top[VECTORS], bottom[VECTORS];
    UNROLLED
    for (size_t v = 0; v < VECTORS; v++) {
        fall[v] =
            -f_load(sizes->miss_step + v * N_FLOATS) * f_load(sizes->total_weight + v * N_FLOATS);
        next_hit[v] = f_all(1);
        climbed[v] = top[v] = bottom[v] = f_all(0);
    }
    for (size_t i = 0; i < n_steps; i++) {
        const floats position = f_all(steps[i].position), weight = f_all(steps[i].weight);
        const floats turn = f_all(steps[i].turn);
        UNROLLED
        for (size_t v = 0; v < VECTORS; v++) {
            const floats hit = f_where_less(turn, f_load(sizes->size + v * N_FLOATS), f_all(1));
            const floats before = f_mul_add(position - next_hit[v], fall[v], climbed[v]);
            bottom[v] = f_min(bottom[v], before);
            top[v] = f_max(top[v], f_mul_add(hit, weight, before));
            climbed[v] = f_mul_add(hit, weight, climbed[v]);
            next_hit[v] += hit;
        }
    }
    UNROLLED
    for (size_t v = 0; v < VECTORS; v++) {
        const floats total = f_load(sizes->total_weight + v * N_FLOATS);
        f_store(highest + v * N_FLOATS, top[v] / total);
        f_store(lowest + v * N_FLOATS, bottom[v] / total);
    }
}
