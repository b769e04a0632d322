#include <math.h>

#include "kernels/align/tree.h"
#include "tests/support/harness.h"
#include "tests/support/samples.h"

static const px_pair *all_pairs(px_pool *pool, size_t n_lanes)
{
    px_pair *pairs = PX_NEW(pool, px_pair, px_pair_count(n_lanes)), *next = pairs;
    for (uint32_t s = 0; s < n_lanes; s++)
        for (uint32_t t = s + 1; t < n_lanes; t++)
            *next++ = (px_pair){s, t};
    return pairs;
}

static uint32_t lane_bits(px_lane_cluster cluster)
{
    uint32_t bits = 0;
    for (size_t i = 0; i < cluster.count; i++)
        bits |= 1U << cluster.lanes[i];
    return bits;
}

static void pairs_and_their_indices_agree(px_pool *pool)
{
    for (size_t n = 2; n <= 9; n++) {
        const px_pair *pairs = all_pairs(pool, n);
        size_t i = 0;
        for (size_t s = 0; s < n; s++)
            for (size_t t = s + 1; t < n; t++, i++)
                CHECK(pairs[i].s == s && pairs[i].t == t && px_pair_index(s, t, n) == i,
                      "(%zu, %zu) of %zu", s, t, n);
        CHECK(px_pair_count(n) == i, "%zu lanes", n);
    }
}

static void equal_costs_merge_in_lane_order_and_lose_no_lane(px_pool *pool)
{
    const px_merge *merges = px_guide_tree(pool, (double[]){7, 7, 7, 7, 7, 7}, 4);
    const uint32_t rows[] = {0x1, 0x4, 0x8}, columns[] = {0x2, 0x3, 0x7};
    const size_t row_nodes[] = {0, 2, 3}, column_nodes[] = {1, 4, 5};
    for (size_t i = 0; i < 3; i++) {
        CHECK(merges[i].link.s == 0 && merges[i].link.t == i + 1, "merge %zu links (%u, %u)", i,
              merges[i].link.s, merges[i].link.t);
        CHECK(lane_bits(merges[i].rows) == rows[i] && lane_bits(merges[i].columns) == columns[i],
              "sides of merge %zu", i);
        CHECK(merges[i].rows.node == row_nodes[i] && merges[i].columns.node == column_nodes[i],
              "nodes of merge %zu", i);
    }
}

static void each_merge_is_the_first_cheapest_link_between_clusters(px_pool *pool)
{
    enum { MOST = 14 };
    px_random random = sample_stream(1);
    for (size_t trial = 0; trial < 100; trial++) {
        const size_t n = 2 + trial % (MOST - 1);
        const double *costs = sample_integers(pool, &random, px_pair_count(n), 20);
        const px_pair *pairs = all_pairs(pool, n);
        const px_merge *merges = px_guide_tree(pool, costs, n);
        uint32_t cluster[MOST] = {0};
        for (size_t s = 0; s < n; s++)
            cluster[s] = 1U << s;
        for (const px_merge *merge = merges; merge < merges + n - 1; merge++) {
            px_pair link = {0, 0};
            double least = INFINITY;
            for (size_t i = 0; i < px_pair_count(n); i++) {
                if (cluster[pairs[i].s] != cluster[pairs[i].t] && costs[i] < least) {
                    least = costs[i];
                    link = pairs[i];
                }
            }
            const uint32_t first = cluster[link.s], second = cluster[link.t];
            const bool swapped = second == 1U << link.t && first != 1U << link.s;
            REQUIRE(merge->link.s == link.s && merge->link.t == link.t && merge->link_cost == least,
                    "trial %zu, merge %td", trial, merge - merges);
            CHECK(lane_bits(merge->rows) == (swapped ? second : first) &&
                      lane_bits(merge->columns) == (swapped ? first : second),
                  "trial %zu, merge %td", trial, merge - merges);
            for (size_t s = 0; s < n; s++)
                if (cluster[s] & (first | second))
                    cluster[s] = first | second;
        }
    }
}

TEST_MAIN(TEST(pairs_and_their_indices_agree),
          TEST(equal_costs_merge_in_lane_order_and_lose_no_lane),
          TEST(each_merge_is_the_first_cheapest_link_between_clusters))
