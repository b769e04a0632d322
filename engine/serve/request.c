#include "engine/serve/request.h"

#include <math.h>
#include <string.h>

#include "io/text/encoding.h"
#include "io/text/number.h"

static const double HEAVIEST = 1e9;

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
    const char *fault = body;
    *out = px_json_own(job->pool, cJSON_ParseWithOpts(body, &fault, true));
    if (!*out)
        return PX_REFUSE(job, "the request is not valid JSON, at byte %td", fault - body + 1);
    return PX_OK;
}

/* Also refuses a key that is given twice. */
static px_status check_keys(px_job *job, const cJSON *object, const char *what, px_strings keys)
{
    if (!cJSON_IsObject(object))
        return PX_REFUSE(job, "%s must be a JSON object", what);
    for (const cJSON *item = object->child; item; item = item->next) {
        bool is_known = false;
        for (size_t k = 0; k < keys.count; k++)
            is_known |= px_text_equal(keys.items[k], item->string);
        if (!is_known)
            return PX_REFUSE(job, "%s cannot have '%.60s'; its keys are %s", what, item->string,
                             px_join(job->pool, keys.items, keys.count, ", "));
        if (cJSON_GetObjectItemCaseSensitive(object, item->string) != item)
            return PX_REFUSE(job, "%s has '%s' twice", what, item->string);
    }
    return PX_OK;
}

/* NULL if it is absent or null. */
static const cJSON *member(const cJSON *object, const char *key)
{
    const cJSON *item = cJSON_GetObjectItemCaseSensitive(object, key);
    return cJSON_IsNull(item) ? NULL : item;
}

static px_status read_text(px_job *job, const cJSON *item, const char *what, const char **out)
{
    const char *text = *out = cJSON_GetStringValue(item);
    if (!text || !*text || strlen(text) > PX_REQUEST_LONGEST_TEXT)
        return PX_REFUSE(job, "%s must be a text of 1 to %d bytes", what, PX_REQUEST_LONGEST_TEXT);
    return PX_OK;
}

static px_status read_mass(px_job *job, const cJSON *item, const char *what, double *out)
{
    *out = cJSON_GetNumberValue(item);
    if (!(*out > 0 && *out <= HEAVIEST))
        return PX_REFUSE(job, "%s must be a number above 0 and at most %g Da", what, HEAVIEST);
    return PX_OK;
}

static px_status count_items(px_job *job, const cJSON *list, const char *what, size_t least,
                             size_t most, size_t *count)
{
    *count = (size_t)cJSON_GetArraySize(list);
    if (!cJSON_IsArray(list))
        return PX_REFUSE(job, "'%s' must be a list", what);
    if (*count < least || *count > most)
        return PX_REFUSE(job, "there must be %zu to %zu %s, not %zu", least, most, what, *count);
    return PX_OK;
}

/* Ranges and choices are left to the option's own check. */
static px_status add_word(px_job *job, const cJSON *value, const px_open_option *open,
                          const px_option *option, px_strings *words)
{
    const px_option_type type = option->type;
    const char *what = px_format(job->pool, "option '%s'", open->name), *text = NULL;
    char number[PX_REAL_TEXT];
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
        px_format_exact(value->valuedouble, number);
        text = number;
    } else {
        PX_TRY(read_text(job, value, what, &text));
    }
    PX_PUSH(job->pool, words->items, words->count) = px_option_word(job->pool, option, text);
    return PX_OK;
}

px_status px_request_options(px_job *job, const cJSON *request, const px_open_option *open,
                             const px_settings *settings, px_strings *words)
{
    const cJSON *options = member(request, "options");
    if (!options)
        return PX_OK;
    px_strings names = {0};
    for (const px_open_option *one = open; one->name; one++)
        PX_PUSH(job->pool, names.items, names.count) = one->name;
    PX_TRY(check_keys(job, options, "'options'", names));
    for (const px_open_option *one = open; one->name; one++) {
        const cJSON *value = member(options, one->name);
        if (value)
            PX_TRY(add_word(job, value, one, px_setting_named(settings, one->name)->option, words));
    }
    return PX_OK;
}

