/* driver.h - what the drivers share: arguments, files of raw doubles, and a clock. */
#ifndef PX_BENCHMARKS_DRIVER_H
#define PX_BENCHMARKS_DRIVER_H

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "kernels/base/pool.h"

static inline _Noreturn void give_up(const char *problem, const char *subject)
{
    (void)fprintf(stderr, "%s: %s\n", problem, subject);
    exit(EXIT_FAILURE);
}

static inline size_t count_from(const char *word)
{
    char *end = NULL;
    const long count = strtol(word, &end, 10);
    if (count < 1 || *end)
        give_up("not a positive number", word);
    return (size_t)count;
}

static inline double *read_doubles(px_pool *pool, const char *path, size_t count)
{
    double *values = PX_NEW(pool, double, count);
    FILE *file = fopen(path, "rb");
    if (!file || fread(values, sizeof *values, count, file) != count || fclose(file))
        give_up("cannot read", path);
    return values;
}

static inline void write_doubles(const char *path, const double *values, size_t count)
{
    FILE *file = fopen(path, "wb");
    if (!file || fwrite(values, sizeof *values, count, file) != count || fclose(file))
        give_up("cannot write", path);
}

static inline double processor_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* The mean over enough passes to be well above the clock's noise. */
static inline double seconds_per_pass(void (*pass)(const void *job), const void *job)
{
    const double long_enough = 0.2, start = processor_seconds();
    double elapsed = 0;
    size_t n_passes = 0;
    do {
        pass(job);
        n_passes++;
        elapsed = processor_seconds() - start;
    } while (elapsed < long_enough);
    return elapsed / (double)n_passes;
}

#endif
