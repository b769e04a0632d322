#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "io/text/plain_number.h"
#include "io/text/short_numbers.h"
#include "kernels/base/text.h"
#include "kernels/stats/random.h"
#include "tests/support/harness.h"

static void rounds_as_the_c_library_does(px_pool *pool)
{
    px_random random = px_random_stream(1, PX_RANDOM_STUDY, 0);
    for (size_t i = 0; i < 50000; i++) {
        const double number =
            px_random_normal(&random) * pow(10, px_random_uniform(&random, -30, 30));
        const char *text =
            px_format(pool, i % 2 ? "%.*g" : "%.*f", (int)px_random_below(&random, 21), number);
        double parsed = 0;
        REQUIRE(px_parse_real(text, &parsed) && parsed == strtod(text, NULL), "%s gave %.17g", text,
                parsed);
        char printed[PX_REAL_TEXT];
        px_format_exact(number, printed);
        REQUIRE(strtod(printed, NULL) == number, "%.17g was written as %s", number, printed);
        px_format_real(number, printed);
        REQUIRE(px_text_equal(printed, px_format(pool, "%.15g", number)), "%.17g was written as %s",
                number, printed);
    }
}

static void exact_text_has_the_fewest_of_15_to_17_digits(px_pool *pool)
{
    px_random random = px_random_stream(5, PX_RANDOM_STUDY, 0);
    for (size_t i = 0; i < 60000; i++, px_pool_clear(pool)) {
        const double power = px_random_uniform(&random, -12, 15);
        const double kinds[] = {pow(10, power), -pow(10, round(power)), exp2(round(3 * power)),
                                round(pow(10, power)) / 1024 + 1};
        double number = kinds[i % PX_COUNT(kinds)];
        for (size_t steps = px_random_below(&random, 3), up = px_random_below(&random, 2); steps--;)
            number = nextafter(number, up ? INFINITY : 0);
        const char *expected = "0";
        for (int digits = 15; strtod(expected, NULL) != number; digits++)
            expected = px_format(pool, "%.*g", digits, number);
        char printed[PX_REAL_TEXT];
        px_format_exact(number, printed);
        REQUIRE(px_text_equal(printed, expected), "%s was written as %s", expected, printed);
    }
}

/* Numbers all but halfway between two doubles are where rounding twice goes wrong. */
static void rounds_near_ties_as_the_c_library_does(px_pool *pool)
{
    px_random random = px_random_stream(2, PX_RANDOM_STUDY, 0);
    for (size_t i = 0; i < 50000; i++) {
        const double below = pow(10, px_random_uniform(&random, -3, 25));
        const long double halfway = ((long double)below + nextafter(below, INFINITY)) / 2;
        const char *text = px_format(pool, "%.*Le", 16 + (int)(i % 3), halfway);
        double parsed = 0;
        REQUIRE(px_parse_real(text, &parsed) && parsed == strtod(text, NULL), "%s gave %.17g", text,
                parsed);
    }
}

static void reads_plain_numbers_whatever_follows_them(px_pool *pool)
{
    (void)pool;
    static const char alphabet[] = "01234567890123456789012345678901234567899..-e:/ \xb9\xfa";
    px_random random = px_random_stream(3, PX_RANDOM_STUDY, 0);
    size_t n_taken = 0;
    for (size_t i = 0; i < 200000; i++) {
        char text[PX_PLAIN_REACH], *end;
        for (size_t at = 0; at < sizeof text; at++)
            text[at] = alphabet[px_random_below(&random, sizeof alphabet - (i % 2 ? 1 : 8))];
        text[px_random_below(&random, sizeof text)] = '\0';
        double parsed;
        if (!px_plain_value(px_plain_scan(text, PX_MARK_POINT), &parsed))
            continue;
        n_taken++;
        REQUIRE(parsed == strtod(text, &end) && *end == '\0' && end > text, "'%s' gave %.17g", text,
                parsed);
    }
    CHECK(n_taken > 40000, "only %zu were read", n_taken);
}

static void reads_short_numbers_whatever_follows_them(px_pool *pool)
{
    (void)pool;
    static const char alphabet[] = "01234567890123456789012345678901234567899..,-e:/ \xb9\xfa";
    px_random random = px_random_stream(6, PX_RANDOM_STUDY, 0);
    size_t n_taken = 0;
    for (size_t round = 0; round < 3000; round++) {
        const size_t count = 1 + round % PX_SHORT_BATCH;
        const bool has_point = round % 5 > 0;
        char texts[PX_SHORT_BATCH][PX_SHORT_REACH + 2];
        const char *cells[PX_SHORT_BATCH];
        double values[PX_SHORT_BATCH];
        for (size_t i = 0; i < count; i++) {
            for (size_t at = 0; at < sizeof texts[i]; at++)
                texts[i][at] =
                    alphabet[px_random_below(&random, sizeof alphabet - (i % 2 ? 1 : 9))];
            texts[i][px_random_below(&random, sizeof texts[i])] = '\0';
            cells[i] = texts[i];
        }
        const uint64_t unread = px_read_short_numbers(
            cells, count, has_point ? PX_MARK_POINT : PX_MARK_UNKNOWN, values);
        for (size_t i = 0; i < count; i++) {
            if (unread >> i & 1)
                continue;
            char *end;
            const double expected = strtod(cells[i], &end);
            n_taken++;
            REQUIRE((*cells[i] ? values[i] == expected : isnan(values[i])) && *end == '\0' &&
                        (has_point || !strchr(cells[i], '.')),
                    "'%s' gave %.17g", cells[i], values[i]);
        }
    }
#ifdef __SSE2__
    CHECK(n_taken > 30000, "only %zu were read", n_taken);
#endif
}

