#include <malloc.h>

#include "kernels/base/notes.h"
#include "kernels/base/text.h"
#include "tests/support/harness.h"

static size_t bytes_in_use(void)
{
#if __GLIBC_PREREQ(2, 33)
    return mallinfo2().uordblks;
#else
    return (size_t)mallinfo().uordblks;
#endif
}

static void a_repeated_note_takes_no_room(px_pool *pool)
{
    px_notes notes = {.pool = pool};
    const size_t before = bytes_in_use();
    for (int i = 0; i < 10000; i++)
        px_notes_add(&notes, PX_NOTE, "%0200d", i % 2);
    const size_t after = bytes_in_use();
    REQUIRE(notes.count == 2, "%zu notes", notes.count);
    CHECK(px_text_equal(notes.items[1].text + 198, "01"), "%s", notes.items[1].text);
    CHECK(after < before + 100000, "from %zu to %zu bytes", before, after);
}

TEST_MAIN(TEST(a_repeated_note_takes_no_room))
