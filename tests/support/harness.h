/* harness.h - named tests on CUnit, with failures that explain themselves.
 *
 * A test is `static void name(px_pool *pool)`; its pool is freed after it. A file ends with
 * TEST_MAIN(TEST(name), ...). A test that checks nothing fails. */
#ifndef PX_TESTS_HARNESS_H
#define PX_TESTS_HARNESS_H

#include "kernels/base/pool.h"

typedef struct {
    const char *name;
    void (*run)(px_pool *pool);
} test_case;

/* The message's arguments are evaluated only on failure. */
#define CHECK(condition, ...) \
    ((condition) ? test_pass() : test_fail(__FILE__, __LINE__, #condition, __VA_ARGS__))

/* As CHECK, but leaves the function on failure: for what later checks depend on. */
#define REQUIRE(condition, ...)                                     \
    do {                                                            \
        if (!(condition)) {                                         \
            test_fail(__FILE__, __LINE__, #condition, __VA_ARGS__); \
            return;                                                 \
        }                                                           \
        test_pass();                                                \
    } while (0)

#define TEST(function) ((test_case){#function, function})
#define TEST_MAIN(...)                               \
    int main(void)                                   \
    {                                                \
        const test_case cases[] = {__VA_ARGS__};     \
        return test_run_all(cases, PX_COUNT(cases)); \
    }

void test_pass(void);
PX_PRINTF(4, 5)
void test_fail(const char *file, unsigned line, const char *condition, const char *format, ...);
/* The exit status: 1 if a test failed, else 77 if one was skipped, else 0. */
int test_run_all(const test_case *cases, size_t count);

/* The path of `name` in the reference folder. If it is not there, marks the running test as
 * skipped and gives NULL; the test should then return. */
const char *test_reference_path(px_pool *pool, const char *name);

/* Equal, both NaN, or at most `tolerance` apart. */
bool is_near(double actual, double expected, double tolerance);

#endif
