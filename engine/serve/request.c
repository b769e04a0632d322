#include "engine/serve/request.h"

#include <string.h>

#include "engine/command/request.h"
#include "io/text/encoding.h"
#include "io/text/number.h"

/* What cJSON would follow too deep, or cut short without a word. */
static px_status check_text(px_job *job, const char *body, size_t size)
{
    if (strlen(body) != size || !px_is_utf8(body, size))
        return PX_REFUSE(job, "the request is not UTF-8 text");
    bool is_quoted = false;
    size_t depth = 0;
    for (const char *c = body; *c; c++) {
        if (*c == '"')
            is_quoted = !is_quoted;
        else if (is_quoted && strncmp(c, "\\u0000", 6) == 0)
            return PX_REFUSE(job, "the request has a NUL character at byte %td", c - body + 1);
        else if (is_quoted)
            c += *c == '\\' && c[1];
        else if (*c == ']' || *c == '}')
            depth -= depth > 0;
        else if ((*c == '[' || *c == '{') && ++depth > PX_REQUEST_MOST_DEPTH)
            return PX_REFUSE(job, "the request is nested deeper than the limit of %d",
                             PX_REQUEST_MOST_DEPTH);
    }
    return PX_OK;
}

px_status px_request_parse(px_job *job, const char *body, size_t size, const cJSON **out)
{
    PX_TRY(check_text(job, body, size));
    const char *fault;
    *out = px_json_parse(job->pool, body, &fault);
    if (!*out)
        return PX_REFUSE(job, "the request is not valid JSON, at byte %td", fault - body + 1);
    return PX_OK;
}

/* Ranges and choices are left to the option's own check. */
static px_status add_word(px_job *job, const cJSON *value, const px_open_option *open,
                          const px_option *option, px_strings *words)
{
    const px_option_type type = option->type;
    const char *what = px_format(job->pool, "option '%s'", open->name), *text = NULL;
    if (type == PX_OPTION_FLAG) {
        if (!cJSON_IsBool(value))
            return PX_REFUSE(job, "%s must be true or false", what);
        if (cJSON_IsFalse(value))
            return PX_OK;
    } else if (type == PX_OPTION_COUNT || type == PX_OPTION_REAL) {
        if (!cJSON_IsNumber(value))
            return PX_REFUSE(job, "%s must be a number", what);
        if (open->most > 0 && value->valuedouble > open->most)
            return PX_REFUSE(job, "%s is limited to %g here; the command line allows more", what,
                             open->most);
        text = px_json_number_as_given(job->pool, value);
    } else {
        PX_TRY(px_request_text(job, value, what, &text));
    }
    PX_PUSH(job->pool, words->items, words->count) = px_option_word(job->pool, option, text);
    return PX_OK;
}

px_status px_request_options(px_job *job, const cJSON *request, const px_open_option *open,
                             const px_settings *settings, px_strings *words)
{
    const cJSON *options = px_json_member(request, "options");
    if (!options)
        return PX_OK;
    px_strings names = {0};
    for (const px_open_option *one = open; one->name; one++)
        PX_PUSH(job->pool, names.items, names.count) = one->name;
    PX_TRY(px_request_keys(job, options, "'options'", names));
    for (const px_open_option *one = open; one->name; one++) {
        const cJSON *value = px_json_member(options, one->name);
        if (value)
            PX_TRY(add_word(job, value, one, px_setting_named(settings, one->name)->option, words));
    }
    return PX_OK;
}
