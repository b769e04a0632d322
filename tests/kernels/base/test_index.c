#include "kernels/base/index.h"
#include "kernels/base/text.h"
#include "tests/support/harness.h"

static void keys_survive_growth(px_pool *pool)
{
    enum { COUNT = 3000 };
    px_index *index = px_index_new(pool);
    for (size_t i = 0; i < COUNT; i++)
        CHECK(px_index_add(index, px_format(pool, "P%zu", i), i) == i, "adding %zu", i);
    for (size_t i = 0; i < COUNT; i++) {
        CHECK(px_index_find(index, px_format(pool, "P%zu", i)) == i, "finding %zu", i);
        CHECK(px_index_find(index, px_format(pool, "p%zu", i)) == PX_NONE, "lower case %zu", i);
    }
}

static void the_first_value_of_a_key_stays(px_pool *pool)
{
    px_index *index = px_index_new(pool);
    CHECK(px_index_find(index, "") == PX_NONE, "an empty index");
    px_index_add(index, "", 4);
    CHECK(px_index_add(index, "", 9) == 4 && px_index_find(index, "") == 4, "now %zu",
          px_index_find(index, ""));
}

TEST_MAIN(TEST(keys_survive_growth), TEST(the_first_value_of_a_key_stays))
