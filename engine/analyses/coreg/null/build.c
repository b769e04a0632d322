#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "engine/analyses/coreg/null/cost.h"
#include "engine/analyses/coreg/null/unfinished.h"

enum { PCS_DRAWS = 5000, OTHER_DRAWS = 10000, MOST_SHARDS = 1000, MOST_PARTS = 64 };

typedef struct {
    px_group_settings groups;
    px_null_settings null;
    const char *shard, *extend;
    size_t tail;
} build_settings;

#define FIELD(name) offsetof(build_settings, name)

static const px_option OPTIONS[] = {
    {"shard", PX_OPTION_TEXT, FIELD(shard), "I/N",
     .help = "build only part I of N, counted from 1, for 'null merge'"},
    {"extend", PX_OPTION_TEXT, FIELD(extend), "FILE", .path = PX_PATH_FILE,
     .help = "add draws, sizes or groups to this database, which --out may also name"},
    {"tail", PX_OPTION_COUNT, FIELD(tail), "N", .least = 1, .most = PX_LONGEST_TAIL,
     .help = "keep each key's N best scores exactly, and the rest as counts"},
    {0},
};

static px_status parse_shard(px_job *job, const char *text, px_null_header *header)
{
    char *end = NULL;
    header->shard = px_is_digit(text[0]) ? strtoul(text, &end, 10) : 0;
    header->n_shards = end && end[0] == '/' && px_is_digit(end[1]) ? strtoul(end + 1, &end, 10) : 0;
    if (!end || *end || header->shard < 1 || header->shard > header->n_shards ||
        header->n_shards > MOST_SHARDS)
        return PX_REFUSE(
            job, "--shard needs I/N, such as 2/8, with I from 1 to N and N at most %d, not '%s'",
            MOST_SHARDS, text);
    if (header->n_shards > header->draws)
        return PX_REFUSE(job, "--shard %s: there are more shards than --draws %zu", text,
                         header->draws);
    return PX_OK;
}

static px_status check_request(px_job *job, const build_settings *settings)
{
    const px_group_settings *groups = &settings->groups;
    const bool has_groups = groups->sets || groups->group;
    if (settings->shard && settings->extend)
        return PX_REFUSE(job, "--extend works on a whole database, so it cannot go with --shard");
    if (groups->max_size && groups->max_size < groups->min_size)
        return PX_REFUSE(job, "--max-size %zu is below --min-size %zu", groups->max_size,
                         groups->min_size);
    if (settings->null.kind == PX_NULL_PTCS && !has_groups && !settings->extend)
        return PX_REFUSE(job, "--null ptcs depends on each group's own samples, so it needs --sets "
                              "SETS or --group A,B,...");
    if (!has_groups && !groups->max_size && !settings->extend)
        return PX_REFUSE(job, "say what to build: --max-size N for all sizes up to N, or --sets "
                              "SETS for what those groups need");
    return PX_OK;
}

static px_status list_keys(px_job *job, const px_coreg_data *data,
                           const px_group_settings *settings, px_null_keys *keys)
{
    for (size_t n = settings->min_size;
         data->source.kind != PX_NULL_PTCS && n <= settings->max_size; n++)
        for (size_t t = data->source.min_samples; t <= data->matrix.n_samples; t++)
            PX_PUSH(job->pool, keys->items, keys->count) = (px_null_key){.n = n, .t = t};
    if (!settings->sets && !settings->group)
        return PX_OK;
    px_groups groups;
    PX_TRY(px_coreg_groups(job, data, settings, &groups));
    for (const px_group *group = groups.items; group < groups.items + groups.count; group++)
        if (!group->status)
            PX_PUSH(job->pool, keys->items, keys->count) =
                (px_null_key){.n = group->n, .t = group->t, .samples = group->samples};
    if (keys->count == 0)
        return PX_REFUSE(job,
                         "%s: none of the groups can be tested on %s, so there is nothing to "
                         "build; 'plexome coreg' says why",
                         settings->sets ? settings->sets : "--group", job->input);
    return PX_OK;
}

/* Stores that will be joined: the one to extend, and scratch files beside --out. */
typedef struct {
    const px_null_source *source;
    const px_null_header *header;
    px_pool *pool; /* of the scratch files */
    px_null_store *stores[MOST_PARTS];
    size_t count, n_drawn;
} part_list;

static px_status fill(px_job *job, const px_null_source *source, const px_null_header *header,
                      px_null_portion portion, size_t part, px_draft *draft, px_null_writer *writer)
{
    if (header->tail)
        return px_null_summarise(job, source, portion, px_null_n_best(header), writer);
    size_t n_done;
    PX_TRY(px_take_over_unfinished(job, portion, part, draft, writer, &n_done));
    return px_null_fill(job, source, portion, n_done, writer);
}

