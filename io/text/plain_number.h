/* plain_number.h - the common kind of number, read without a branch that depends on its length. */
#ifndef PX_TEXT_PLAIN_NUMBER_H
#define PX_TEXT_PLAIN_NUMBER_H

#include <string.h>
#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "io/text/number.h"

enum { PX_PLAIN_REACH = 40, PX_PLAIN_DIGITS = 19, PX_PLAIN_WHOLE_DIGITS = 16 };

/* Gives the digits without the mark, padded on the right to PX_PLAIN_DIGITS, and returns how many
 * stand before the mark; 0 if the text is not plain. */
static inline unsigned px_plain_digits(const char *text, int mark, uint64_t *digits)
{
#ifdef __SSE2__
    static const uint64_t ones_then_zeros[8] = {UINT64_MAX, UINT64_MAX, UINT64_MAX, UINT64_MAX};
    const char *ones_end = (const char *)(ones_then_zeros + 4);
#define LOAD(place) _mm_loadu_si128((const void *)(place))
#define VALUES(place) _mm_sub_epi8(LOAD(place), _mm_set1_epi8('0'))
#define NOT_DIGITS(values) \
    (uint32_t) _mm_movemask_epi8(_mm_adds_epu8(values, _mm_set1_epi8(0x80 - 10)))
    const __m128i front = VALUES(text), shifted = VALUES(text + 1), back = VALUES(text + 17);
    const uint32_t others =
        NOT_DIGITS(front) | NOT_DIGITS(shifted) << 1 | NOT_DIGITS(back) << 17 | 3U << 30;
    const unsigned n_whole = (unsigned)__builtin_ctz(others), has_mark = text[n_whole] == mark;
    const unsigned end = (unsigned)__builtin_ctz(others & (others - has_mark)),
                   count = end - has_mark;
    if (text[end] != '\0' || n_whole > PX_PLAIN_WHOLE_DIGITS || count > PX_PLAIN_DIGITS)
        return 0;
    const __m128i is_whole = LOAD(ones_end - n_whole);
    __m128i halves[] = {_mm_and_si128(_mm_or_si128(_mm_and_si128(is_whole, front),
                                                   _mm_andnot_si128(is_whole, shifted)),
                                      LOAD(ones_end - count)),
                        _mm_slli_epi32(_mm_and_si128(back, LOAD(ones_end - count + 16)), 8)};
#undef LOAD
#undef VALUES
#undef NOT_DIGITS
    /* Neighbours are joined into numbers of two digits, of four, and of eight. */
    for (size_t i = 0; i < 2; i++)
        halves[i] = _mm_madd_epi16(
            _mm_srli_epi16(_mm_mullo_epi16(halves[i], _mm_set1_epi16(10 << 8 | 1)), 8),
            _mm_set1_epi32(1 << 16 | 100));
    const __m128i eights =
        _mm_madd_epi16(_mm_packs_epi32(halves[0], halves[0]), _mm_set1_epi32(1 << 16 | 10000));
    uint64_t both;
    memcpy(&both, &eights, sizeof both);
    *digits = (uint32_t)both * UINT64_C(100000000000) + (both >> 32) * 1000 +
              (uint32_t)_mm_cvtsi128_si32(halves[1]);
    return n_whole;
#else
    const size_t n_whole = strspn(text, "0123456789");
    *digits = 0;
    for (size_t i = 0; i < PX_PLAIN_DIGITS; i++) {
        text += i == n_whole && *text == mark;
        *digits = *digits * 10 + (*text >= '0' && *text <= '9' ? (uint64_t)(*text++ - '0') : 0);
    }
    return *text == '\0' && n_whole <= PX_PLAIN_WHOLE_DIGITS ? (unsigned)n_whole : 0;
#endif
}

/* A number is read in two steps. Each is a long chain of operations that wait for one another, so a
 * loop over many numbers runs faster if it takes only one step at a time. */
typedef struct {
    uint64_t digits;
    unsigned n_whole; /* 0 if the text is not plain */
    bool is_negative;
} px_plain;

/* Digits with at most a minus sign and the decimal `mark`. It looks at PX_PLAIN_REACH bytes,
 * however short the text. */
static inline px_plain px_plain_scan(const char *text, px_decimal_mark mark)
{
    static const int characters[] = {
        [PX_MARK_UNKNOWN] = 0x100, [PX_MARK_POINT] = '.', [PX_MARK_COMMA] = ','};
    px_plain number = {.is_negative = *text == '-'};
    number.n_whole = px_plain_digits(text + number.is_negative, characters[mark], &number.digits);
    return number;
}

/* Correctly rounded. False if it is not plain, or lies almost halfway between two doubles. */
static inline bool px_plain_value(px_plain number, double *value)
{
    __extension__ typedef unsigned __int128 wide;
#define BITS(divisor) (64 - __builtin_clzll((uint64_t)(divisor)))
#define INVERSE(divisor)                                                                   \
    {                                                                                      \
        (uint64_t)(((wide)1 << (63 + BITS(divisor))) / (uint64_t)(divisor)), BITS(divisor) \
    }
    static const struct {
        uint64_t mantissa;
        int bits;
    } inverses[PX_PLAIN_WHOLE_DIGITS] = {INVERSE(1e18), INVERSE(1e17), INVERSE(1e16), INVERSE(1e15),
                                         INVERSE(1e14), INVERSE(1e13), INVERSE(1e12), INVERSE(1e11),
                                         INVERSE(1e10), INVERSE(1e9),  INVERSE(1e8),  INVERSE(1e7),
                                         INVERSE(1e6),  INVERSE(1e5),  INVERSE(1e4),  INVERSE(1e3)};
#undef BITS
#undef INVERSE
    const uint64_t digits = number.digits;
    const unsigned n_whole = number.n_whole;
    if (n_whole == 0)
        return false;
    /* The true quotient is less than 2 above `low`. If both ends round alike, so does it. */
    const int shift = __builtin_clzll(digits | 1);
    const int64_t low = (int64_t)((wide)(digits << shift) * inverses[n_whole - 1].mantissa >> 65);
    const int64_t high = low + 2 * (int64_t)(digits != 0);
    const uint64_t bits = (uint64_t)number.is_negative << 63 |
                          (uint64_t)(1023 + 2 - inverses[n_whole - 1].bits - shift) << 52;
    double power_of_two;
    memcpy(&power_of_two, &bits, sizeof bits);
    *value = (double)low * power_of_two;
    return (double)low == (double)high;
}

#endif
