#include "io/text/number.h"

#include <endian.h>
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kernels/base/text.h"

static const double POWERS_OF_TEN[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                       1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                       1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

static const char *read_digits(const char *text, uint64_t *number)
{
    for (; px_is_digit(*text); text++)
        *number = *number * 10 + (uint64_t)(*text - '0');
    return text;
}

/* Up to 19 digits are exact in a long double. Rounding its quotient again can go wrong only where
 * that lies halfway between two doubles. */
static bool scale_in_long_double(uint64_t digits, ptrdiff_t exponent, double *value)
{
    const long double precise = exponent < 0 ? (long double)digits / POWERS_OF_TEN[-exponent]
                                             : (long double)digits * POWERS_OF_TEN[exponent];
    *value = (double)precise;
    const long double mirrored = precise + (precise - *value);
    return LDBL_MANT_DIG >= 64 && (mirrored == precise || (double)mirrored != mirrored);
}

/* False if that needs more than the processor's own arithmetic. */
static inline bool scale(uint64_t digits, ptrdiff_t exponent, double *value)
{
    if (digits > UINT64_C(1) << 53)
        return scale_in_long_double(digits, exponent, value);
    /* Both operands are exact here, so the one operation rounds correctly (Clinger 1990). */
    const double exact = (double)(int64_t)digits;
    *value = exponent <= 0 ? exact / POWERS_OF_TEN[-exponent] : exact * POWERS_OF_TEN[exponent];
    return true;
}

bool px_parse_real(const char *text, double *value)
{
    const double sign = *text == '-' ? -1 : 1;
    const char *start = text + (*text == '-' || *text == '+');
    uint64_t digits = 0, power = 0;
    const char *point = read_digits(start, &digits);
    const char *end = *point == '.' ? read_digits(point + 1, &digits) : point;
    const ptrdiff_t n_decimals = end - point - (*point == '.'),
                    n_digits = point - start + n_decimals;
    if (n_digits == 0) {
        *value = sign * INFINITY;
        return px_text_equal_nocase(start, "inf") || px_text_equal_nocase(start, "infinity");
    }
    ptrdiff_t exponent = -n_decimals;
    bool fits = n_digits <= 19;
    if (*end == 'e' || *end == 'E') {
        const bool negative = end[1] == '-';
        const char *first = end + 1 + (negative || end[1] == '+');
        end = read_digits(first, &power);
        if (end == first)
            return false;
        fits &= end - first <= 3;
        exponent += fits ? (negative ? -1 : 1) * (ptrdiff_t)power : 0;
    }
    if (*end)
        return false;
    if (fits && exponent >= -22 && exponent <= 22 && scale(digits, exponent, value))
        *value *= sign;
    else
        *value = strtod(text, NULL);
    return true;
}

static size_t grouping_length(const char *text, px_decimal_mark mark)
{
    static const char *const others[] = {" ", "'", "\u00a0", "\u202f", "\u2009", "\u2019"};
    if (*text == (mark == PX_MARK_COMMA ? '.' : ','))
        return 1;
    for (size_t i = 0; i < PX_COUNT(others); i++)
        if (px_starts_with_nocase(text, others[i]))
            return strlen(others[i]);
    return 0;
}

bool px_parse_local(const char *text, px_decimal_mark mark, double *value)
{
    static const char DIGITS[] = "0123456789", MINUS_SIGN[] = "\u2212";
    char plain[128], *next = plain;
    if (strlen(text) >= sizeof plain)
        return false;
    if (px_starts_with_nocase(text, MINUS_SIGN)) {
        *next++ = '-';
        text += strlen(MINUS_SIGN);
    } else if (*text == '-' || *text == '+') {
        *next++ = *text++;
    }
    size_t n_digits = strspn(text, DIGITS);
    const bool may_group = n_digits >= 1 && n_digits <= 3 && *text != '0';
    for (;; n_digits = 3) {
        next = mempcpy(next, text, n_digits);
        text += n_digits;
        const size_t skipped = may_group ? grouping_length(text, mark) : 0;
        if (skipped == 0 || strspn(text + skipped, DIGITS) != 3)
            break;
        text += skipped;
    }
    if (*text == (mark == PX_MARK_COMMA ? '.' : ','))
        return false;
    memcpy(next, text, strlen(text) + 1);
    if (*next == ',')
        *next = '.';
    return px_parse_real(plain, value);
}

bool px_is_number(const char *text)
{
    double value;
    return px_parse_real(text, &value) || px_parse_local(text, PX_MARK_POINT, &value) ||
           px_parse_local(text, PX_MARK_COMMA, &value);
}

bool px_is_formula_error(const char *text)
{
    static const char *const not_available[] = {"#N/A", "#NV", "#N/D", "#N/B"};
    if (*text != '#')
        return false;
    for (size_t i = 0; i < PX_COUNT(not_available); i++)
        if (px_text_equal_nocase(text, not_available[i]))
            return true;
    const size_t length = strcspn(text, " !?");
    return length > 3 && (text[length] == '!' || text[length] == '?') && !text[length + 1];
}

bool px_is_missing(const char *text)
{
    static const char *const words[] = {"", "NA", "NaN", "N/A", "null", "None", "Filtered"};
    for (size_t i = 0; i < PX_COUNT(words); i++)
        if ((*text | ' ') == (*words[i] | ' ') && px_text_equal_nocase(text, words[i]))
            return true;
    return px_is_formula_error(text);
}

__extension__ typedef unsigned __int128 wide;

typedef struct {
    uint64_t whole;
    bool reads_back; /* it is nearer than half a unit of the mantissa */
} rounded;

/* mantissa x 2^(exponent - 52) x 10^power, rounded to even: exact, since mantissa x 5^power fits
 * 128 bits. */
static inline rounded scaled(uint64_t mantissa, int exponent, int power)
{
    static const uint64_t FIVES[] = {1,       5,        25,        125,        625,
                                     3125,    15625,    78125,     390625,     1953125,
                                     9765625, 48828125, 244140625, 1220703125, 6103515625};
    const uint64_t five = FIVES[power / 2] * FIVES[power - power / 2];
    const int shift = 52 - exponent - power;
    const wide product = (wide)mantissa * five, half = (wide)1 << (shift - 1);
    const wide whole = (product + half - 1 + (product >> shift & 1)) >> shift,
               back = whole << shift;
    return (rounded){(uint64_t)whole,
                     2 * (back > product ? back - product : product - back) < five};
}

/* The eight digits of a number below 1e8, from the lowest byte up. Halves, quarters and eighths are
 * divided side by side in one word. */
static uint64_t eight_digits(uint64_t number)
{
    const uint64_t halves = number / 10000 | number % 10000 << 32;
    const uint64_t hundreds = halves * 10486 >> 20 & UINT64_C(0x7f0000007f);
    const uint64_t quarters = hundreds | (halves - hundreds * 100) << 16;
    const uint64_t tens = quarters * 103 >> 10 & UINT64_C(0x000f000f000f000f);
    return tens | (quarters - tens * 10) << 8;
}

static void write_sixteen_digits(wide digits, char *text)
{
    const uint64_t zeros = UINT64_C(0x3030303030303030), first = htole64((uint64_t)digits + zeros),
                   second = htole64((uint64_t)(digits >> 64) + zeros);
    memcpy(text, &first, sizeof first);
    memcpy(text + sizeof first, &second, sizeof second);
}

/* The first 15 digits of 1e-12 <= value < 1e14; from 1e-10 on also 16 or 17. `reads_back` means
 * nothing for a power of two. */
static inline rounded first_digits(double value, int n_digits, int *exponent)
{
    static const uint64_t LIMITS[] = {1000000000000000, 10000000000000000, 100000000000000000};
    static const double DECADES[] = {1e-12, 1e-11, 1e-10, 1e-9, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4,
                                     1e-3,  1e-2,  1e-1,  1e0,  1e1,  1e2,  1e3,  1e4,  1e5,
                                     1e6,   1e7,   1e8,   1e9,  1e10, 1e11, 1e12, 1e13, 1e14};
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    const uint64_t one = UINT64_C(1) << 52, mantissa = one | bits % one;
    const int binary = (int)(bits / one) - 1023;
    *exponent = (int)(binary * 0.30102999566398120 + 100) - 100; /* rounded down */
    *exponent += value > DECADES[*exponent + 13]; /* spares the loop, whose end is hard to guess */
    rounded near = scaled(mantissa, binary, n_digits - 1 - *exponent);
    while (near.whole >= LIMITS[n_digits - 15])
        near = scaled(mantissa, binary, n_digits - 1 - ++*exponent);
    return near;
}

/* As "%g" does, at a tenth of its cost. */
static inline char *format_digits(uint64_t whole, int n_digits, int exponent, char *text)
{
    const uint64_t eight = 100000000, seventeen = whole * (n_digits == 15   ? 100
                                                           : n_digits == 16 ? 10
                                                                            : 1);
    const uint64_t high = seventeen / eight, middle = eight_digits(high % eight),
                   last = eight_digits(seventeen % eight);
    const char first = (char)('0' + high / eight);
    const wide rest = (wide)last << 64 | middle;
    const int n_rest = last     ? 16 - __builtin_clzll(last) / 8
                       : middle ? 8 - __builtin_clzll(middle) / 8
                                : 0; /* without the zeros at the end */
    if (exponent < 0 && exponent >= -4) {
        char *digits = (char *)memcpy(text, "0.000", sizeof "0.000") + 1 - exponent;
        *digits = first;
        write_sixteen_digits(rest, digits + 1);
        return digits + 1 + n_rest;
    }
    const int n_before = exponent < 0 ? 0 : exponent; /* of the rest, before the point */
    *text++ = first;
    write_sixteen_digits(rest, text);
    text[n_before] = '.';
    write_sixteen_digits(rest >> 8 * n_before, text + n_before + 1);
    text += n_rest > n_before ? n_rest + 1 : n_before;
    if (exponent >= 0)
        return text;
    return mempcpy(text,
                   (char[]){'e', '-', (char)('0' - exponent / 10), (char)('0' - exponent % 10)}, 4);
}

size_t px_format_real(double value, char text[PX_REAL_TEXT])
{
    if (isnan(value) || value == 0)
        return (size_t)(stpcpy(text, value == 0 ? "0" : "NA") - text);
    if (fabs(value) < 1e-12 || fabs(value) >= 1e14)
        return (size_t)snprintf(text, PX_REAL_TEXT, "%.15g", value);
    text[0] = '-';
    if (fabs(value) < 10 && value == floor(value)) { /* flags and small counts are common */
        memcpy(text + (value < 0), (char[]){(char)('0' + (int)fabs(value)), '\0'}, 2);
        return 1 + (size_t)(value < 0);
    }
    int exponent;
    const uint64_t whole = first_digits(fabs(value), 15, &exponent).whole;
    char *end = format_digits(whole, 15, exponent, text + (value < 0));
    *end = '\0';
    return (size_t)(end - text);
}

size_t px_format_exact(double value, char text[PX_REAL_TEXT])
{
    int exponent;
    const double size = fabs(value);
    if (size >= 1e-10 && size < 1e14 && frexp(size, &exponent) != 0.5) {
        text[0] = '-';
        int digits = 15;
        rounded near = first_digits(size, digits, &exponent);
        while (!near.reads_back && digits < 17)
            near = first_digits(size, ++digits, &exponent);
        char *end = format_digits(near.whole, digits, exponent, text + (value < 0));
        *end = '\0';
        return (size_t)(end - text);
    }
    size_t length = px_format_real(value, text);
    double back = 0;
    for (int digits = 16; digits <= 17 && px_parse_real(text, &back) && back != value; digits++)
        length = (size_t)snprintf(text, PX_REAL_TEXT, "%.*g", digits, value);
    return length;
}
