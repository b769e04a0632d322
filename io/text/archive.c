#include "io/text/archive.h"

#include <zip.h>

#include "kernels/base/text.h"

struct px_archive {
    px_io *io;
    const px_file *file;
    zip_t *zip;
};

static void close_zip(void *zip)
{
    zip_discard(zip);
}

px_status px_archive_open(px_io *io, px_pool *pool, const px_file *file, px_archive **out)
{
    zip_error_t error;
    zip_error_init(&error);
    zip_source_t *source = file->bytes
                               ? zip_source_buffer_create(file->bytes, file->size, 0, &error)
                               : zip_source_file_create(file->path, 0, -1, &error);
    zip_t *zip = source ? zip_open_from_source(source, ZIP_RDONLY, &error) : NULL;
    const char *cause = px_text_copy(pool, zip_error_strerror(&error));
    zip_error_fini(&error);
    if (!zip) {
        zip_source_free(source);
        return PX_FAIL(io->error, PX_EINPUT, "%s: the workbook is damaged or truncated (%s)",
                       file->path, cause);
    }
    px_pool_defer(pool, close_zip, zip);
    *out = PX_NEW(pool, px_archive, 1);
    **out = (px_archive){io, file, zip};
    return PX_OK;
}

bool px_archive_has(const px_archive *archive, const char *part)
{
    return zip_name_locate(archive->zip, part, ZIP_FL_NOCASE) >= 0;
}

static px_status unpack(px_archive *archive, px_pool *pool, const char *part, px_file *out)
{
    px_error *error = archive->io->error;
    const char *name = px_format(pool, "%s (%.100s)", archive->file->path, part);
    zip_stat_t facts;
    if (zip_stat(archive->zip, part, ZIP_FL_NOCASE, &facts) != 0)
        return PX_FAIL(error, PX_EINPUT, "%s: the workbook lacks this part", name);
    if (facts.size > PX_LARGEST_PART)
        return PX_FAIL(error, PX_EINPUT,
                       "%s: it expands past the limit of %d MB; save the table as text", name,
                       PX_LARGEST_PART >> 20);
    zip_file_t *entry = zip_fopen_index(archive->zip, facts.index, 0);
    if (!entry)
        return PX_FAIL(error, PX_EINPUT, "%s: cannot unpack it (%s)", name,
                       zip_strerror(archive->zip));
    /* Reading past the stated size finds a false one, and makes libzip check the CRC. */
    char *bytes = PX_NEW(pool, char, facts.size + 1);
    const bool is_whole = zip_fread(entry, bytes, facts.size) == (zip_int64_t)facts.size &&
                          zip_fread(entry, bytes + facts.size, 1) == 0;
    zip_fclose(entry);
    *out = (px_file){.path = name, .bytes = bytes, .size = facts.size};
    return is_whole ? PX_OK
                    : PX_FAIL(error, PX_EINPUT, "%s: this part of the workbook is damaged", name);
}

px_status px_archive_read_xml(px_archive *archive, const char *part,
                              const px_xml_handlers *handlers, void *context)
{
    px_pool *scratch = px_pool_new(archive->io->pool);
    px_file unpacked;
    PX_TRY(unpack(archive, scratch, part, &unpacked));
    PX_TRY(px_xml_read(archive->io, &unpacked, handlers, context));
    px_pool_free(scratch);
    return PX_OK;
}
