/* The input is a workbook's XML parts with a line of "~" between them. They are zipped here, so
 * that a mutation gets past the archive's checksums. */
#include <string.h>
#include <zip.h>

#include "tests/fuzz/fuzz.h"

void fuzz_workbook(px_io *io, fuzz_input input)
{
    static const char *const parts[] = {"xl/sheet.xml", "xl/texts.xml", "xl/styles.xml",
                                        "xl/workbook.xml", "xl/_rels/workbook.xml.rels"};
    static const char gap[] = "\n~\n";
    zip_t *zip = zip_open(FUZZ_PATH, ZIP_CREATE | ZIP_TRUNCATE, NULL);
    REQUIRE(zip);
    for (size_t i = 0, start = 0; i < PX_COUNT(parts) && start <= input.size; i++) {
        const uint8_t *part = input.bytes + start;
        const uint8_t *end = memmem(part, input.size - start, gap, strlen(gap));
        const size_t size = end ? (size_t)(end - part) : input.size - start;
        const zip_int64_t index =
            zip_file_add(zip, parts[i], zip_source_buffer(zip, part, size, 0), 0);
        REQUIRE(index >= 0);
        zip_set_file_compression(zip, (zip_uint64_t)index, ZIP_CM_STORE, 0);
        start += size + strlen(gap);
    }
    REQUIRE(zip_close(zip) == 0);
    read_profiles(io);
}
