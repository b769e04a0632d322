#include "engine/serve/service.h"

#include "engine/cli/recipe.h"

static void add_word(px_pool *pool, px_strings *words, const char *word)
{
    PX_PUSH(pool, words->items, words->count) = word;
}

static px_strings inherited_words(px_pool *pool, const px_settings *served,
                                  const px_service *service)
{
    const px_strings named = px_split(pool, service->kind->start_options, " ");
    px_strings words = {0};
    for (const px_setting *given = served->items; given < served->items + served->count; given++) {
        const px_option *option = given->option;
        const px_setting *own = px_setting_named(&service->settings, option->name);
        if (given->is_given && own &&
            (own->option == option ||
             px_find_name(named.items, named.count, option->name) != PX_NONE))
            add_word(pool, &words, px_option_word(pool, option, given->text));
    }
    return words;
}

/* The command as it is, but that it needs no --out. */
static px_status new_settings(px_job *job, const px_service_kind *kind, px_settings *out)
{
    px_command *command = PX_COPY(job->pool, px_command, px_command_named(kind->command), 1);
    command->output = PX_WRITES_NOTHING;
    return px_settings_new(job, command, out);
}

px_status px_service_start(px_job *server, const px_settings *served, const px_service_kind *kind,
                           const char *input, px_service *out)
{
    px_job *job = px_job_new(server->pool, server->runtime, server->error);
    *out = (px_service){kind, job, .loaded = px_json_own(job->pool, cJSON_CreateObject())};
    PX_TRY(new_settings(job, kind, &out->settings));
    out->words = inherited_words(job->pool, served, out);
    add_word(job->pool, &out->words,
             input[0] == '-' && input[1] ? px_format(job->pool, "./%s", input) : input);
    PX_TRY(
        px_settings_parse(job, &out->settings, (char *const *)out->words.items, out->words.count));
    PX_TRY(kind->load(job, out->settings.values, &out->data));
    return px_record_inputs(out->loaded, job);
}

static const char *record_of(const px_service *service, px_job *job, const px_settings *settings)
{
    cJSON *record = px_json_own(job->pool, cJSON_CreateObject());
    px_record_request(record, job, settings);
    px_record_notes(record, &job->notes);
    cJSON_AddItemReferenceToObject(record, "inputs",
                                   cJSON_GetObjectItem(service->loaded, "inputs"));
    return px_json_text(job->pool, record);
}

px_status px_service_answer(const px_service *service, px_pool *pool, px_builder body,
                            px_results *out)
{
    const px_job *loader = service->job;
    px_job *job = px_job_new(pool, loader->runtime, loader->error);
    const cJSON *request;
    px_settings settings;
    px_strings words = {PX_COPY(pool, const char *, service->words.items, service->words.count),
                        service->words.count};
    PX_TRY(px_request_parse(job, body.text, body.length, &request));
    PX_TRY(new_settings(job, service->kind, &settings));
    PX_TRY(px_request_options(job, request, service->kind->open_options, &settings, &words));
    PX_TRY(px_settings_parse(job, &settings, (char *const *)words.items, words.count));
    for (size_t i = 0; i < loader->notes.count; i++)
        PX_SAY(job, loader->notes.items[i].level, "%s", loader->notes.items[i].text);
    PX_TRY(service->kind->analyse(job, settings.values, service->data, request));
    *out = (px_results){job->tables, job->n_tables, job->views, record_of(service, job, &settings)};
    return PX_OK;
}
