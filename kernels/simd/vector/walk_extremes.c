/* One set size to a lane. Every position is first counted as a miss, and a hit pays that back.
 * A step that is no member of a lane's set is then an ordinary point of that lane's walk, so only
 * the climb needs a mask. */
#include "kernels/simd/vector/vector.h"

enum { VECTORS = PX_WIDEST / N_FLOATS };

void VECTOR_NAME(walk_extremes)(const px_walk_step *steps, size_t n_steps,
                                const px_walk_sizes *sizes, float *highest, float *lowest)
{
    floats per_weight[VECTORS], miss[VECTORS], fall[VECTORS];
    floats climbed[VECTORS], top[VECTORS], bottom[VECTORS];
    UNROLLED for (size_t v = 0; v < VECTORS; v++)
    {
        per_weight[v] = f_all(1) / f_load(sizes->total_weight + v * N_FLOATS);
        miss[v] = f_load(sizes->miss_step + v * N_FLOATS);
        fall[v] = -miss[v];
        climbed[v] = top[v] = f_all(0);
        bottom[v] = fall[v];
    }
    for (size_t i = 0; i < n_steps; i++) {
        const floats position = f_all(steps[i].position), weight = f_all(steps[i].weight);
        const floats turn = f_all(steps[i].turn);
        UNROLLED for (size_t v = 0; v < VECTORS; v++)
        {
            bottom[v] = f_min(bottom[v], f_mul_add(position, fall[v], climbed[v]));
            climbed[v] += f_where_less(turn, f_load(sizes->size + v * N_FLOATS),
                                       f_mul_add(weight, per_weight[v], miss[v]));
            top[v] = f_max(top[v], f_mul_add(position, fall[v], climbed[v]));
        }
    }
    UNROLLED for (size_t v = 0; v < VECTORS; v++)
    {
        f_store(highest + v * N_FLOATS, top[v]);
        f_store(lowest + v * N_FLOATS, bottom[v] + miss[v]); /* before the step's own position */
    }
}
