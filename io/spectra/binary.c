#include "io/spectra/binary.h"

#include <string.h>
#include <zlib.h>

static int base64_digit(char c)
{
    if (c >= 'A' && c <= 'Z')
        return c - 'A';
    if (c >= 'a' && c <= 'z')
        return c - 'a' + 26;
    if (c >= '0' && c <= '9')
        return c - '0' + 52;
    if (c == '+')
        return 62;
    return c == '/' ? 63 : -1;
}

/* In place. The number of bytes, or PX_NONE. */
static size_t from_base64(char *text)
{
    unsigned char *bytes = (unsigned char *)text;
    size_t size = 0;
    unsigned bits = 0, n_bits = 0;
    for (; *text && *text != '='; text++) {
        const int digit = base64_digit(*text);
        if (digit < 0 && strchr(" \t\r\n", *text))
            continue;
        if (digit < 0)
            return PX_NONE;
        bits = (bits & 0xff) << 6 | (unsigned)digit;
        n_bits += 6;
        if (n_bits >= 8) {
            n_bits -= 8;
            bytes[size++] = (unsigned char)(bits >> n_bits);
        }
    }
    return text[strspn(text, "= \t\r\n")] ? PX_NONE : size;
}

static double number_at(const unsigned char *bytes, const px_binary_layout *layout)
{
    union {
        uint64_t bits;
        int64_t integer;
        double real;
    } wide = {0};
    for (size_t i = 0; i < layout->width; i++)
        wide.bits |= (uint64_t)bytes[i] << 8 * i;
    if (layout->width == sizeof wide)
        return layout->is_integer ? (double)wide.integer : wide.real;
    const union {
        uint32_t bits;
        int32_t integer;
        float real;
    } narrow = {(uint32_t)wide.bits};
    return layout->is_integer ? (double)narrow.integer : (double)narrow.real;
}

const char *px_binary_decode(px_pool *pool, char *text, const px_binary_layout *layout,
                             double **values)
{
    const size_t expected = layout->count * layout->width;
    const unsigned char *bytes = (const unsigned char *)text;
    size_t size = from_base64(text);
    if (size == PX_NONE)
        return "is not base64";
    if (layout->is_deflated && size) {
        /* One byte more than is due shows a longer array without inflating it. */
        uLongf room = expected + 1;
        unsigned char *inflated = PX_NEW(pool, unsigned char, room);
        const int outcome = uncompress(inflated, &room, bytes, size);
        if (outcome != Z_OK && room <= expected)
            return "has damaged zlib data";
        bytes = inflated;
        size = room;
    }
    if (size != expected)
        return "does not have the stated length";
    *values = PX_NEW(pool, double, layout->count);
    for (size_t i = 0; i < layout->count; i++)
        (*values)[i] = number_at(bytes + i * layout->width, layout);
    return NULL;
}
