#include "io/results/json.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "io/text/encoding.h"
#include "io/text/lines.h"
#include "io/text/number.h"

static void delete_json(void *json)
{
    cJSON_Delete(json);
}

cJSON *px_json_own(px_pool *pool, cJSON *json)
{
    px_pool_defer(pool, delete_json, json);
    return json;
}

void px_json_number_text(double value, char text[PX_REAL_TEXT])
{
    if (value == floor(value) && fabs(value) <= 0x1p53)
        snprintf(text, PX_REAL_TEXT, "%.0f", value);
    else
        px_format_exact(value, text);
}

/* cJSON prints 15 digits if they come near the number, which loses the last bit. */
static void make_numbers_exact(cJSON *parent)
{
    for (cJSON *item = parent->child; item; item = item->next) {
        char text[PX_REAL_TEXT];
        make_numbers_exact(item);
        if (!cJSON_IsNumber(item) || !isfinite(item->valuedouble))
            continue;
        cJSON_free(item->valuestring);
        if (!(item->valuestring = cJSON_malloc(sizeof text)))
            continue;
        px_json_number_text(item->valuedouble, text);
        memcpy(item->valuestring, text, strlen(text) + 1);
        item->type = (item->type & ~cJSON_Number) | cJSON_Raw;
    }
}

const char *px_json_text(px_pool *pool, const cJSON *json)
{
    cJSON *copy = cJSON_Duplicate(json, true);
    if (copy)
        make_numbers_exact(copy);
    char *printed = cJSON_Print(copy);
    cJSON_Delete(copy);
    const char *text = px_format(pool, "%s\n", px_as_utf8(pool, printed ? printed : "null"));
    cJSON_free(printed);
    return text;
}

void px_json_add_texts(cJSON *object, const char *key, const char *const *texts, size_t count)
{
    cJSON *array = cJSON_AddArrayToObject(object, key);
    for (size_t i = 0; i < count; i++)
        cJSON_AddItemToArray(array, cJSON_CreateString(texts[i]));
}

typedef struct {
    size_t depth, deepest, n_values;
} json_size;

/* A JSON string cannot span lines. */
static void measure_line(const char *line, json_size *size)
{
    bool is_quoted = false;
    for (const char *c = line; *c; c++) {
        if (*c == '"')
            is_quoted = !is_quoted;
        else if (is_quoted)
            c += *c == '\\' && c[1];
        else if (*c == '[' || *c == '{')
            size->deepest = px_max(size->deepest, ++size->depth);
        else if (*c == ']' || *c == '}')
            size->depth -= size->depth > 0;
        size->n_values += !is_quoted && (*c == ',' || *c == '[' || *c == '{');
    }
}

static px_status read_within_limits(px_io *io, const char *path, px_builder *text, json_size *size)
{
    const px_file *file = NULL;
    px_lines *lines = NULL;
    PX_TRY(px_open(io, path, &file));
    PX_TRY(px_lines_open(io, text->pool, file, &lines));
    while (px_lines_next(lines)) {
        measure_line(lines->text, size);
        if (size->deepest > PX_JSON_MOST_DEPTH)
            return PX_FAIL(io->error, PX_EINPUT, "%s, line %zu: nested deeper than the limit of %d",
                           path, lines->number, PX_JSON_MOST_DEPTH);
        if (text->length + lines->length > PX_JSON_MOST_BYTES ||
            size->n_values > PX_JSON_MOST_VALUES)
            return PX_FAIL(io->error, PX_EINPUT,
                           "%s, line %zu: past the limit of %d MB or %d values; split the file",
                           path, lines->number, PX_JSON_MOST_BYTES >> 20, PX_JSON_MOST_VALUES);
        px_append_text(text, lines->number > 1 ? "\n" : "");
        px_append(text, lines->text, lines->length);
    }
    return lines->status;
}

/* The comma, if the parser stopped at or just past a bracket that follows one. */
static const char *trailing_comma(const char *text, const char *fault)
{
    const char *c = fault > text && (fault[-1] == ']' || fault[-1] == '}') ? fault - 1 : fault;
    if (*c != ']' && *c != '}')
        return NULL;
    while (c > text && strchr(" \t\n", c[-1]))
        c--;
    return c > text && c[-1] == ',' ? c - 1 : NULL;
}

static const char *next_number(const char *text)
{
    for (bool is_quoted = false; is_quoted || (*text != '-' && !px_is_digit(*text)); text++) {
        is_quoted ^= *text == '"';
        text += *text == '\\';
    }
    return text;
}

/* A double rounds whole numbers from 2^53 on, so those keep their digits too. `text` is what was
 * parsed, from this value on. Returns the text after the value's last number. */
static const char *keep_long_digits(cJSON *value, const char *text)
{
    for (cJSON *item = value->child; item; item = item->next)
        text = keep_long_digits(item, text);
    if (!cJSON_IsNumber(value))
        return text;
    text = next_number(text);
    const size_t length = strspn(text, "0123456789+-.eE");
    if (fabs(value->valuedouble) >= 0x1p53 && (value->valuestring = cJSON_malloc(length + 1))) {
        memcpy(value->valuestring, text, length);
        value->valuestring[length] = '\0';
    }
    return text + length;
}

const cJSON *px_json_parse(px_pool *pool, const char *text, const char **fault)
{
    *fault = text;
    cJSON *json = px_json_own(pool, cJSON_ParseWithOpts(text, fault, true));
    if (json)
        keep_long_digits(json, text);
    return json;
}

const char *px_json_number_as_given(px_pool *pool, const cJSON *number)
{
    char digits[PX_REAL_TEXT];
    px_format_exact(number->valuedouble, digits);
    return px_text_copy(pool, number->valuestring ? number->valuestring : digits);
}

px_status px_json_read(px_io *io, px_pool *pool, const char *path, const cJSON **out)
{
    px_builder text = {.pool = pool};
    json_size size = {0};
    PX_TRY(read_within_limits(io, path, &text, &size));
    if (text.length == 0)
        return PX_FAIL(io->error, PX_EINPUT, "%s: the file is empty", path);
    const char *fault;
    *out = px_json_parse(pool, text.text, &fault);
    if (*out)
        return PX_OK;
    const char *comma = trailing_comma(text.text, fault);
    size_t line = 1;
    for (const char *c = text.text; c < (comma ? comma : fault); c++)
        line += *c == '\n';
    if (comma)
        return PX_FAIL(io->error, PX_EINPUT,
                       "%s, line %zu: not valid JSON: remove the comma after the last item", path,
                       line);
    size_t shown = px_min(strcspn(fault, "\n"), 30);
    while (shown > 0 && (fault[shown] & 0xC0) == 0x80) /* not within a character */
        shown--;
    return PX_FAIL(io->error, PX_EINPUT, "%s, line %zu: not valid JSON at '%.*s'%s", path, line,
                   (int)shown, fault, size.depth > 0 ? "; is the file cut off?" : "");
}

cJSON *px_json_add_object(cJSON *array)
{
    cJSON *object = cJSON_CreateObject();
    cJSON_AddItemToArray(array, object);
    return object;
}

const cJSON *px_json_member(const cJSON *object, const char *key)
{
    const cJSON *value = cJSON_GetObjectItemCaseSensitive(object, key);
    return cJSON_IsNull(value) ? NULL : value;
}