/* Writes `portion` as one more part; without it, joins all parts into one. */
static px_status add_part(px_job *job, part_list *parts, const px_null_portion *portion)
{
    px_io io = {.pool = portion ? parts->pool : px_pool_new(job->pool),
                .error = job->error,
                .notes = &job->notes};
    px_io *lasting = PX_COPY(io.pool, px_io, &io, 1);
    px_draft draft;
    px_null_writer *writer;
    PX_TRY(px_draft_beside(lasting, job->common.out, &draft));
    PX_TRY(px_null_store_create(lasting, draft, parts->header, &writer));
    if (portion) {
        PX_TRY(fill(job, parts->source, parts->header, *portion, ++parts->n_drawn, &draft, writer));
    } else {
        PX_TRY(px_null_join(parts->pool, parts->stores, parts->count, writer));
        px_pool_free(parts->pool);
        parts->pool = io.pool;
        parts->count = 0;
    }
    return px_null_store_open(lasting, draft.path, &parts->stores[parts->count++]);
}

/* Scores are held twice while they are sorted, and the sort needs room of its own. */
static size_t draws_that_fit(const px_job *job, const px_null_source *source,
                             const px_null_header *header, px_null_keys keys)
{
    if (header->tail)
        return header->draws;
    return px_max(job->common.memory / 4 / px_null_draw_bytes(source, keys.items[keys.count - 1].n),
                  1);
}

static px_status add_parts(px_job *job, part_list *parts, px_null_portion all)
{
    for (px_null_portion next = all; all.keys.count > 0 && next.first < all.end;
         next.first = next.end) {
        next.end = px_min(next.first + draws_that_fit(job, parts->source, parts->header, all.keys),
                          all.end);
        if (parts->count == MOST_PARTS)
            PX_TRY(add_part(job, parts, NULL));
        PX_TRY(add_part(job, parts, &next));
    }
    return PX_OK;
}

/* Further draws for the keys that `old` has, which leaves in `keys` only those that it lacks. */
static px_status top_up(px_job *job, part_list *parts, px_null_store *old, px_null_keys *keys)
{
    size_t n_new = 0;
    for (size_t k = 0; k < keys->count; k++)
        if (!px_null_keys_find(old->keys, &keys->items[k], old->header.n_words))
            keys->items[n_new++] = keys->items[k];
    keys->count = n_new;
    if (n_new == 0 && old->header.draws == parts->header->draws)
        PX_SAY(job, PX_WARNING, "%s: it already has all that was asked for", old->file->path);
    parts->stores[parts->count++] = old;
    const px_null_keys own = {.items =
                                  PX_COPY(job->pool, px_null_key, old->keys.items, old->keys.count),
                              .count = old->keys.count};
    return add_parts(
        job, parts,
        (px_null_portion){.keys = own, .first = old->header.draws, .end = parts->header->draws});
}

static px_status write_database(px_job *job, const px_null_source *source,
                                const px_null_header *header, px_null_keys keys, px_null_store *old,
                                px_draft *draft)
{
    px_null_portion portion = {.keys = keys,
                               .first = header->draws * (header->shard - 1) / header->n_shards,
                               .end = header->draws * header->shard / header->n_shards};
    px_null_writer *writer;
    PX_TRY(px_null_store_create(&job->io, *draft, header, &writer));
    if (!old && portion.end - portion.first <= draws_that_fit(job, source, header, keys))
        return fill(job, source, header, portion, 0, draft, writer);
    part_list parts = {.source = source, .header = header, .pool = px_pool_new(job->pool)};
    if (old)
        PX_TRY(top_up(job, &parts, old, &portion.keys));
    PX_TRY(add_parts(job, &parts, portion));
    PX_TRY(px_null_join(parts.pool, parts.stores, parts.count, writer));
    px_pool_free(parts.pool);
    return PX_OK;
}

static px_status check_extensible(px_job *job, const px_coreg_data *data, const px_null_store *old,
                                  const px_null_header *header)
{
    PX_TRY(px_null_check_fit(job, old, header, "this run", PX_FIT_TO_JOIN));
    PX_TRY(px_null_check_whole(job, old));
    if (header->draws < old->header.draws)
        return PX_REFUSE(job,
                         "%s: it has --draws %zu already, and --extend cannot lower that to %zu",
                         old->file->path, old->header.draws, header->draws);
    for (const px_null_key *key = old->keys.items; key < old->keys.items + old->keys.count; key++) {
        size_t n_listed = 0;
        for (size_t j = 0; j < 64 * header->n_words; j++)
            n_listed += (key->samples[j / 64] >> j % 64 & 1) *
                        (j < data->matrix.n_samples ? 1 : key->t + 1);
        if (key->n > PX_LARGEST_GROUP || key->t < data->source.min_samples ||
            key->t > data->matrix.n_samples || (header->n_words && n_listed != key->t))
            return PX_HDF_FAIL(old->hdf, "keys", "a key does not fit the matrix");
    }
    return PX_OK;
}

