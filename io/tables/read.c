#include "io/tables/read.h"

#include "io/store/profile_store.h"
#include "io/tables/sheet.h"
#include "io/text/stream.h"

px_status px_profiles_read(px_io *io, const char *path, px_read_rules rules, px_profiles *out)
{
    const px_file *file;
    px_content content;
    PX_TRY(px_open(io, path, &file));
    PX_TRY(px_content_of(io, file, &content));
    if (content == PX_CONTENT_HDF5)
        return px_profile_store_read(io, file, out);
    px_pool *scratch = px_pool_new(io->pool);
    px_rows *rows;
    PX_TRY(px_rows_open(io, scratch, file, PX_SHEET_SAMPLE_COLUMNS, &rows));
    PX_TRY(px_is_sheet(rows) ? px_sheet_read(io, rows, rules, out)
                             : px_table_read(io, file, NULL, 0, rules, out));
    px_pool_free(scratch);
    return PX_OK;
}
