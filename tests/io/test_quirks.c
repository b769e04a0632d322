/* Small inputs that readers must take in the same way everywhere. */
#include <string.h>

#include "io/proteins/entries.h"
#include "io/spectra/observations.h"
#include "io/tables/id_list.h"
#include "tests/support/reading.h"

static void a_tab_at_the_end_still_separates(px_pool *pool)
{
    px_io *io = new_io(pool);
    px_strings ids;
    REQUIRE(px_id_list_read(io, file_with(pool, "a,b\t\nc,d\n"), &ids) == PX_OK, "%s",
            io->error->message);
    const char *seen = px_join(pool, ids.items, ids.count, " ");
    CHECK(px_text_equal(seen, "a,b c"), "%s", seen);
}

static void observations_know_the_activations_of_spectra(px_pool *pool)
{
    px_io *io = new_io(pool);
    const char *path =
        file_with(pool, "id,complex_mass,subunit_mass,fragments,activation\n"
                        "a,9000,900,200,EThcD\nb,9000,900,200,HCD\nc,9000,900,200,UVPD\n");
    px_observations read;
    REQUIRE(px_observations_read(io, path, &read) == PX_OK, "%s", io->error->message);
    for (size_t i = 0; i < 3; i++)
        CHECK(read.spectra.items[i].is_electron_based == (i == 0), "row %zu", i + 1);
    CHECK(io->notes->count == 1 && strstr(io->notes->items[0].text, "'UVPD' are treated like"),
          "%zu notes", io->notes->count);
}

static void a_fasta_joined_to_itself_gives_one_note(px_pool *pool)
{
    px_io *io = new_io(pool);
    px_builder text = {.pool = pool};
    for (size_t i = 0; i < 200; i++)
        px_append_text(&text, px_format(pool, ">p%zu\nMKV\n", i % 100));
    const px_file file = {.path = "f", .bytes = text.text, .size = text.length};
    px_entries entries;
    REQUIRE(px_entries_read(io, pool, &file, &entries) == PX_OK, "%s", io->error->message);
    CHECK(entries.count == 100, "%zu entries", entries.count);
    CHECK(io->notes->count == 1 && strstr(io->notes->items[0].text, "'p5' and 94 more"),
          "%zu notes", io->notes->count);
}

TEST_MAIN(TEST(a_tab_at_the_end_still_separates),
          TEST(observations_know_the_activations_of_spectra),
          TEST(a_fasta_joined_to_itself_gives_one_note))
