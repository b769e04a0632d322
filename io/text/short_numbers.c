#include "io/text/short_numbers.h"

#include <math.h>
#include <string.h>

#ifdef __SSE2__
#include <emmintrin.h>

enum { PLACES = 16 };

static __m128i load(const void *bytes)
{
    return _mm_loadu_si128(bytes);
}

/* Neighbouring digits are joined into numbers of two, and those into numbers of four. */
static __m128i fours_of(__m128i digits)
{
    const __m128i twos = _mm_srli_epi16(_mm_mullo_epi16(digits, _mm_set1_epi16(10 << 8 | 1)), 8);
    return _mm_madd_epi16(twos, _mm_set1_epi32(1 << 16 | 100));
}

/* The digits are padded on the right to 16 places. The last is 0, so they need at most 53 bits. */
uint64_t px_read_short_numbers(const char *const *cells, size_t count, px_decimal_mark mark,
                               double *values)
{
    static const double DIVISORS[PLACES + 1] = {NAN, 1e15, 1e14, 1e13, 1e12, 1e11, 1e10, 1e9, 1e8,
                                                1e7, 1e6,  1e5,  1e4,  1e3,  1e2,  1e1,  1};
    static const uint64_t ONES_THEN_ZEROS[] = {UINT64_MAX, UINT64_MAX, 0, 0};
    const char *ones_end = (const char *)ONES_THEN_ZEROS + PLACES;
    const __m128i marks = _mm_set1_epi8((char)(mark == PX_MARK_POINT   ? '.'
                                               : mark == PX_MARK_COMMA ? ','
                                                                       : '0'));
    __m128i digits[PX_SHORT_BATCH + 1];
    double divisors[PX_SHORT_BATCH + 1], quotients[PX_SHORT_BATCH + 1];
    uint64_t unread = 0;
    for (size_t i = count; i-- > 0;) {
        const __m128i text = load(cells[i]), figures = _mm_sub_epi8(text, _mm_set1_epi8('0'));
        const unsigned others = (unsigned)_mm_movemask_epi8(
                           _mm_adds_epu8(figures, _mm_set1_epi8(0x80 - 10))),
                       ends =
                           (unsigned)_mm_movemask_epi8(_mm_cmpeq_epi8(text, _mm_setzero_si128())),
                       first_other = others & -others,
                       point =
                           first_other & (unsigned)_mm_movemask_epi8(_mm_cmpeq_epi8(text, marks)),
                       rest = others - point, end = rest & -rest & ends;
        unread = 2 * unread + ((end == 0) | (others & ~ends & 1));
        const size_t n_whole = (size_t)__builtin_ctz(others | 1 << PLACES),
                     length = (size_t)__builtin_ctz(end | 1 << PLACES);
        const __m128i is_whole = load(ones_end - n_whole),
                      decimals = _mm_and_si128(figures, load(ones_end - length));
        digits[i] = _mm_or_si128(_mm_and_si128(is_whole, figures),
                                 _mm_andnot_si128(is_whole, _mm_srli_si128(decimals, 1)));
        divisors[i] = DIVISORS[n_whole];
    }
    digits[count] = _mm_setzero_si128();
    divisors[count] = 1;
    for (size_t i = 0; i < count; i += 2) {
        const __m128i eights = _mm_shuffle_epi32(
            _mm_madd_epi16(_mm_packs_epi32(fours_of(digits[i]), fours_of(digits[i + 1])),
                           _mm_set1_epi32(1 << 16 | 10000)),
            _MM_SHUFFLE(3, 1, 2, 0));
        const __m128d wholes = _mm_add_pd(_mm_mul_pd(_mm_cvtepi32_pd(eights), _mm_set1_pd(1e8)),
                                          _mm_cvtepi32_pd(_mm_srli_si128(eights, 8)));
        _mm_storeu_pd(quotients + i, _mm_div_pd(wholes, _mm_loadu_pd(divisors + i)));
    }
    memcpy(values, quotients, count * sizeof *values);
    return unread;
}

#else

uint64_t px_read_short_numbers(const char *const *cells, size_t count, px_decimal_mark mark,
                               double *values)
{
    (void)cells, (void)mark, (void)values;
    return count < PX_SHORT_BATCH ? (UINT64_C(1) << count) - 1 : UINT64_MAX;
}

#endif