/* Nineteen digits of a point halfway between two doubles are the hardest to round. */
static void rounds_plain_numbers_near_a_tie(px_pool *pool)
{
    (void)pool;
    px_random random = px_random_stream(4, PX_RANDOM_STUDY, 0);
    size_t n_taken = 0;
    for (size_t i = 0; i < 100000; i++) {
        const double below =
            ldexp(1 + (double)px_random_below(&random, 1U << 30) / 1073741827.0, (int)(i % 54));
        const long double tie = ((long double)below + nextafter(below, INFINITY)) / 2;
        char text[PX_PLAIN_REACH] = {0};
        (void)snprintf(text, sizeof text, "%.*Lg", 17 + (int)(i / 54 % 3), i % 5 ? tie : -tie);
        const double expected = strtod(text, NULL);
        double parsed;
        char *point = strchr(text, '.');
        if (point) {
            *point = ',';
            REQUIRE(!px_plain_value(px_plain_scan(text, PX_MARK_UNKNOWN), &parsed) &&
                        !px_plain_value(px_plain_scan(text, PX_MARK_POINT), &parsed),
                    "'%s' was read", text);
        }
        if (!px_plain_value(px_plain_scan(text, point ? PX_MARK_COMMA : PX_MARK_UNKNOWN), &parsed))
            continue;
        n_taken++;
        REQUIRE(parsed == expected, "'%s' gave %.17g", text, parsed);
    }
    CHECK(n_taken > 50000, "only %zu were read", n_taken);
}

static void formats_the_edges_as_the_c_library_does(px_pool *pool)
{
    const double starts[] = {1, 9.999999999999995, 1.25, 1.000000000000005, 123, 0.5};
    for (size_t i = 0; i < PX_COUNT(starts); i++) {
        for (int power = -14; power <= 16; power++) {
            double number = nextafter(nextafter(starts[i] * pow(10, power), 0), 0);
            for (size_t step = 0; step < 5; step++) {
                char printed[PX_REAL_TEXT];
                px_format_real(-number, printed);
                CHECK(px_text_equal(printed, px_format(pool, "%.15g", -number)), "%.17g gave %s",
                      -number, printed);
                number = nextafter(number, INFINITY);
            }
        }
    }
}

static void refuses_what_is_no_number(px_pool *pool)
{
    (void)pool;
    const char *const texts[] = {"",      "-",    ".",   "e5",  "1e",  "1e+",
                                 "1.2.3", "0x10", "1,5", "12a", "nan", "--1"};
    double value;
    for (size_t i = 0; i < PX_COUNT(texts); i++)
        CHECK(!px_parse_real(texts[i], &value), "'%s' was accepted", texts[i]);
}

static void reads_local_spellings(px_pool *pool)
{
    (void)pool;
    const struct {
        const char *text;
        double point, comma;
    } cases[] = {
        {"1,5", NAN, 1.5},          {"1,234", 1234, 1.234}, {"1.234,5", NAN, 1234.5},
        {"1,234.5", 1234.5, NAN},   {"0,123", NAN, 0.123},  {"1 234 567", 1234567, 1234567},
        {"-1'234.5", -1234.5, NAN}, {"2,5E3", NAN, 2500},   {"1,23,456", NAN, NAN}};
    for (size_t i = 0; i < PX_COUNT(cases); i++) {
        double point, comma;
        point = px_parse_local(cases[i].text, PX_MARK_POINT, &point) ? point : NAN;
        comma = px_parse_local(cases[i].text, PX_MARK_COMMA, &comma) ? comma : NAN;
        CHECK(is_near(point, cases[i].point, 0) && is_near(comma, cases[i].comma, 0),
              "'%s' gave %g and %g", cases[i].text, point, comma);
    }
}

TEST_MAIN(TEST(rounds_as_the_c_library_does), TEST(reads_plain_numbers_whatever_follows_them),
          TEST(reads_short_numbers_whatever_follows_them),
          TEST(rounds_near_ties_as_the_c_library_does), TEST(rounds_plain_numbers_near_a_tie),
          TEST(formats_the_edges_as_the_c_library_does), TEST(refuses_what_is_no_number),
          TEST(reads_local_spellings), TEST(exact_text_has_the_fewest_of_15_to_17_digits))
