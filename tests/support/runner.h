/* runner.h - lists the tests as they run, and their failures. */
#ifndef PX_TESTS_RUNNER_H
#define PX_TESTS_RUNNER_H

#include "tests/support/harness.h"

void runner_pass(void);
void runner_fail(const char *file, unsigned line, const char *message);
/* Calls `run_next` once for each case. False if there was a failure. */
bool runner_run(const test_case *cases, size_t count, void (*run_next)(void));

#endif
