/* `coreg` for one typed group, against a null database. */
#include "engine/analyses/coreg/coreg.h"
#include "engine/serve/service.h"

typedef struct {
    px_coreg_data data;
    px_null_store *store;
} loaded;

static const px_open_option OPEN[] = {
    {"members", .label = "Members not found",
     .help = "strict refuses the list; partial tests the rest"},
    {"partners", .label = "Partners to suggest", .help = "also flags members that do not belong",
     .most = 100},
    {0},
};

static px_status load(px_job *job, const void *values, const void **data)
{
    const px_coreg_settings *settings = values;
    loaded *held = PX_NEW(job->pool, loaded, 1);
    *data = held;
    PX_TRY(px_coreg_load(job, &settings->null, &held->data));
    return px_coreg_open_database(job, &held->data, settings->database, &held->store);
}

static const char *describe(px_pool *pool, const void *data)
{
    const loaded *held = data;
    const px_null_keys keys = held->store->keys;
    return px_format(pool, "%zu proteins in %zu samples, with nulls for groups of %zu to %zu",
                     held->data.matrix.n_rows, held->data.matrix.n_samples, keys.items[0].n,
                     keys.items[keys.count - 1].n);
}

static px_status analyse(px_job *job, void *values, const void *data, const cJSON *request)
{
    const loaded *held = data;
    px_coreg_settings *settings = values;
    px_strings *typed = &settings->groups.typed;
    PX_TRY(px_request_proteins(job, request, typed));
    settings->groups.group = px_join(job->pool, typed->items, typed->count, ", ");
    return px_coreg_test(job, settings, &held->data, held->store);
}

const px_service_kind px_coreg_service = {"coreg", "coreg",  "null-db", OPEN,
                                          load,    describe, analyse};
