/* random.h - counter-based random numbers (Philox 4x32-10).
 *
 * A stream is a pure function of (seed, purpose, draw), so it does not matter which rank or
 * thread makes a draw, or in which order. */
#ifndef PX_STATS_RANDOM_H
#define PX_STATS_RANDOM_H

#include "kernels/base/status.h"

/* Append only: renumbering would change every user's results. */
typedef enum {
    PX_RANDOM_STUDY = 1,
    PX_RANDOM_LANE,
    PX_RANDOM_LABELS,
    PX_RANDOM_SETS,
    PX_RANDOM_SPLITTING,
    PX_RANDOM_STAND_INS,
    PX_RANDOM_NULL_GROUPS,
    PX_RANDOM_DECOYS,
    PX_RANDOM_SHUFFLED_PROFILES,
    PX_RANDOM_COREG_NULL,
    PX_RANDOM_ADDED_PROTEINS,
    PX_RANDOM_TISSUES,
    PX_RANDOM_PARTNERS,
    PX_RANDOM_DECOY_PROTEINS,
    PX_RANDOM_ORGANELLES,
    PX_RANDOM_PERMUTED_NAMES,
    PX_RANDOM_DECOY_FORMS,
} px_purpose;

enum { PX_RANDOM_BUFFER = 16, PX_STREAMS_AT_ONCE = 16 };

typedef struct {
    uint64_t seed, draw;
    uint32_t purpose, next_block;
    uint32_t words[PX_RANDOM_BUFFER];
    size_t n_used;
} px_random;

px_random px_random_stream(uint64_t seed, px_purpose purpose, uint64_t draw);
/* Those of PX_STREAMS_AT_ONCE draws, `step` apart. Their first words are made together. */
void px_random_streams(uint64_t seed, px_purpose purpose, uint64_t first, uint64_t step,
                       px_random *streams);
void px_random_refill(px_random *random);

static inline uint32_t px_random_word(px_random *random)
{
    if (random->n_used == PX_RANDOM_BUFFER)
        px_random_refill(random);
    return random->words[random->n_used++];
}

/* Exactly uniform on 0..n-1: a multiplication, with the few biased products rejected. */
static inline uint32_t px_random_below(px_random *random, uint32_t n)
{
    uint64_t product = (uint64_t)px_random_word(random) * n;
    while ((uint32_t)product < n && (uint32_t)product < (0 - n) % n)
        product = (uint64_t)px_random_word(random) * n;
    return (uint32_t)(product >> 32);
}

/* Uniform between `low` and `high`, never equal to either. */
double px_random_uniform(px_random *random, double low, double high);
double px_random_normal(px_random *random);
/* Moves a uniform sample of `n_drawn` of the items, in random order, to the front. */
void px_random_shuffle(px_random *random, uint32_t *items, size_t count, size_t n_drawn);

#endif
