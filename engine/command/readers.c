#include "engine/command/readers.h"

#include "io/text/parts.h"

typedef struct {
    px_io_threads threads;
    px_job *job;
    size_t most;
    void (*work)(void *state);
    void *state;
} readers;

static px_status run_reader(const void *input, px_task *task)
{
    (void)task;
    const readers *all = input;
    all->work(all->state);
    return PX_OK;
}

static px_status run_readers(void *owner, size_t most, void (*work)(void *state), void *state)
{
    static const px_task_kind kind = {.name = "reading", .run = run_reader};
    readers *all = owner;
    all->work = work;
    all->state = state;
    return px_job_run(all->job,
                      &(px_stage){.kind = &kind, .input = all, .n_tasks = px_min(most, all->most)});
}

const px_io_threads *px_reading_threads(px_job *job, size_t most)
{
    const size_t n_threads = px_runtime_threads(job->runtime);
    if (n_threads == 1)
        return NULL;
    readers *all = PX_NEW(job->pool, readers, 1);
    *all = (readers){.threads = {run_readers, all}, .job = job, .most = px_min(most, n_threads)};
    return &all->threads;
}