/* A database records all that decides it, so a job that finished is known by its file alone. */
static bool is_built_already(px_job *job, const px_null_header *header, px_null_keys keys)
{
    px_error ignored;
    px_job trial = {.pool = px_pool_new(job->pool), .error = &ignored};
    trial.notes.pool = trial.pool;
    trial.io = (px_io){.pool = trial.pool, .error = &ignored, .notes = &trial.notes};
    px_null_store *store;
    bool is_same = px_null_store_open(&trial.io, job->common.out, &store) == PX_OK &&
                   px_null_check_fit(&trial, store, header, "", PX_FIT_TO_JOIN) == PX_OK &&
                   store->header.draws == header->draws && store->header.shard == header->shard &&
                   store->header.n_shards == header->n_shards && store->keys.count == keys.count;
    for (size_t k = 0; is_same && k < keys.count; k++)
        is_same = px_null_keys_find(store->keys, &keys.items[k], header->n_words) != NULL;
    px_pool_free(trial.pool);
    return is_same;
}

static px_status build(px_job *job, const void *values)
{
    const build_settings *settings = values;
    px_coreg_data data;
    px_null_store *old = NULL;
    PX_TRY(check_request(job, settings));
    if (settings->extend)
        PX_TRY(px_null_store_open(&job->io, settings->extend, &old));
    PX_TRY(px_coreg_load(job, &settings->null, &data));
    const size_t usual_draws = settings->null.kind == PX_NULL_PCS ? PCS_DRAWS : OTHER_DRAWS;
    px_null_header header = px_null_header_of(job, &data, settings->null.draws);
    if (header.draws == 0)
        header.draws = old ? old->header.draws : usual_draws;
    header.tail = old && !settings->tail ? old->header.tail : settings->tail;
    if (settings->shard)
        PX_TRY(parse_shard(job, settings->shard, &header));
    if (old)
        PX_TRY(check_extensible(job, &data, old, &header));
    px_null_keys keys = {0};
    PX_TRY(list_keys(job, &data, &settings->groups, &keys));
    px_null_keys_sort(&keys, header.n_words);
    if (job->common.resume && !old && is_built_already(job, &header, keys)) {
        PX_SAY(job, PX_NOTE, "%s is finished already, from the same inputs and options",
               job->common.out);
        return PX_OK;
    }

    /* The old database stays whole until its successor, which holds all of it, takes its name. */
    px_draft draft;
    const char *out = job->common.out;
    PX_TRY(old && px_is_same_file(old->file, out)
               ? px_draft_beside(&job->io, out, &draft)
               : px_draft_begin(&job->io, out, job->common.force, &draft));
    const px_abundances *drawable = &data.source.matrix;
    px_runtime_pin(job->runtime, drawable->values, drawable->n_rows * drawable->n_samples,
                   sizeof(double));
    PX_TRY(write_database(job, &data.source, &header, keys, old, &draft));
    px_runtime_unpin(job->runtime, drawable->values);
    return px_null_publish(job, draft);
}

static px_status run(px_job *job, const void *values)
{
    const px_status status = build(job, values);
    px_remove_unfinished(job, status);
    return status;
}

static px_estimate estimate(const void *values, px_workload *load)
{
    const build_settings *settings = values;
    const px_draw_cost once = px_cost_of_stored_draw(&settings->groups, &settings->null, load);
    const char *slash = settings->shard ? strchr(settings->shard, '/') : NULL;
    const size_t usual = settings->null.kind == PX_NULL_PCS ? PCS_DRAWS : OTHER_DRAWS;
    const double draws = once.sample_counts *
                         (double)(settings->null.draws ? settings->null.draws : usual) /
                         (slash ? fmax(strtod(slash + 1, NULL), 1) : 1),
                 written = 4 * once.scores * draws;
    if (settings->tail) {
        const double summaries =
            once.nulls * once.sample_counts * (1.9e6 + 32 * (double)settings->tail);
        return (px_estimate){.serial_seconds = 3e-9 * summaries,
                             .parallel_seconds = once.seconds * draws + 1e-8 * once.scores * draws,
                             .bytes = fmin(8 * summaries, fmin(5e8, load->memory)),
                             .written_bytes = summaries};
    }
    return (px_estimate){.serial_seconds = 2e-9 * written,
                         .parallel_seconds = once.seconds * draws + 1e-8 * written,
                         .bytes = fmin(0.7 * written, fmin(2e8, load->memory)),
                         .written_bytes = written};
}

const px_command px_null_build_command = {
    .name = "null build",
    .input = {.name = "MATRIX", .path = PX_PATH_MATRIX},
    .summary = "store the scores of random groups, for 'coreg --null-db'",
    .description =
        "Draws random groups from MATRIX once, and stores their sorted scores. --max-size builds "
        "every size from --min-size up to it; --sets builds what those groups need. --draws is "
        "5000 for each rung under pcs, and otherwise 10000. With --tail the file does not grow "
        "with the draws.",
    .example = "tissues.tsv --log --max-size 20 --out null.h5",
    .output = PX_WRITES_FILE,
    .settings_size = sizeof(build_settings),
    .groups = {{px_group_options, FIELD(groups)}, {px_null_options, FIELD(null)}, {OPTIONS, 0}},
    .kinds = {&px_null_scores_kind, &px_null_sort_kind, &px_null_grid_kind, &px_null_summary_kind},
    .run = run,
    .product = "null.h5",
    .estimate = estimate,
};
