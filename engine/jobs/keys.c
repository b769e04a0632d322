#include "engine/jobs/keys.h"

#include "io/results/json.h"

const char *px_suggestion(px_pool *pool, px_strings names, const char *word, const char *otherwise)
{
    if (names.count == 0)
        return "";
    const size_t nearest = px_nearest_name(names.items, names.count, word);
    if (nearest != PX_NONE)
        return px_format(pool, "; did you mean '%s'?", names.items[nearest]);
    return px_format(pool, "; %s %s", otherwise, px_join(pool, names.items, names.count, ", "));
}

const char *px_described(px_pool *pool, const cJSON *value)
{
    if (cJSON_IsString(value))
        return px_format(pool, "the text \"%s\"", value->valuestring);
    if (cJSON_IsNumber(value))
        return px_format(pool, "the number %.15g", value->valuedouble);
    if (cJSON_IsBool(value))
        return cJSON_IsTrue(value) ? "true" : "false";
    if (cJSON_IsNull(value))
        return "null";
    return cJSON_IsArray(value) ? "a list" : "an object";
}

px_status px_refuse_type(px_job *job, const char *place, const char *key, const cJSON *value,
                         const char *wanted)
{
    return PX_REFUSE_AT(job, place, "\"%s\" needs %s, not %s", key, wanted,
                        px_described(job->pool, value));
}

px_status px_read_text_value(px_job *job, const char *place, const char *key, const cJSON *value,
                             const char **out)
{
    *out = cJSON_GetStringValue(value);
    return !value || (*out && **out) ? PX_OK : px_refuse_type(job, place, key, value, "some text");
}

static const px_option *option_named(const px_option *options, const char *name)
{
    for (const px_option *option = options; option && option->name; option++)
        if (px_text_equal(option->name, name))
            return option;
    return NULL;
}

/* Of an option of any command that no step can have; otherwise NULL. */
static const char *instead_of(const char *key)
{
    const px_option *found = option_named(px_common_options, key);
    for (const px_command *const *command = px_commands; *command; command++)
        for (size_t g = 0; g < PX_MOST_GROUPS && !(found && found->not_in_steps); g++)
            found = option_named((*command)->groups[g].options, key);
    return found ? found->not_in_steps : NULL;
}

static px_status refuse_key(px_job *job, const char *place, const char *key, px_strings keys)
{
    const char *hint = px_suggestion(job->pool, keys, key, "the keys are");
    if (instead_of(key))
        hint = px_format(job->pool, "; %s", instead_of(key));
    else if (px_text_equal(key, "out"))
        hint = "; a step's folder is its name within the job's \"out\"";
    else if (px_text_equal(key, "options"))
        hint = "; a step's options stand beside its \"command\", and shared ones in \"defaults\"";
    else if (option_named(px_common_options, key))
        hint = "; it belongs in \"defaults\" or in a step";
    return PX_REFUSE_AT(job, place, "there is no key '%s'%s", key, hint);
}

px_status px_check_keys(px_job *job, const char *place, const cJSON *object, px_strings keys)
{
    for (const cJSON *item = object->child; item; item = item->next) {
        if (!px_is_listed(keys, item->string))
            return refuse_key(job, place, item->string, keys);
        if (cJSON_GetObjectItemCaseSensitive(object, item->string) != item)
            return PX_REFUSE_AT(job, place, "the key '%s' is given twice", item->string);
    }
    return PX_OK;
}

px_status px_spell_value(px_job *job, const char *place, const px_option *option,
                         const cJSON *value, const char **out)
{
    const bool is_numeric = option->type == PX_OPTION_COUNT || option->type == PX_OPTION_REAL;
    if (option->type == PX_OPTION_FLAG) {
        *out = cJSON_IsTrue(value) ? "" : NULL;
        return cJSON_IsBool(value)
                   ? PX_OK
                   : px_refuse_type(job, place, option->name, value, "true or false");
    }
    if (cJSON_IsNumber(value) && (is_numeric || option->type == PX_OPTION_BYTES)) {
        *out = px_json_number_as_given(job->pool, value);
        return PX_OK;
    }
    *out = cJSON_GetStringValue(value);
    if (is_numeric || !*out || !**out)
        return px_refuse_type(job, place, option->name, value,
                              is_numeric ? "a number"
                                         : px_format(job->pool, "text (%s)", option->value));
    return PX_OK;
}
