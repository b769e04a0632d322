#include "tests/support/runner.h"

#ifndef PX_WITHOUT_CUNIT
#include <CUnit/Basic.h>

void runner_pass(void)
{
    CU_PASS("check");
}

void runner_fail(const char *file, unsigned line, const char *message)
{
    CU_assertImplementation(CU_FALSE, line, message, file, "", CU_FALSE);
}

bool runner_run(const test_case *cases, size_t count, void (*run_next)(void))
{
    CU_set_error_action(CUEA_ABORT);
    CU_initialize_registry();
    CU_pSuite suite = CU_add_suite("plexome", NULL, NULL);
    for (size_t i = 0; i < count; i++)
        CU_add_test(suite, cases[i].name, run_next);
    CU_basic_set_mode(CU_BRM_VERBOSE);
    CU_basic_run_tests();
    const bool passed = CU_get_number_of_failure_records() == 0;
    CU_cleanup_registry();
    return passed;
}

#else /* a cross-compiler comes with no library but the C library */
#include <stdio.h>

static bool has_failed;

void runner_pass(void)
{
}

void runner_fail(const char *file, unsigned line, const char *message)
{
    printf("    FAILED at %s:%u: %s\n", file, line, message);
    has_failed = true;
}

bool runner_run(const test_case *cases, size_t count, void (*run_next)(void))
{
    for (size_t i = 0; i < count; i++) {
        printf("  Test: %s\n", cases[i].name);
        fflush(stdout);
        run_next();
    }
    return !has_failed;
}
#endif
