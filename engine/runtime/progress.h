/* progress.h - a stage's progress on standard error: a bar on a terminal, sparse lines in a log. */
#ifndef PX_RUNTIME_PROGRESS_H
#define PX_RUNTIME_PROGRESS_H

#include "kernels/base/status.h"

typedef struct {
    const char *name;
    size_t total;
    double start, next_report;
    bool is_terminal, is_drawn;
} px_progress;

/* A short stage shows nothing. */
px_progress px_progress_begin(const char *name, size_t total, bool quiet);
void px_progress_update(px_progress *progress, size_t done);
void px_progress_end(const px_progress *progress);

#endif
