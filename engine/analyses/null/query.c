/* Counts by searching a database, not by drawing. */
#include <math.h>
#include <stdlib.h>

#include "engine/analyses/null/null.h"

enum { DEFAULT_SEED = 1, MOST_NAMED = 5 };

typedef struct {
    px_null_run run;
    float bar;
    uint64_t *count;
} search;

/* In the order of the file, so that no chunk is read twice. */
static int compare_searches(const void *left, const void *right)
{
    const search *a = left, *b = right;
    if (a->run.start != b->run.start)
        return a->run.start < b->run.start ? -1 : 1;
    return (a->bar > b->bar) - (a->bar < b->bar);
}

/* The draws and the seed are the database's, unless others are asked for. */
static px_status check_database(px_job *job, const px_coreg_data *data, const px_null_store *store)
{
    const px_null_header wanted = px_null_header_of(job, data, data->settings->draws);
    const char *path = store->file->path, *seed = px_null_setting(&store->header, "seed");
    PX_TRY(px_null_check_fit(job, store, &wanted, "this run", PX_FIT_TO_QUERY));
    PX_TRY(px_null_check_whole(job, store));
    if (wanted.draws && wanted.draws != store->header.draws)
        return PX_REFUSE(job, "%s: it was built with --draws %zu, and this run has --draws %zu",
                         path, store->header.draws, wanted.draws);
    if (job->common.seed != DEFAULT_SEED && !px_text_equal(seed, px_null_setting(&wanted, "seed")))
        return PX_REFUSE(job, "%s: it was built with --seed %.80s, and this run has --seed %zu",
                         path, seed, job->common.seed);
    PX_SAY(job, PX_NOTE, "%s: the null is that of --draws %zu --seed %.80s", path,
           store->header.draws, seed);
    return PX_OK;
}

static px_status report_lacking(px_job *job, const char *path, px_strings lacking, bool is_fatal)
{
    const char *named = px_join(job->pool, lacking.items, px_min(lacking.count, MOST_NAMED), ", ");
    const char *text =
        px_format(job->pool,
                  "%s: it has no key for %s%s; 'plexome null build --extend' with the same groups "
                  "adds what is lacking",
                  path, named,
                  lacking.count > MOST_NAMED
                      ? px_format(job->pool, " and %zu more groups", lacking.count - MOST_NAMED)
                      : "");
    if (is_fatal)
        return PX_REFUSE(job, "%s", text);
    if (lacking.count > 0)
        PX_SAY(job, PX_WARNING, "%s. Such groups are not tested (status 'no_null')", text);
    return PX_OK;
}

px_status px_coreg_open_database(px_job *job, const px_coreg_data *data, const char *path,
                                 px_null_store **out)
{
    PX_TRY(px_null_store_open(&job->io, path, out));
    return check_database(job, data, *out);
}

px_status px_count_from_database(px_job *job, px_null_store *store, px_groups groups)
{
    search *searches = NULL;
    size_t n_searches = 0;
    px_strings lacking = {0};
    for (px_group *group = groups.items; group < groups.items + groups.count; group++) {
        if (group->status)
            continue;
        const px_null_key wanted = {.n = group->n, .t = group->t, .samples = group->samples};
        const px_null_key *key = px_null_keys_find(store->keys, &wanted, store->header.n_words);
        if (!key) {
            group->status = "no_null";
            PX_PUSH(job->pool, lacking.items, lacking.count) =
                px_format(job->pool, "'%.60s' (%zu proteins in %zu samples)", group->set->id,
                          group->n, group->t);
            continue;
        }
        group->n_draws = key->n_draws;
        for (size_t i = 0;
             group->null && !group->null->is_searched && i < store->header.n_models * PX_SHAPE_BINS;
             i++) {
            const size_t model = i / PX_SHAPE_BINS, bin = i % PX_SHAPE_BINS;
            PX_PUSH(job->pool, searches, n_searches) =
                (search){px_null_run_of(key, 2 * model), px_shape_edge(model, group->n, bin),
                         &group->null->n_reaching[model][bin]};
        }
        if (group->null)
            group->null->is_searched = true;
        for (size_t i = 0, width = group->n + 1; i < store->header.n_models * width; i++)
            PX_PUSH(job->pool, searches, n_searches) =
                (search){px_null_run_of(key, 2 * (i / width) + (i % width > 0)),
                         fminf(group->bars[i], INFINITY), &group->n_reaching[i]};
    }
    PX_TRY(report_lacking(job, store->file->path, lacking, !searches));
    qsort(searches, n_searches, sizeof *searches, compare_searches);
    for (const search *next = searches; next < searches + n_searches; next++)
        PX_TRY(px_null_store_count(store, next->run, next->bar, next->count));
    px_job_mark(job, "searching");
    return PX_OK;
}
