#include "kernels/discover/shuffle.h"

#include <math.h>
#include <string.h>

#include "kernels/base/order.h"
#include "kernels/stats/random.h"

px_correlator px_shuffled_profiles(px_pool *pool, const px_joined_profiles *joined, uint64_t seed,
                                   size_t run)
{
    px_random random = px_random_stream(seed, PX_RANDOM_SHUFFLED_PROFILES, run);
    double *rotated = PX_NEW(pool, double, joined->n_proteins * joined->length);
    for (size_t p = 0, at = 0; p < joined->n_proteins; p++) {
        const uint64_t share = run == 0 ? 0 : px_random_word(&random);
        for (size_t s = 0; s < joined->n_samples; s++) {
            const size_t length = joined->lengths[s], shift = (share * length) >> 32;
            const double *profile = joined->values + at;
            memcpy(rotated + at + shift, profile, (length - shift) * sizeof *profile);
            memcpy(rotated + at, profile + length - shift, shift * sizeof *profile);
            at += length;
        }
    }
    const px_correlator profiles =
        px_correlator_new(pool, rotated, NULL, joined->n_proteins, joined->length, PX_PEARSON);
    px_release(rotated);
    return profiles;
}

double *px_shuffle_q_values(px_pool *pool, const double *scores, size_t count,
                            const double *null_scores, size_t n_null, size_t n_shuffles)
{
    const size_t *order = px_order(pool, null_scores, n_null, PX_DESCENDING);
    double *q = PX_NEW(pool, double, count);
    for (size_t i = 0, n_above = 0; i < count; i++) {
        while (n_above < n_null && null_scores[order[n_above]] >= scores[i])
            n_above++;
        /* Without the 1, the best cluster of pure noise would pass once in n_shuffles + 1 runs. */
        q[i] = fmin(1, (double)(1 + n_above) / (double)(n_shuffles * (i + 1)));
    }
    for (size_t i = count; i-- > 1;)
        q[i - 1] = fmin(q[i - 1], q[i]);
    px_release(order);
    return q;
}
