#include "io/report/deflate.h"

#include <endian.h>
#include <string.h>

enum {
    END_OF_BLOCK = 256,
    N_SYMBOLS = 286, /* bytes, the end, and lengths */
    N_DISTANCES = 30,
    LONGEST_CODE = 15,
    SHORTEST_MATCH = 8,
    LONGEST_MATCH = 258,
    WINDOW = 32768,
    HASH_BITS = 10,
    HEADER_BYTES = 256,
};

/* A number as its symbol, and the bits that follow that. */
typedef struct {
    uint16_t symbol, extra;
    uint8_t n_extra;
} coded;

typedef struct {
    uint32_t start;
    uint16_t length;
    coded distance;
} match;

typedef struct {
    uint32_t counts[N_SYMBOLS];
    uint16_t codes[N_SYMBOLS];
    uint8_t lengths[N_SYMBOLS];
} alphabet;

struct px_deflater {
    alphabet symbols, distances;
    coded lengths[LONGEST_MATCH + 1];
    uint32_t last_seen[1 << HASH_BITS];
    match matches[PX_DEFLATE_MOST_BYTES / SHORTEST_MATCH];
    size_t n_matches;
    uint8_t out[2 * PX_DEFLATE_MOST_BYTES + HEADER_BYTES];
};

typedef struct {
    uint8_t *next;
    uint64_t waiting;
    unsigned n_waiting;
} bits;

/* Each doubling of the value has 2^fineness symbols. */
static inline coded code_of(unsigned value, unsigned fineness, unsigned first_symbol)
{
    const unsigned n_extra = 31 - (unsigned)__builtin_clz(value | 1U << fineness) - fineness;
    return (coded){(uint16_t)(first_symbol + (n_extra << fineness) + (value >> n_extra)),
                   (uint16_t)(value & ((1U << n_extra) - 1)), (uint8_t)n_extra};
}

px_deflater *px_deflater_new(px_pool *pool)
{
    px_deflater *deflater = PX_NEW(pool, px_deflater, 1);
    for (unsigned length = 3; length < LONGEST_MATCH; length++)
        deflater->lengths[length] = code_of(length - 3, 2, END_OF_BLOCK + 1);
    deflater->lengths[LONGEST_MATCH] = (coded){.symbol = N_SYMBOLS - 1};
    return deflater;
}

static inline uint64_t word_at(const uint8_t *bytes)
{
    uint64_t word;
    memcpy(&word, bytes, sizeof word);
    return le64toh(word);
}

/* May miss the last few bytes before `end`. */
static inline size_t common_length(const uint8_t *earlier, const uint8_t *here, const uint8_t *end)
{
    size_t length = 0;
    for (; (size_t)(end - here) - length >= sizeof(uint64_t); length += sizeof(uint64_t)) {
        const uint64_t difference = word_at(earlier + length) ^ word_at(here + length);
        if (difference)
            return length + (size_t)__builtin_ctzll(difference) / 8;
    }
    return length;
}

static void find_matches(px_deflater *deflater, const uint8_t *text, size_t size)
{
    uint32_t *counts = deflater->symbols.counts;
    match *next = deflater->matches;
    for (size_t at = 0; at < size;) {
        if (text[at] != '<' || size - at < sizeof(uint64_t)) {
            counts[text[at++]]++;
            continue;
        }
        const uint64_t hash = word_at(text + at) * UINT64_C(0x9E3779B97F4A7C15) >> (64 - HASH_BITS);
        const size_t distance = at - deflater->last_seen[hash];
        deflater->last_seen[hash] = (uint32_t)at;
        size_t left = distance > 0 && distance <= WINDOW
                          ? common_length(text + at - distance, text + at, text + size)
                          : 0;
        if (left < SHORTEST_MATCH)
            counts[text[at++]]++;
        while (left >= SHORTEST_MATCH) {
            const size_t length = px_min(left, LONGEST_MATCH);
            const coded back = code_of((unsigned)distance - 1, 1, 0);
            *next++ = (match){(uint32_t)at, (uint16_t)length, back};
            counts[deflater->lengths[length].symbol]++;
            deflater->distances.counts[back.symbol]++;
            at += length;
            left -= length;
        }
    }
    deflater->n_matches = (size_t)(next - deflater->matches);
}

/* Shannon's lengths, then shortened where that gains most until the code is complete, as readers
 * demand. No code is too long, since rare symbols count as less rare. */
static void choose_lengths(alphabet *letters, size_t count)
{
    uint32_t *counts = letters->counts, total = 0, spare = 1 << LONGEST_CODE;
    uint8_t *lengths = letters->lengths;
    counts[0]++; /* a complete code has two symbols */
    counts[1]++;
    for (size_t i = 0; i < count; i++)
        total += counts[i] += counts[i] ? PX_DEFLATE_MOST_BYTES >> (LONGEST_CODE - 1) : 0;
    for (size_t i = 0; i < count; i++) {
        while (counts[i] && counts[i] << lengths[i] < total)
            lengths[i]++;
        spare -= counts[i] ? 1U << (LONGEST_CODE - lengths[i]) : 0;
    }
    while (spare > 0) {
        size_t best = 0;
        for (uint32_t i = 0, most = 0; i < count; i++) {
            if (1U << (LONGEST_CODE - lengths[i]) <= spare && counts[i] << lengths[i] > most) {
                most = counts[i] << lengths[i];
                best = i;
            }
        }
        spare -= 1U << (LONGEST_CODE - lengths[best]--);
    }
}

