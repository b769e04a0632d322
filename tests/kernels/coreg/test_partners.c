#include <math.h>

#include "kernels/coreg/outliers.h"
#include "kernels/stats/random.h"
#include "kernels/stats/t_test.h"
#include "tests/support/harness.h"

enum { N = 600, T = 40, MODULE = 6, N_MODULES = 40 };

/* The first N_MODULES x MODULE rows form modules. Odd rows miss about a quarter of their values. */
static px_abundances simulated(px_pool *pool)
{
    px_random random = px_random_stream(1, PX_RANDOM_PARTNERS, 0);
    double *values = PX_MATRIX(pool, double, (size_t)N, T);
    for (size_t j = 0; j < T; j++) {
        const double effect = px_random_normal(&random);
        double factor = 0;
        for (size_t row = 0; row < N; row++) {
            if (row % MODULE == 0)
                factor = row / MODULE < N_MODULES ? 2 * px_random_normal(&random) : 0;
            const bool is_missing = row % 2 && px_random_below(&random, 4) == 0;
            values[row * T + j] = is_missing ? NAN : effect + factor + px_random_normal(&random);
        }
    }
    return px_abundances_new(pool, values, N, T);
}

/* Partial correlation given a constant, by eliminating the row's samples from a bordered C. */
static double direct_correlation(const px_partner_model *model, size_t row, const double *x,
                                 const double *y)
{
    double a[T + 3][T + 3] = {{0}};
    for (size_t i = 0; i < T; i++) {
        for (size_t j = 0; j < T; j++)
            a[i][j] = model->covariance[i * T + j];
        a[i][T] = a[T][i] = 1;
        a[i][T + 1] = a[T + 1][i] = x[i];
        a[i][T + 2] = a[T + 2][i] = y[i];
    }
    for (size_t k = 0; k <= T; k++) {
        if (k < T && isnan(model->matrix.values[row * T + k]))
            continue;
        for (size_t i = k + 1; i < T + 3; i++)
            for (size_t j = k + 1; j < T + 3; j++)
                a[i][j] -= a[i][k] * a[k][j] / a[k][k];
    }
    return -a[T + 1][T + 2] / sqrt(a[T + 1][T + 1] * a[T + 2][T + 2]);
}

static void fit_is_least_squares_on_the_rows_own_samples(px_pool *pool)
{
    px_abundances matrix = simulated(pool);
    /* Each row gets a mirror image, so that the samples have no effects to take off. */
    for (size_t i = 0; i < (size_t)N / 2 * T; i++)
        matrix.values[(size_t)N / 2 * T + i] = -matrix.values[i];
    matrix = px_abundances_new(pool, matrix.values, N, T);
    const px_partner_model model = px_partner_model_new(pool, &matrix);
    px_consensus sum = px_consensus_new(pool, &model, 1);
    px_fit_room room = px_fit_room_new(pool, &model, 1);
    px_consensus_add(&model, &sum, 0, 1, 0, 1);
    for (size_t row = 1; row < N / 2; row++) {
        double r;
        px_consensus_fit(&model, &sum, row, &room, &r);
        const double direct =
            direct_correlation(&model, row, matrix.values + row * T, matrix.values);
        CHECK(is_near(r, direct, 1e-9), "row %zu: %g, not %g", row, r, direct);
    }
}

static void finds_the_rest_of_a_module_in_any_batch(px_pool *pool)
{
    const px_abundances matrix = simulated(pool);
    const px_partner_model model = px_partner_model_new(pool, &matrix);
    const uint32_t rows[] = {0, 1, 2, 4, 6, 8, 9, 10};
    const px_members groups[] = {{rows, 4}, {rows + 4, 4}};
    const px_kernels *kernels = px_kernels_for(px_best_isa());
    px_partner_null *null = PX_NEW(pool, px_partner_null, 1);
    const px_partner_null *nulls[] = {null, null};
    px_partner_search search = {
        .groups = groups, .nulls = nulls, .n_groups = 2, .min_samples = 5, .most = 3};
    const px_outsiders *both = px_best_outsiders(pool, kernels, &model, search);
    search.n_groups = 1;
    for (size_t g = 0; g < 2; g++) {
        search.groups = groups + g;
        const px_outsiders *alone = px_best_outsiders(pool, kernels, &model, search);
        REQUIRE(both[g].count == 3 && alone->count == 3, "group %zu", g);
        for (size_t i = 0; i < 3; i++) {
            const px_outsider one = both[g].items[i];
            CHECK((one.row / MODULE == g) == (i < 2), "row %zu has rank %zu", one.row, i + 1);
            CHECK(one.score == alone->items[i].score && one.loo_score == alone->items[i].loo_score,
                  "group %zu, rank %zu", g, i + 1);
        }
    }
}

static void a_stranger_fits_worse_and_members_do_not(px_pool *pool)
{
    const px_abundances matrix = simulated(pool);
    const px_partner_model model = px_partner_model_new(pool, &matrix);
    size_t n_caught = 0, n_accused = 0;
    for (uint32_t m = 0; m < N_MODULES; m++) {
        uint32_t rows[MODULE + 1] = {N - 1 - m};
        for (uint32_t i = 0; i < MODULE; i++)
            rows[i + 1] = m * MODULE + i;
        n_caught += px_fit_members(pool, &model, (px_members){rows, MODULE + 1})[0].q <= 0.05;
        const px_member_fit *pure = px_fit_members(pool, &model, (px_members){rows + 1, MODULE});
        for (size_t i = 0; i < MODULE; i++)
            n_accused += pure[i].p <= 0.05;
    }
    CHECK(n_caught >= N_MODULES * 9 / 10, "%zu strangers", n_caught);
    CHECK(n_accused <= N_MODULES * MODULE / 15, "%zu members", n_accused);
}

static void student_has_its_closed_forms(px_pool *pool)
{
    (void)pool;
    CHECK(is_near(px_t_tail(-1, 1), 0.5, 1e-12), "Cauchy");
    CHECK(is_near(px_t_tail(2, 2), 1 - 2 / sqrt(6), 1e-12), "two degrees");
    CHECK(isnan(px_t_tail(1, 0)), "no degrees");
}

TEST_MAIN(TEST(fit_is_least_squares_on_the_rows_own_samples),
          TEST(finds_the_rest_of_a_module_in_any_batch),
          TEST(a_stranger_fits_worse_and_members_do_not), TEST(student_has_its_closed_forms))
