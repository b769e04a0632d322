#include "kernels/stats/radix_sort.h"

enum { DIGIT_BITS = 11, N_DIGITS = 3, RADIX = 1 << DIGIT_BITS };

/* Between the first pass and the last, both arrays hold sort keys. */
static inline uint32_t key_at(const float *place)
{
    uint32_t key;
    memcpy(&key, place, sizeof key);
    return key;
}

static inline size_t digit_of(uint32_t key, size_t digit)
{
    return key >> (digit * DIGIT_BITS) & (RADIX - 1);
}

static inline void scatter(const float *from, size_t count, size_t digit, size_t *places, float *to)
{
    for (size_t value = 0, total = 0; value < RADIX; value++) {
        const size_t own = places[value];
        places[value] = total;
        total += own;
    }
    for (size_t i = 0; i < count; i++) {
        const uint32_t key = key_at(from + i);
        memcpy(to + places[digit_of(key, digit)]++, &key, sizeof key);
    }
}

void px_radix_sort(px_pool *scratch, float *values, size_t count, float *sorted)
{
    if (count == 0)
        return;
    size_t *places = PX_NEW(scratch, size_t, (size_t)N_DIGITS * RADIX);
    for (size_t i = 0; i < count; i++) {
        const uint32_t key = px_float_sort_key(values[i]);
        memcpy(values + i, &key, sizeof key);
        for (size_t digit = 0; digit < N_DIGITS; digit++)
            places[digit * RADIX + digit_of(key, digit)]++;
    }
    scatter(values, count, 0, places, sorted);
    scatter(sorted, count, 1, places + RADIX, values);
    scatter(values, count, 2, places + 2 * (size_t)RADIX, sorted);
    for (size_t i = 0; i < count; i++)
        sorted[i] = px_float_of_sort_key(key_at(sorted + i));
    px_release(places);
}