static uint16_t reversed(unsigned code, unsigned length)
{
    unsigned result = 0;
    for (unsigned i = 0; i < length; i++)
        result = result << 1 | (code >> i & 1);
    return (uint16_t)result;
}

static void choose_codes(alphabet *letters, size_t count)
{
    choose_lengths(letters, count);
    for (unsigned length = 1, code = 0; length <= LONGEST_CODE; length++, code *= 2)
        for (size_t i = 0; i < count; i++)
            if (letters->lengths[i] == length)
                letters->codes[i] = reversed(code++, length);
}

/* At most 56 bits between two flushes. */
static inline void add_bits(bits *out, uint64_t value, unsigned count)
{
    out->waiting |= value << out->n_waiting;
    out->n_waiting += count;
}

static inline void flush_bits(bits *out)
{
    memcpy(out->next, &(uint64_t){htole64(out->waiting)}, sizeof(uint64_t));
    out->next += out->n_waiting / 8;
    out->waiting >>= out->n_waiting & ~7U;
    out->n_waiting %= 8;
}

static inline void put_bits(bits *out, uint64_t value, unsigned count)
{
    add_bits(out, value, count);
    flush_bits(out);
}

static inline void add_symbol(bits *out, const alphabet *letters, unsigned symbol)
{
    add_bits(out, letters->codes[symbol], letters->lengths[symbol]);
}

static inline void put_literals(bits *out, const alphabet *letters, const uint8_t *text,
                                size_t count)
{
    for (; count >= 3; count -= 3) {
        for (size_t i = 0; i < 3; i++)
            add_symbol(out, letters, *text++);
        flush_bits(out);
    }
    for (; count > 0; count--)
        add_symbol(out, letters, *text++);
    flush_bits(out);
}

/* Every code length is spelt out in four bits. */
static bits put_header(px_deflater *deflater)
{
    enum { OWN_CODES = 2, N_REPEAT_CODES = 3, N_LENGTH_CODES = 19 };
    bits out = {.next = deflater->out};
    put_bits(&out, OWN_CODES << 1, 3);
    put_bits(&out, N_SYMBOLS - 257, 5);
    put_bits(&out, N_DISTANCES - 1, 5);
    put_bits(&out, N_LENGTH_CODES - 4, 4);
    for (size_t i = 0; i < N_LENGTH_CODES; i++)
        put_bits(&out, i < N_REPEAT_CODES ? 0 : 4, 3);
    for (size_t i = 0; i < N_SYMBOLS; i++)
        put_bits(&out, reversed(deflater->symbols.lengths[i], 4), 4);
    for (size_t i = 0; i < N_DISTANCES; i++)
        put_bits(&out, reversed(deflater->distances.lengths[i], 4), 4);
    return out;
}

size_t px_deflate(px_deflater *deflater, const char *text, size_t size, bool is_last,
                  const uint8_t **out)
{
    const uint8_t *bytes = (const uint8_t *)text;
    alphabet *symbols = &deflater->symbols, *distances = &deflater->distances;
    *symbols = (alphabet){.counts[END_OF_BLOCK] = 1};
    *distances = (alphabet){0};
    memset(deflater->last_seen, 0, sizeof deflater->last_seen);
    find_matches(deflater, bytes, size);
    choose_codes(symbols, N_SYMBOLS);
    choose_codes(distances, N_DISTANCES);
    bits stream = put_header(deflater);
    size_t done = 0;
    for (size_t i = 0, n_matches = deflater->n_matches; i < n_matches; i++) {
        const match repeat = deflater->matches[i];
        const coded length = deflater->lengths[repeat.length];
        put_literals(&stream, symbols, bytes + done, repeat.start - done);
        add_symbol(&stream, symbols, length.symbol);
        add_bits(&stream, length.extra, length.n_extra);
        add_symbol(&stream, distances, repeat.distance.symbol);
        put_bits(&stream, repeat.distance.extra, repeat.distance.n_extra);
        done = repeat.start + repeat.length;
    }
    put_literals(&stream, symbols, bytes + done, size - done);
    add_symbol(&stream, symbols, END_OF_BLOCK);
    /* An empty stored block brings the piece to a whole byte. */
    put_bits(&stream, is_last, 3);
    put_bits(&stream, 0, (8 - stream.n_waiting) % 8);
    put_bits(&stream, 0xFFFF0000, 32);
    *out = deflater->out;
    return (size_t)(stream.next - deflater->out);
}
