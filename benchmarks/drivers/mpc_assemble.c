/* mpc_assemble listed|fast N FILE: scores N subunits of two forms and one or two copies. FILE holds
 * the observed mass and the forms' masses. Prints seconds, the least distance and ln Z. */
#include <string.h>

#include "benchmarks/drivers/driver.h"
#include "kernels/mpc/assemble.h"

static const double SIGMA = 200;

typedef struct {
    double nearest, sum;
} totals;

/* Shares partial sums, and spares the exponential at the floor. */
// NOLINTNEXTLINE(misc-no-recursion)
static void list_all(const double *forms, size_t n, double left, totals *out)
{
    const double choices[] = {forms[0], forms[1], 2 * forms[0], 2 * forms[1]};
    for (size_t c = 0; c < PX_COUNT(choices); c++) {
        if (n > 1) {
            list_all(forms + 2, n - 1, left - choices[c], out);
            continue;
        }
        const double off = fabs(left - choices[c]);
        if (off < out->nearest)
            out->nearest = off;
        if (off < px_floor_distance(SIGMA))
            out->sum += exp(-off * off / (2 * SIGMA * SIGMA));
    }
}

static totals search(px_pool *pool, const double *forms, size_t n, double observed)
{
    px_slot *slots = PX_NEW(pool, px_slot, n);
    for (size_t i = 0; i < n; i++)
        slots[i] = (px_slot){1, 2, 2 * i, 2, false};
    const px_space space = {observed, SIGMA, 10, slots, n, forms};
    px_space_plan plan;
    if (!px_space_plan_new(pool, &space, &plan))
        give_up("too many", "subunits");
    px_nearest nearest = {PX_NEW(pool, px_pick, space.top), 0};
    for (size_t part = 0; part < plan.n_parts; part++)
        px_space_search(pool, &plan, part, &nearest);
    const double off = fabs(observed - nearest.items[0].mass);
    return (totals){off, exp(px_ln_mass_likelihood(off, SIGMA)) +
                             exp(px_space_rest(pool, &plan, &nearest))};
}

int main(int argc, char **argv)
{
    if (argc != 4)
        give_up("usage", "mpc_assemble listed|fast N FILE");
    px_pool *pool = px_pool_new(NULL);
    const size_t n = count_from(argv[2]);
    const double *masses = read_doubles(pool, argv[3], 1 + 2 * n), start = processor_seconds();
    totals found = {INFINITY, 0};
    if (strcmp(argv[1], "listed") == 0)
        list_all(masses + 1, n, masses[0], &found);
    else
        found = search(pool, masses + 1, n, masses[0]);
    printf("%.9g %.17g %.17g\n", processor_seconds() - start, found.nearest, log(found.sum));
    px_pool_free(pool);
    return 0;
}
