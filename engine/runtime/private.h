/* private.h - what the coordinator and the workers share. */
#ifndef PX_RUNTIME_PRIVATE_H
#define PX_RUNTIME_PRIVATE_H

#include "engine/runtime/cluster.h"
#include "engine/runtime/journal.h"
#include "engine/runtime/runtime.h"

typedef struct {
    const void *original; /* its address on rank 0, which serves as its name everywhere */
    void *copy;
    px_pool *pool; /* holds the copy */
} px_pinned;

struct px_runtime {
    px_pool *pool;
    px_cluster *cluster;
    const px_task_kind *const *kinds;
    size_t n_kinds;
    px_runtime_settings settings;
    px_pinned *pinned;
    size_t n_pinned;
    size_t shared_bytes;           /* since a stage last counted them */
    const px_task_kind *last_kind; /* that was spread */
    double last_task_seconds;
    px_journal *journal;
    double commit_interval, last_commit;
    size_t n_backgrounds;      /* that have not been waited for */
    double background_seconds; /* since px_background_take_seconds */
};

/* What rank 0 tells the others to do next. */
typedef struct {
    enum { PX_DO_STAGE, PX_DO_PIN, PX_DO_UNPIN, PX_DO_STOP } action;
    px_runtime_settings settings;
    size_t kind;
    const void *address;
    size_t size;
    px_status status;
} px_directive;

size_t px_threads_of(const px_runtime *runtime, size_t rank);
/* Collective: every rank gets its copy of rank 0's input, owned by `pool`. */
const void *px_share_input(px_runtime *runtime, px_pool *pool, const px_task_kind *kind,
                           const void *input);
/* Collective: the halves of px_runtime_pin and px_runtime_unpin that all ranks run. */
void px_keep_pinned(px_runtime *runtime, const void *original, size_t size);
void px_drop_pinned(px_runtime *runtime, const void *original);

#endif
