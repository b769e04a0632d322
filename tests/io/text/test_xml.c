#include <string.h>

#include "io/text/xml.h"
#include "kernels/base/text.h"
#include "tests/support/harness.h"

static px_status on_start(void *context, const px_xml *xml, const char **attributes)
{
    px_builder *seen = context;
    const char *id = px_xml_attribute(attributes, "id");
    if (px_text_equal(xml->name, "bad"))
        return PX_XML_FAIL(xml, "unwanted");
    px_append_text(seen, px_format(seen->pool, "(%s/%s#%s@%zu", xml->parent, xml->name,
                                   id ? id : "", xml->line));
    return PX_OK;
}

static px_status on_text(void *context, const px_xml *xml, char *text, size_t length)
{
    px_builder *seen = context;
    CHECK(strlen(text) == length, "the text of %s", xml->name);
    px_append_text(seen, px_format(seen->pool, "'%.20s'%zu", px_trim(text), length));
    return PX_OK;
}

static px_status on_end(void *context, const px_xml *xml)
{
    px_builder *seen = context;
    px_append_text(seen, px_format(seen->pool, "-%zu)", xml->depth));
    return PX_OK;
}

/* The events, or the error's message, must hold `expected`. */
static void expect(px_pool *pool, const char *content, const char *expected)
{
    px_error error;
    px_io io = {.pool = pool, .error = &error};
    const px_file file = {.path = "t", .bytes = content, .size = strlen(content)};
    const px_xml_handlers handlers = {on_start, on_text, on_end};
    px_builder seen = {.pool = pool};
    const char *outcome =
        px_xml_read(&io, &file, &handlers, &seen) == PX_OK ? seen.text : error.message;
    CHECK(strstr(outcome, expected), "%.60s gave: %s", content, outcome);
}

static const char *letters(px_pool *pool, size_t count)
{
    return memset(PX_NEW(pool, char, count + 1), 'x', count);
}

static void gives_elements_with_their_place_and_whole_text(px_pool *pool)
{
    expect(pool, "<n:a>\n<b id='7'>x&amp;<![CDATA[<]]></b>\n<c/> </n:a>",
           "(/a#@1(a/b#7@2'x&<'3-2)(a/c#@3-2)-1)");
    expect(pool, px_format(pool, "<a>%s</a>", letters(pool, 600000)), "x'600000-1)");
}

static void names_faults_with_their_line(px_pool *pool)
{
    expect(pool, "<a>\n<bad/><b/></a>", "t, line 2: unwanted");
    expect(pool, "<a>\n<b>\ntext", "t, line 3: the file is cut off inside <b>");
    expect(pool, "<a>\n</b>", "t, line 2: not well-formed");
    expect(pool, "<!DOCTYPE a [<!ENTITY e 'x'>]><a>&e;</a>", "entity can expand");
    expect(pool, "<!DOCTYPE a SYSTEM 'a.dtd'><a>&e;</a>", "entity 'e' is not defined");
}

static void reads_a_declared_code_page(px_pool *pool)
{
    expect(pool, "<?xml version='1.0' encoding='windows-1252'?><a>\x80\xe9</a>", "'\u20ac\u00e9'5");
    expect(pool, "<?xml version='1.0' encoding='windows-1251'?><a>\xe9</a>", "'\u0439'2");
    expect(pool, "<?xml version='1.0' encoding='GBK'?><a>\xb5\xb0</a>", "'\u86cb'3");
    expect(pool, "<?xml version='1.0' encoding='nonsense'?><a/>", "unknown encoding");
}

static void refuses_what_is_past_a_limit(px_pool *pool)
{
    px_builder deep = {.pool = pool};
    for (size_t i = 0; i < PX_XML_DEEPEST; i++)
        px_append_text(&deep, "<a>");
    expect(pool, deep.text, "cut off");
    px_append_text(&deep, "<a>");
    expect(pool, deep.text, "nested more than 64 deep");
    const char *huge = letters(pool, PX_XML_LONGEST_TEXT + 1);
    expect(pool, px_format(pool, "<%.128s/>", huge), "name is longer");
    expect(pool, px_format(pool, "<a>%s</a>", huge), "text of <a> is longer");
    expect(pool, px_format(pool, "<a b='%.9000000s'/>", huge), "tag or comment is longer");
}

TEST_MAIN(TEST(gives_elements_with_their_place_and_whole_text), TEST(names_faults_with_their_line),
          TEST(reads_a_declared_code_page), TEST(refuses_what_is_past_a_limit))
