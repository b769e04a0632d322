#include <string.h>

#include "kernels/base/text.h"
#include "tests/support/harness.h"

#define CHECK_TEXT(text, expected) CHECK(strcmp(text, expected) == 0, "got '%s'", text)

static void trimming_removes_no_break_spaces_but_no_letters(px_pool *pool)
{
    CHECK_TEXT(px_trim(px_text_copy(pool, " \t\u00a0x y\u00a0\r\n")), "x y");
    CHECK_TEXT(px_trim(px_text_copy(pool, "voil\u00e0")), "voil\u00e0");
    CHECK_TEXT(px_trim(px_text_copy(pool, " \u00a0 ")), "");
}

static void splitting_drops_empty_pieces(px_pool *pool)
{
    const px_strings pieces = px_split(pool, ";a b; ,c,,d ;", ";,");
    CHECK_TEXT(px_join(pool, pieces.items, pieces.count, "|"), "a b|c|d");
    CHECK(px_split(pool, "", ";").count == 0, "empty text");
}

static void texts_are_built_to_any_length(px_pool *pool)
{
    px_builder builder = {.pool = pool};
    for (size_t i = 0; i < 9000; i++)
        px_append_text(&builder, " ");
    px_append(&builder, "xyz", 1);
    CHECK_TEXT(px_format(pool, "%9001s", "x"), builder.text);
    CHECK_TEXT(px_text_upper(pool, "atp5\u00e9"), "ATP5\u00e9");
}

static void messages_stay_short_and_printable(px_pool *pool)
{
    const char *const items[] = {"a", "b", "c", "d", "e", "f", "g", "h"};
    CHECK_TEXT(px_examples(pool, items, 0), "none");
    CHECK_TEXT(px_examples(pool, items, 2), "'a', 'b'");
    CHECK_TEXT(px_examples(pool, items, 8), "'a', 'b', 'c', 'd', 'e', 'f' and 2 more");
    px_error error;
    px_error_set(&error, "bad %s", "\033[2J\u00e9");
    CHECK_TEXT(error.message, "bad ?[2J\u00e9");
    px_error_set(&error, "%s", "\xc2\x9b[2J\u00b5");
    CHECK_TEXT(error.message, "??[2J\u00b5");
    const char *cut_in_a_letter = px_format(pool, "%039d\u00e9", 0);
    CHECK_TEXT(px_examples(pool, &cut_in_a_letter, 1), px_format(pool, "'%039d'", 0));
}

static void an_exact_name_wins_over_a_similar_one(px_pool *pool)
{
    (void)pool;
    const char *const names[] = {"gene.names", "Gene names", "id"};
    CHECK(px_find_name(names, 3, "Gene names") == 1, "exact");
    CHECK(px_find_name(names, 3, "GENE_NAMES") == 0, "similar");
    CHECK(px_find_name(names, 3, "gene") == PX_NONE, "a prefix");
    CHECK(px_find_any_name(names, 3, "accession|ID|Gene names") == 2, "the first that is there");
    CHECK(!px_same_name("TNF\u03b1", "TNF\u03b2"), "letters beyond ASCII count");
}

static void stars_stand_for_any_run(px_pool *pool)
{
    (void)pool;
    const char *const fitting[] = {"*", "lfq*", "*ab", "LFQ*a*b**", "LFQ aab"};
    const char *const others[] = {"", "LFQ", "*a", "*ba*", "LFQ aab?"};
    for (size_t i = 0; i < PX_COUNT(fitting); i++) {
        CHECK(px_matches_pattern("LFQ aab", fitting[i]), "'%s'", fitting[i]);
        CHECK(!px_matches_pattern("LFQ aab", others[i]), "'%s'", others[i]);
    }
}

static void only_a_close_name_is_suggested(px_pool *pool)
{
    (void)pool;
    const char *const names[] = {"align", "enrich", "import", "export"};
    CHECK(px_nearest_name(names, 4, "algin") == 0, "swapped letters");
    CHECK(px_nearest_name(names, 4, "exprt") == 3, "a lost letter");
    CHECK(px_nearest_name(names, 4, "banana") == PX_NONE, "another word");
}

TEST_MAIN(TEST(trimming_removes_no_break_spaces_but_no_letters), TEST(splitting_drops_empty_pieces),
          TEST(texts_are_built_to_any_length), TEST(messages_stay_short_and_printable),
          TEST(an_exact_name_wins_over_a_similar_one), TEST(stars_stand_for_any_run),
          TEST(only_a_close_name_is_suggested))
