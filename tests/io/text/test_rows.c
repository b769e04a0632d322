#include <string.h>

#include "io/text/rows.h"
#include "tests/support/harness.h"

/* The first two columns as "name=number;...", or the error's message. */
static const char *read_back(px_pool *pool, const char *content)
{
    px_error *error = PX_NEW(pool, px_error, 1);
    px_notes notes = {.pool = pool};
    px_io io = {.pool = pool, .error = error, .notes = &notes};
    const px_file file = {.path = "t", .bytes = content, .size = strlen(content)};
    px_rows *rows;
    px_builder seen = {.pool = pool};
    if (px_rows_open(&io, pool, &file, NULL, &rows) != PX_OK)
        return error->message;
    px_append_text(&seen, "");
    for (double value; px_rows_next(rows);) {
        if (px_rows_is_total(rows, 0))
            continue;
        if (px_rows_number(rows, 1, &value) != PX_OK)
            return error->message;
        px_append_text(&seen, px_format(pool, "%s=%g;", rows->cells[0], value));
    }
    return rows->status == PX_OK ? seen.text : error->message;
}

static void reads_files_as_people_save_them(px_pool *pool)
{
    const char *const cases[][2] = {
        {"id,x\ra,1\rb,2", "a=1;b=2;"},
        {"Title, with a comma\n\nid;x;y\na;1,234;0\nb;2,5;0\n", "a=1.234;b=2.5;"},
        {"id\tx\na\t1,234\nb\t2,000.5\n", "a=1234;b=2000.5;"},
        {"id,x\n\"a,\"\"b\"\"\nc\",1\nd\"e,NA\n", "a,\"b\"\nc=1;d\"e=nan;"},
        {"sep=;\nid;x\n a ;1\n;\n", "a=1;"},
        {"x\ty\nr1\t1\t2\nr2\t3\t4\n", "r1=1;r2=3;"},
        {"```\nid,x\na,1\nb,2\nTotal,3\n```\n", "a=1;b=2;"},
        {"id\tx\n\xc3\xa9\xe9\x80\t1\n", "éé€=1;"},
        {"id\tx\na\t1,234\n", "t, line 2, column 2 ('x'): '1,234' may have a decimal mark or"},
        {"id\tx\na\t1.5\nb\t1,5\n", "t, line 3, column 2 ('x'): '1,5' is not a number in a file"},
        {"id\tx\ty\na\t1\t2\nb\t1", "t, line 3: the file stops after 2"},
        {"id,x\na,1\n\"b,2\nc,3\n", "t, line 3: a cell opens a quote"},
    };
    for (size_t i = 0; i < PX_COUNT(cases); i++) {
        const char *seen = read_back(pool, cases[i][0]);
        CHECK(px_starts_with_nocase(cases[i][1], "t, ") ? px_starts_with_nocase(seen, cases[i][1])
                                                        : px_text_equal(seen, cases[i][1]),
              "case %zu gave: %s", i, seen);
    }
}

static void line_ends_may_straddle_blocks(px_pool *pool)
{
    for (size_t padding = 0; padding < 5; padding++) {
        px_builder text = {.pool = pool};
        px_append_text(&text, px_format(pool, "id%*s,x\r\n", (int)padding, ""));
        for (size_t i = 0; i < 30000; i++)
            px_append_text(&text, "a,1\r\n");
        px_append_text(&text, "b,?\r\n");
        const char *seen = read_back(pool, text.text);
        CHECK(px_starts_with_nocase(seen, "t, line 30002,"), "%.80s", seen);
    }
}

TEST_MAIN(TEST(reads_files_as_people_save_them), TEST(line_ends_may_straddle_blocks))
