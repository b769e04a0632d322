#include <math.h>

#include "kernels/detect/null_groups.h"
#include "tests/support/harness.h"

enum { N = 6, N_DRAWS = 6000 };

/* Each of the 15 pairs has its own bit, so a sum tells exactly which pairs were added. */
static px_group_design design_of(px_pool *pool, px_makeup *makeups, size_t n_makeups)
{
    static const uint8_t strata[N] = {0, 1, 0, 1, 1, 2};
    const px_group_design design = {PX_NEW(pool, uint16_t, N * N),
                                    N,
                                    px_strata_lists(pool, strata, N, 3),
                                    PX_COPY(pool, px_makeup, makeups, n_makeups),
                                    n_makeups,
                                    1};
    for (size_t i = 0, bit = 0; i < N; i++)
        for (size_t j = i + 1; j < N; j++)
            design.levels[i * N + j] = design.levels[j * N + i] = (uint16_t)(1U << bit++);
    return design;
}

/* The group, as a bit for each protein, that has this sum and make-up; 0 if there is none. */
static unsigned group_with(const px_group_design *design, px_makeup makeup, uint64_t sum)
{
    for (unsigned group = 1; group < 1U << N; group++) {
        uint64_t own = 0;
        for (size_t i = 0; i < N; i++)
            for (size_t j = 0; j < i; j++)
                own += group >> i & group >> j & 1 ? design->levels[i * N + j] : 0;
        bool fits = own == sum;
        for (size_t s = 0; s < 3; s++) {
            size_t count = 0;
            for (size_t i = 0; i < px_list_size(&design->classes, s); i++)
                count += group >> px_list(&design->classes, s)[i] & 1;
            fits &= count == makeup.from[s];
        }
        if (fits)
            return group;
    }
    return 0;
}

static void groups_are_uniform_within_their_makeup(px_pool *pool)
{
    px_makeup makeups[] = {{{0, 2, 0}}, {{1, 1, 0}}, {{1, 2, 1}}, {{2, 3, 1}}, {{1, 0, 1}}};
    const double n_possible[] = {3, 6, 6, 1, 2};
    const px_group_design design = design_of(pool, makeups, PX_COUNT(makeups));
    px_group_sampler *sampler = px_group_sampler_new(pool, &design);
    double seen[PX_COUNT(makeups)][1 << N] = {{0}};
    for (uint64_t draw = 0; draw < N_DRAWS; draw += PX_DRAWS_AT_ONCE) {
        px_group_sampler_draw(sampler, draw);
        for (size_t m = 0; m < PX_COUNT(makeups); m++) {
            px_draw_sums sums;
            px_group_sampler_sums(sampler, m, &sums);
            for (size_t d = 0; d < PX_DRAWS_AT_ONCE; d++)
                seen[m][group_with(&design, makeups[m], (uint64_t)sums.of_draw[d])]++;
        }
    }
    for (size_t m = 0; m < PX_COUNT(makeups); m++) {
        CHECK(seen[m][0] == 0, "make-up %zu: %g sums are of no such group", m, seen[m][0]);
        const double expected = N_DRAWS / n_possible[m];
        for (size_t group = 1; group < 1 << N; group++)
            CHECK(seen[m][group] == 0 || fabs(seen[m][group] - expected) < 4 * sqrt(expected),
                  "make-up %zu, group %zu: %g times", m, group, seen[m][group]);
    }
}

static void a_draw_depends_on_nothing_else(px_pool *pool)
{
    px_makeup makeups[] = {{{1, 2, 0}}, {{2, 3, 1}}};
    const px_group_design alone = design_of(pool, makeups, 1), among = design_of(pool, makeups, 2);
    px_group_sampler *used = px_group_sampler_new(pool, &among);
    for (uint64_t draw = 0; draw < 50; draw++) {
        const size_t place = draw % PX_DRAWS_AT_ONCE;
        px_group_sampler *fresh = px_group_sampler_new(pool, &alone);
        px_draw_sums fresh_sums, sums;
        px_group_sampler_draw(fresh, draw);
        px_group_sampler_sums(fresh, 0, &fresh_sums);
        px_group_sampler_draw(used, draw - place);
        px_group_sampler_sums(used, 0, &sums);
        CHECK(fresh_sums.of_draw[0] == sums.of_draw[place], "draw %zu", (size_t)draw);
    }
}

TEST_MAIN(TEST(groups_are_uniform_within_their_makeup), TEST(a_draw_depends_on_nothing_else))
