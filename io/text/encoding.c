#include "io/text/encoding.h"

#include <string.h>

px_encoding px_encoding_of(const char *start, size_t size)
{
    static const struct {
        const char *mark;
        px_encoding encoding;
    } marks[] = {
        {"\xef\xbb\xbf", {NULL, 3}},       {"\xff\xfe\0\0", {"UTF-32LE", 4}},
        {"\0\0\xfe\xff", {"UTF-32BE", 4}}, {"\xff\xfe", {"UTF-16LE", 2}},
        {"\xfe\xff", {"UTF-16BE", 2}},
    };
    for (size_t i = 0; i < PX_COUNT(marks); i++)
        if (size >= marks[i].encoding.mark_size &&
            memcmp(start, marks[i].mark, marks[i].encoding.mark_size) == 0)
            return marks[i].encoding;
    /* Without a mark, mostly-ASCII UTF-16 shows as a zero in every second byte. */
    const size_t n_units = px_min(size, 512) / 2;
    size_t zeros[2] = {0};
    for (size_t i = 0; i < 2 * n_units; i++)
        zeros[i % 2] += start[i] == '\0';
    for (size_t high = 0; high < 2; high++)
        if (2 * zeros[high] > n_units && 10 * zeros[1 - high] < n_units)
            return (px_encoding){high ? "UTF-16LE" : "UTF-16BE", 0};
    return (px_encoding){NULL, 0};
}

/* The length of the valid sequence at `bytes`, or 0. */
static size_t sequence_length(const unsigned char *bytes, size_t available)
{
    if (bytes[0] < 0x80)
        return 1;
    const size_t length = bytes[0] >= 0xf0 ? 4 : bytes[0] >= 0xe0 ? 3 : 2;
    if (bytes[0] < 0xc2 || bytes[0] > 0xf4 || length > available)
        return 0;
    uint32_t code = bytes[0] & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (bytes[i] & 0x3fU);
    }
    const bool too_long = code < (length == 4 ? 0x10000U : length == 3 ? 0x800U : 0x80U);
    return too_long || code > 0x10ffff || (code >= 0xd800 && code < 0xe000) ? 0 : length;
}

bool px_is_utf8(const char *text, size_t length)
{
    const unsigned char *bytes = (const unsigned char *)text;
    unsigned char all_bits = 0;
    for (size_t i = 0; i < length; i++)
        all_bits |= bytes[i];
    for (size_t i = 0, step; all_bits >= 0x80 && i < length; i += step) {
        step = sequence_length(bytes + i, length - i);
        if (step == 0)
            return false;
    }
    return true;
}

void px_append_windows_1252(px_builder *builder, const char *text, size_t length)
{
    /* Bytes 0x80 to 0x9f; all others are their own code points. */
    static const uint16_t specials[32] = {
        0x20ac, 0xfffd, 0x201a, 0x0192, 0x201e, 0x2026, 0x2020, 0x2021, 0x02c6, 0x2030, 0x0160,
        0x2039, 0x0152, 0xfffd, 0x017d, 0xfffd, 0xfffd, 0x2018, 0x2019, 0x201c, 0x201d, 0x2022,
        0x2013, 0x2014, 0x02dc, 0x2122, 0x0161, 0x203a, 0x0153, 0xfffd, 0x017e, 0x0178};
    for (size_t i = 0; i < length; i++) {
        const size_t valid = sequence_length((const unsigned char *)text + i, length - i);
        if (valid > 0) {
            px_append(builder, text + i, valid);
            i += valid - 1;
            continue;
        }
        const unsigned byte = (unsigned char)text[i];
        const unsigned code = byte < 0xa0 ? specials[byte - 0x80] : byte;
        const char last = (char)(0x80 | (code & 0x3f));
        if (code < 0x800)
            px_append(builder, (char[]){(char)(0xc0 | code >> 6), last}, 2);
        else
            px_append(builder,
                      (char[]){(char)(0xe0 | code >> 12), (char)(0x80 | (code >> 6 & 0x3f)), last},
                      3);
    }
}

const char *px_as_utf8(px_pool *pool, const char *text)
{
    const size_t length = strlen(text);
    if (px_is_utf8(text, length))
        return text;
    px_builder recoded = {.pool = pool};
    px_append_windows_1252(&recoded, text, length);
    return recoded.text;
}
