/* What a database records of its making, and whether another run fits it. */
#include <math.h>
#include <stdlib.h>

#include "engine/analyses/coreg/null/database.h"

/* Settings come before the matrix, since --log and --center also change its checksum. */
static const char *const NAMES[] = {
    "null",  "log",       "center", "min-samples", "farms-weight", "farms-mu", "legacy-farms",
    "batch", "covariate", "matrix", "background",  "seed",         "isa",      "version"};
enum { BATCH = 7, COVARIATE, MATRIX, SEED = 11, VERSION = 13 };

/* The first release with today's scores. Raise it with any change that moves a bit of one, so that
 * only then old databases cannot be extended. */
static const char SCORES_SINCE[] = "0.1.0";

/* In single precision, as the scores are, so that another maths library's last digit of a
 * logarithm does not make it another matrix. */
static const char *describe_matrix(px_pool *pool, const px_abundances *matrix)
{
    const size_t count = matrix->n_rows * matrix->n_samples;
    float *values = PX_NEW(pool, float, count);
    for (size_t i = 0; i < count; i++)
        values[i] = isnan(matrix->values[i]) ? INFINITY : (float)matrix->values[i] + 0.0F;
    const char *checksum = px_checksum(pool, values, count * sizeof *values);
    px_release(values);
    return px_format(pool, "%zu x %zu, %s", matrix->n_rows, matrix->n_samples, checksum);
}

static const char *exact_text(px_pool *pool, double value)
{
    const char *text = px_format(pool, "%.15g", value);
    return strtod(text, NULL) == value ? text : px_format(pool, "%.17g", value);
}

px_null_header px_null_header_of(px_job *job, const px_coreg_data *data, size_t draws)
{
    px_pool *pool = job->pool;
    const px_null_settings *settings = data->settings;
    const char *values[PX_COUNT(NAMES)] = {
        px_null_names[settings->kind],
        settings->log ? "on" : "off",
        settings->center ? "on" : "off",
        px_format(pool, "%zu", settings->min_samples),
        exact_text(pool, settings->farms_weight),
        exact_text(pool, settings->farms_mu),
        settings->legacy_farms ? "on" : "off",
        settings->adjustments.batch ? settings->adjustments.batch : "none",
        settings->adjustments.covariate ? settings->adjustments.covariate : "none",
        describe_matrix(pool, &data->matrix),
        settings->background ? describe_matrix(pool, &data->source.matrix) : "none",
        px_format(pool, "%zu", job->common.seed),
        px_isa_name(px_runtime_kernels(job->runtime)->isa),
        SCORES_SINCE,
    };
    return (px_null_header){
        .names = {PX_COPY(pool, const char *, NAMES, PX_COUNT(NAMES)), PX_COUNT(NAMES)},
        .values = {PX_COPY(pool, const char *, values, PX_COUNT(NAMES)), PX_COUNT(NAMES)},
        .n_models = data->source.models.n_models,
        .n_words = settings->kind == PX_NULL_PTCS ? data->matrix.n_words : 0,
        .draws = draws,
        .shard = 1,
        .n_shards = 1};
}

const char *px_null_setting(const px_null_header *header, const char *name)
{
    const size_t place = px_find_name(header->names.items, header->names.count, name);
    if (place != PX_NONE)
        return header->values.items[place];
    /* Databases from before these options do not name them. */
    return px_text_equal(name, NAMES[BATCH]) || px_text_equal(name, NAMES[COVARIATE]) ? "none"
                                                                                      : "unknown";
}

static const char *describe_tail(px_pool *pool, const px_null_header *header)
{
    return header->tail ? px_format(pool, "--tail %zu", header->tail) : "no --tail";
}

px_status px_null_check_fit(px_job *job, const px_null_store *store, const px_null_header *wanted,
                            const char *whose, px_null_agreement fit)
{
    const char *path = store->file->path;
    for (size_t i = 0; i < (fit == PX_FIT_TO_QUERY ? SEED : PX_COUNT(NAMES)); i++) {
        const char *own = px_null_setting(&store->header, NAMES[i]),
                   *other = px_null_setting(wanted, NAMES[i]);
        if (px_text_equal(own, other))
            continue;
        const bool is_adjusted = !px_text_equal(px_null_setting(wanted, NAMES[BATCH]), "none") ||
                                 !px_text_equal(px_null_setting(wanted, NAMES[COVARIATE]), "none");
        if (i == MATRIX)
            return PX_REFUSE(
                job,
                "%s: it was built from another matrix, or other columns%s: its size and "
                "checksum are %.80s, and %s has %.80s",
                path, is_adjusted ? ", batches or covariates" : "", own, whose, other);
        const char *dashes = i == VERSION ? "" : "--";
        return PX_REFUSE(job, "%s: it was built with %s%s %.80s, and %s has %s%s %.80s", path,
                         dashes, NAMES[i], own, whose, dashes, NAMES[i], other);
    }
    if (fit == PX_FIT_TO_JOIN && store->header.tail != wanted->tail)
        return PX_REFUSE(job, "%s: it was built with %s, and %s has %s", path,
                         describe_tail(job->pool, &store->header), whose,
                         describe_tail(job->pool, wanted));
    if (store->header.n_models != wanted->n_models || store->header.n_words != wanted->n_words)
        return PX_HDF_FAIL(store->hdf, "plan", "it contradicts the settings");
    return PX_OK;
}

px_status px_null_check_whole(px_job *job, const px_null_store *store)
{
    if (store->header.n_shards > 1)
        return PX_REFUSE(
            job, "%s: this is only shard %zu/%zu; join the shards with 'plexome null merge'",
            store->file->path, store->header.shard, store->header.n_shards);
    return PX_OK;
}

px_status px_null_publish(px_job *job, px_draft draft)
{
    px_null_store *store;
    PX_TRY(px_null_store_open(&job->io, draft.path, &store));
    PX_TRY(px_draft_sync(&job->io, draft));
    PX_TRY(px_draft_publish(&job->io, draft));
    const px_null_keys keys = store->keys;
    PX_SAY(job, PX_FINDING,
           "%s %zu scores under %zu keys, for groups of %zu to %zu proteins, as %s",
           store->header.tail ? "Summarised" : "Stored", store->n_scores, keys.count,
           keys.items[0].n, keys.items[keys.count - 1].n, draft.target);
    return PX_OK;
}