px_status px_request_proteins(px_job *job, const cJSON *request, px_strings *out)
{
    PX_TRY(check_keys(job, request, "the request", px_split(job->pool, "proteins options", " ")));
    const cJSON *list = member(request, "proteins");
    PX_TRY(count_items(job, list, "proteins", 2, PX_REQUEST_MOST_PROTEINS, &out->count));
    out->items = PX_NEW(job->pool, const char *, out->count);
    size_t i = 0;
    for (const cJSON *item = list->child; item; item = item->next, i++)
        PX_TRY(read_text(job, item, px_format(job->pool, "protein %zu", i + 1), &out->items[i]));
    return PX_OK;
}

static px_status read_fragments(px_job *job, const cJSON *list, const char *what, px_spectrum *out)
{
    PX_TRY(count_items(job, list, "fragments", 1, PX_REQUEST_MOST_FRAGMENTS, &out->n_fragments));
    out->fragments = PX_NEW(job->pool, double, out->n_fragments);
    size_t i = 0;
    for (const cJSON *item = list->child; item; item = item->next, i++)
        PX_TRY(read_mass(job, item, px_format(job->pool, "fragment %zu of %s", i + 1, what),
                         &out->fragments[i]));
    return PX_OK;
}

static px_status read_subunit(px_job *job, const cJSON *item, px_observations *all)
{
    px_pool *pool = job->pool;
    px_observation *observation = all->items;
    const size_t number = ++observation->n_subunits;
    const char *what = px_format(pool, "subunit %zu", number);
    px_ejected *subunit = &observation->subunits[number - 1];
    *subunit = (px_ejected){.spectrum = PX_NONE, .accession = ""};
    PX_TRY(check_keys(job, item, what, px_split(pool, "mass fragments accession", " ")));
    PX_TRY(read_mass(job, member(item, "mass"), px_format(pool, "the mass of %s", what),
                     &subunit->mass));
    if (subunit->mass > observation->mass)
        return PX_REFUSE(job, "a subunit of %.1f Da is impossible in a complex of %.1f Da",
                         subunit->mass, observation->mass);
    const cJSON *fragments = member(item, "fragments"), *accession = member(item, "accession");
    if (!fragments == !accession)
        return PX_REFUSE(job, "%s needs either its fragments or its accession", what);
    if (accession)
        return read_text(job, accession, px_format(pool, "the accession of %s", what),
                         &subunit->accession);
    subunit->spectrum = all->spectra.count++;
    px_spectrum *spectrum = &all->spectra.items[subunit->spectrum];
    spectrum->id =
        number > 1 ? px_format(pool, "%s/%zu", observation->id, number) : observation->id;
    spectrum->precursor = subunit->mass;
    return read_fragments(job, fragments, what, spectrum);
}

px_status px_request_observation(px_job *job, const cJSON *request, px_observations *out)
{
    px_pool *pool = job->pool;
    PX_TRY(check_keys(job, request, "the request",
                      px_split(pool, "id complex_mass subunits options", " ")));
    px_observation *observation = PX_NEW(pool, px_observation, 1);
    *observation = (px_observation){.id = "query", .mass_error = NAN};
    if (member(request, "id"))
        PX_TRY(read_text(job, member(request, "id"), "'id'", &observation->id));
    PX_TRY(read_mass(job, member(request, "complex_mass"), "'complex_mass'", &observation->mass));
    const cJSON *subunits = member(request, "subunits");
    size_t count = 0, n_fragments = 0;
    PX_TRY(count_items(job, subunits, "subunits", 1, PX_REQUEST_MOST_SUBUNITS, &count));
    observation->subunits = PX_NEW(pool, px_ejected, count);
    *out = (px_observations){
        observation, 1, {"the request", "observations", PX_NEW(pool, px_spectrum, count), 0}};
    for (const cJSON *item = subunits->child; item; item = item->next)
        PX_TRY(read_subunit(job, item, out));
    for (size_t i = 0; i < out->spectra.count; i++)
        n_fragments += out->spectra.items[i].n_fragments;
    if (n_fragments > PX_REQUEST_MOST_FRAGMENTS)
        return PX_REFUSE(job, "the subunits have %zu fragments together, and the limit is %d",
                         n_fragments, PX_REQUEST_MOST_FRAGMENTS);
    return PX_OK;
}
