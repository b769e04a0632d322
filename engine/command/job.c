#include "engine/command/job.h"

#include <malloc.h>

#include "engine/runtime/background.h"
#include "io/results/result_store.h"

px_job *px_job_new(px_pool *pool, px_runtime *runtime, px_error *error)
{
    px_job *job = PX_NEW(pool, px_job, 1);
    *job = (px_job){.pool = pool,
                    .error = error,
                    .io = {.pool = pool, .error = error, .notes = &job->notes},
                    .notes = {.pool = pool},
                    .runtime = runtime,
                    .usual_isa = PX_ISA_COUNT,
                    .views = {.is_known = true},
                    .last_mark = px_now(),
                    .thread_seconds = px_thread_seconds(),
                    .process_seconds = px_process_seconds()};
    return job;
}

/* Each thread's heap keeps tens of megabytes that no other can use, which a small job cannot spare.
 */
static void limit_heaps(size_t memory)
{
    enum { MEMORY_FOR_EACH = 256 << 20, MOST_LIMITED = 8 };
    if (memory / MEMORY_FOR_EACH < MOST_LIMITED)
        mallopt(M_ARENA_MAX, (int)px_max(1, memory / MEMORY_FOR_EACH));
}

px_status px_job_configure(px_job *job)
{
    const px_common_settings *common = &job->common;
    limit_heaps(common->memory);
    const px_isa isa = common->isa == PX_ISA_COUNT ? job->usual_isa : common->isa;
    return px_runtime_configure(
        job->runtime,
        (px_runtime_settings){common->threads, isa, common->quiet, common->memory / 8}, job->error);
}

void px_job_add_table(px_job *job, px_table *table)
{
    PX_PUSH(job->pool, job->tables, job->n_tables) = table;
    px_table **place = job->tables + job->n_tables - 1;
    for (size_t i = 0; i < job->n_appendices; i++, place--)
        *place = place[-1];
    *place = table;
}

px_table *px_job_table(px_job *job, const char *name, size_t n_rows)
{
    px_table *table = px_table_new(job->pool, name, n_rows);
    px_job_add_table(job, table);
    return table;
}

px_table *px_job_rows(px_job *job, const char *name, const char *columns)
{
    px_table *table = px_table_with_columns(job->pool, name, columns);
    px_job_add_table(job, table);
    return table;
}

px_table *px_job_view(px_job *job, const char *name, const char *columns)
{
    px_table *table = px_table_with_columns(job->pool, name, columns);
    PX_PUSH(job->pool, job->views.tables, job->views.n_tables) = table;
    return table;
}

float *px_job_view_matrix(px_job *job, const char *name, size_t n_rows, size_t n_columns)
{
    float *values = PX_MATRIX(job->pool, float, n_rows, n_columns);
    if (n_rows * n_columns > 0)
        PX_PUSH(job->pool, job->views.matrices, job->views.n_matrices) =
            (px_view_matrix){name, n_rows, n_columns, values};
    return values;
}

px_status px_job_draft_table(px_job *job, const px_table *table, px_draft *out)
{
    return px_folder_draft(job->folder, px_format(job->pool, "%s.tsv", table->name), out);
}

px_status px_job_result_store(px_job *job, px_hdf **out)
{
    if (!job->result_store) {
        px_draft draft;
        PX_TRY(px_folder_draft(job->folder, "results.h5", &draft));
        px_io *io = PX_NEW(job->pool, px_io, 1); /* other threads will use its pool */
        *io = (px_io){.pool = px_pool_new(job->pool), .error = job->error};
        px_hdf_lock();
        const px_status status = px_result_store_create(io, draft, &job->result_store);
        px_hdf_unlock();
        PX_TRY(status);
    }
    *out = job->result_store;
    return PX_OK;
}

px_status px_job_write_text(px_job *job, const char *name, const char *text)
{
    px_draft draft;
    PX_TRY(px_folder_draft(job->folder, name, &draft));
    return px_draft_write_text(&job->io, draft, text);
}

static px_timing *timing_of(px_job *job, const char *name)
{
    for (size_t step = 0; step < job->n_timings; step++)
        if (px_text_equal(job->timings[step].name, name))
            return &job->timings[step];
    PX_PUSH(job->pool, job->timings, job->n_timings) = (px_timing){.name = name};
    return &job->timings[job->n_timings - 1];
}

void px_job_mark(px_job *job, const char *name)
{
    const double now = px_now(), thread = px_thread_seconds(), process = px_process_seconds();
    px_timing *timing = timing_of(job, name);
    timing->seconds += now - job->last_mark;
    if (px_background_is_open(job->runtime))
        timing->seconds_beside_background += now - job->last_mark;
    px_processor_seconds *used = &timing->costs.processor;
    used->serial += thread - job->thread_seconds;
    used->rank_zero += process - job->process_seconds;
    used->background += px_background_take_seconds(job->runtime);
    job->last_mark = now;
    job->thread_seconds = thread;
    job->process_seconds = process;
}

px_status px_job_run(px_job *job, const px_stage *stage)
{
    if (job->before_stage)
        PX_TRY(job->before_stage(job));
    px_costs *costs = &timing_of(job, stage->kind->name)->costs;
    const double serial_until = px_thread_seconds();
    PX_TRY(px_runtime_run(job->runtime, stage, costs, job->error));
    job->thread_seconds += px_thread_seconds() - serial_until;
    px_job_mark(job, stage->kind->name);
    return PX_OK;
}
