#include "engine/command/early_tables.h"

#include "engine/runtime/background.h"
#include "io/results/result_store.h"
#include "io/results/tsv.h"

struct px_early_tables {
    px_job *job;
    px_pool *pool;
    px_results results; /* those being written */
    px_draft *drafts;
    px_hdf *store;
    px_pool *storing_pool;
    px_background *writing, *storing;
};

px_early_tables *px_early_tables_new(px_job *job, px_pool *pool)
{
    const px_early_tables early = {.job = job, .pool = pool, .storing_pool = px_pool_new(pool)};
    return PX_COPY(pool, px_early_tables, &early, 1);
}

static px_status write_texts(const void *input, const px_background *background, px_error *error)
{
    const px_early_tables *early = input;
    px_io io = {.pool = px_pool_new(NULL), .error = error};
    px_status status = PX_OK;
    for (size_t i = 0; i < early->results.n_tables && status == PX_OK; i++) {
        status = px_tsv_write(&io, early->drafts[i], early->results.tables[i]);
        if (status == PX_OK && px_background_has_thread(background))
            status = px_draft_sync(&io, early->drafts[i]);
    }
    px_pool_free(io.pool);
    return status;
}

/* A failure shows when the store is closed. */
static px_status store_tables(const void *input, const px_background *background, px_error *error)
{
    (void)background;
    (void)error;
    const px_early_tables *early = input;
    px_hdf_lock();
    px_result_store_add(early->storing_pool, early->store, &early->results);
    px_hdf_unlock();
    return PX_OK;
}

px_status px_early_tables_write(px_early_tables *early)
{
    px_job *job = early->job;
    PX_TRY(px_early_tables_wait(early));
    const size_t count = job->n_tables - job->n_appendices - job->n_early_tables;
    early->results = (px_results){
        .tables = PX_COPY(early->pool, px_table *, job->tables + job->n_early_tables, count),
        .n_tables = count};
    early->drafts = PX_NEW(early->pool, px_draft, count);
    for (size_t i = 0; i < count; i++)
        PX_TRY(px_job_draft_table(job, early->results.tables[i], &early->drafts[i]));
    PX_TRY(px_job_result_store(job, &early->store));
    job->n_early_tables += count;
    early->writing = px_background_start(job->runtime, early->pool, write_texts, early);
    early->storing = px_background_start(job->runtime, early->pool, store_tables, early);
    px_job_mark(job, "early tables");
    return PX_OK;
}

px_status px_early_tables_wait(px_early_tables *early)
{
    px_job *job = early->job;
    if (!early->writing)
        return PX_OK;
    PX_TRY(px_background_wait(early->writing, job->error));
    px_job_mark(job, "early tables");
    PX_TRY(px_background_wait(early->storing, job->error));
    px_job_mark(job, "early results.h5");
    return PX_OK;
}
