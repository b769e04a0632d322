#include "engine/runtime/crew.h"

#include <pthread.h>
#include <time.h>

#include "engine/runtime/runtime.h"

typedef struct {
    px_batch *first, *last;
    pthread_cond_t changed;
} queue;

struct px_crew {
    px_crew_work work;
    pthread_t *threads;
    size_t n_threads;
    pthread_mutex_t lock; /* guards all that follows */
    queue waiting, finished;
    bool is_stopping;
};

static void push(px_crew *crew, queue *line, px_batch *batch)
{
    pthread_mutex_lock(&crew->lock);
    batch->next = NULL;
    *(line->first ? &line->last->next : &line->first) = batch;
    line->last = batch;
    pthread_mutex_unlock(&crew->lock);
    pthread_cond_signal(&line->changed);
}

static px_batch *pop(queue *line)
{
    px_batch *batch = line->first;
    if (batch)
        line->first = batch->next;
    return batch;
}

static void *work_until_stopped(void *argument)
{
    px_crew *crew = argument;
    for (;;) {
        pthread_mutex_lock(&crew->lock);
        while (!crew->waiting.first && !crew->is_stopping)
            pthread_cond_wait(&crew->waiting.changed, &crew->lock);
        px_batch *batch = pop(&crew->waiting);
        pthread_mutex_unlock(&crew->lock);
        if (!batch)
            return NULL;
        crew->work.run(crew->work.context, batch);
        push(crew, &crew->finished, batch);
    }
}

px_crew *px_crew_start(px_pool *pool, size_t n_threads, px_crew_work work)
{
    px_crew *crew = PX_NEW(pool, px_crew, 1);
    crew->work = work;
    crew->threads = PX_NEW(pool, pthread_t, n_threads);
    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_mutex_init(&crew->lock, NULL);
    pthread_cond_init(&crew->waiting.changed, &monotonic);
    pthread_cond_init(&crew->finished.changed, &monotonic);
    pthread_condattr_destroy(&monotonic);
    while (crew->n_threads < n_threads &&
           pthread_create(&crew->threads[crew->n_threads], NULL, work_until_stopped, crew) == 0)
        crew->n_threads++;
    return crew;
}

void px_crew_submit(px_crew *crew, px_batch *batch)
{
    push(crew, &crew->waiting, batch);
}

px_batch *px_crew_collect(px_crew *crew, double seconds)
{
    px_batch *batch = crew->n_threads == 0 ? pop(&crew->waiting) : NULL;
    if (batch) {
        crew->work.run(crew->work.context, batch);
        return batch;
    }
    const double end = px_now() + seconds;
    const struct timespec deadline = {(time_t)end, (long)((end - (double)(time_t)end) * 1e9)};
    pthread_mutex_lock(&crew->lock);
    if (!crew->finished.first && seconds > 0)
        pthread_cond_timedwait(&crew->finished.changed, &crew->lock, &deadline);
    batch = pop(&crew->finished);
    pthread_mutex_unlock(&crew->lock);
    return batch;
}

void px_crew_stop(px_crew *crew)
{
    pthread_mutex_lock(&crew->lock);
    crew->is_stopping = true;
    pthread_mutex_unlock(&crew->lock);
    pthread_cond_broadcast(&crew->waiting.changed);
    for (size_t i = 0; i < crew->n_threads; i++)
        pthread_join(crew->threads[i], NULL);
    pthread_cond_destroy(&crew->waiting.changed);
    pthread_cond_destroy(&crew->finished.changed);
    pthread_mutex_destroy(&crew->lock);
}
