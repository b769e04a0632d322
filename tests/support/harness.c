#include "tests/support/harness.h"

#include <CUnit/Basic.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "kernels/base/text.h"

enum { MOST_FAILURES_SHOWN = 10, EXIT_SKIPPED = 77 };

/* CUnit's test functions take no argument, so the running test is found here. */
static struct {
    const test_case *next;
    size_t n_checks, n_failures, n_skips;
} run;

void test_pass(void)
{
    run.n_checks++;
    CU_PASS("check");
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
    CU_assertImplementation(CU_FALSE, line, message, file, "", CU_FALSE);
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
        CU_FAIL("the test checked nothing");
}

int test_run_all(const test_case *cases, size_t count)
{
    CU_set_error_action(CUEA_ABORT);
    CU_initialize_registry();
    CU_pSuite suite = CU_add_suite("plexome", NULL, NULL);
    for (size_t i = 0; i < count; i++)
        CU_add_test(suite, cases[i].name, run_next);
    run.next = cases;
    CU_basic_set_mode(CU_BRM_VERBOSE);
    CU_basic_run_tests();
    const bool failed = CU_get_number_of_failure_records() > 0;
    CU_cleanup_registry();
    if (failed)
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
