#include "tests/support/harness.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "kernels/base/text.h"
#include "tests/support/runner.h"

enum { MOST_FAILURES_SHOWN = 10, EXIT_SKIPPED = 77 };

/* CUnit's test functions take no argument, so the running test is found here. */
static struct {
    const test_case *next;
    size_t n_checks, n_failures, n_skips;
} run;

void test_pass(void)
{
    run.n_checks++;
    runner_pass();
}

void test_fail(const char *file, unsigned line, const char *condition, const char *format, ...)
{
    run.n_checks++;
    if (run.n_failures++ >= MOST_FAILURES_SHOWN)
        return;
    px_pool *pool = px_pool_new(NULL);
    va_list arguments;
    va_start(arguments, format);
    const char *message = px_format(pool, "%s: %s", condition, px_vformat(pool, format, arguments));
    va_end(arguments);
    runner_fail(file, line, message);
    px_pool_free(pool);
}

static void run_next(void)
{
    const size_t earlier_skips = run.n_skips;
    run.n_checks = run.n_failures = 0;
    px_pool *pool = px_pool_new(NULL);
    (run.next++)->run(pool);
    px_pool_free(pool);
    if (run.n_checks == 0 && run.n_skips == earlier_skips)
        runner_fail(__FILE__, __LINE__, "the test checked nothing");
}

int test_run_all(const test_case *cases, size_t count)
{
    run.next = cases;
    if (!runner_run(cases, count, run_next))
        return EXIT_FAILURE;
    return run.n_skips > 0 ? EXIT_SKIPPED : EXIT_SUCCESS;
}

const char *test_reference_path(px_pool *pool, const char *name)
{
    const char *folder = getenv("PLEXOME_SHARED");
    const char *path = px_format(pool, "%s/%s", folder ? folder : "../shared", name);
    if (access(path, R_OK) == 0)
        return path;
    printf("skipped, for want of %s ... ", path);
    run.n_skips++;
    return NULL;
}

bool is_near(double actual, double expected, double tolerance)
{
    return actual == expected || (isnan(actual) && isnan(expected)) ||
           fabs(actual - expected) <= tolerance;
}
