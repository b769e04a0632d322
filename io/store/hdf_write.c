#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>

#include "io/store/fletcher.h"
#include "io/store/hdf_private.h"

enum { CHUNK_BYTES = 1 << 18, LARGEST_PLAIN_TEXTS = 1 << 20, LARGEST_PADDED_TEXTS = 1 << 26 };
enum { HEAP_BYTES_PER_TEXT = 32 }; /* a reference, and a header in the heap */

static void check(px_hdf *hdf, int64_t result)
{
    if (result < 0 && !hdf->failure)
        hdf->failure = errno ? errno : EIO;
}

/* Without time stamps, so that equal content gives equal bytes. */
static hid_t creation_list(px_hdf *hdf, hid_t list_class, bool is_group)
{
    const hid_t list = px_hdf_own(hdf, H5Pcreate(list_class));
    H5Pset_obj_track_times(list, false);
    if (is_group)
        H5Pset_link_creation_order(list, H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED);
    return list;
}

static void write_attribute(px_hdf *hdf, hid_t owner, const char *name, hid_t type,
                            const void *value)
{
    const hid_t space = px_hdf_own(hdf, H5Screate(H5S_SCALAR));
    const hid_t attribute =
        px_hdf_own(hdf, H5Acreate2(owner, name, type, space, H5P_DEFAULT, H5P_DEFAULT));
    check(hdf, H5Awrite(attribute, type, value));
}

px_status px_hdf_create(px_io *io, px_draft draft, const char *kind, int version, px_hdf **out)
{
    hid_t access;
    px_hdf *hdf = *out = px_hdf_start(io, draft.target, &access);
    H5Pset_libver_bounds(access, H5F_LIBVER_V110, H5F_LIBVER_V110); /* checksums on metadata too */
    errno = 0;
    hdf->file =
        H5Fcreate(draft.path, H5F_ACC_TRUNC, creation_list(hdf, H5P_FILE_CREATE, true), access);
    check(hdf, hdf->file);
    if (hdf->failure)
        return px_hdf_close(hdf);
    write_attribute(hdf, hdf->file, PX_HDF_KIND_ATTRIBUTE, px_hdf_text_type(hdf, H5T_VARIABLE),
                    (const void *)&kind);
    check(hdf, H5Oset_comment(hdf->file, px_format(hdf->step, PX_HDF_KIND_COMMENT "%s", kind)));
    write_attribute(hdf, hdf->file, PX_HDF_VERSION_ATTRIBUTE, H5T_NATIVE_INT, &version);
    px_pool_clear(hdf->step);
    return PX_OK;
}

static void make_groups(px_hdf *hdf, const char *name, hid_t link_list)
{
    for (const char *slash = strchr(name, '/'); slash; slash = strchr(slash + 1, '/')) {
        const char *group = px_text_slice(hdf->step, name, (size_t)(slash - name));
        if (H5Lexists(hdf->file, group, H5P_DEFAULT) <= 0)
            check(hdf, px_hdf_own(hdf, H5Gcreate2(hdf->file, group, link_list,
                                                  creation_list(hdf, H5P_GROUP_CREATE, true),
                                                  H5P_DEFAULT)));
    }
}

/* Chunks are of nearly equal size, since a short last one would be stored at full length. Each
 * starts at an even byte, so that its checksum adds up the same words as the seal does. */
static size_t rows_per_chunk(hid_t type, px_hdf_shape shape)
{
    const size_t row_size = px_max(shape.n_columns, 1) * H5Tget_size(type);
    const size_t n_rows =
        px_ceil_div(shape.n_rows, px_ceil_div(shape.n_rows * row_size, CHUNK_BYTES));
    return px_min(n_rows + n_rows * row_size % 2, shape.n_rows);
}

static hid_t dataset_list(px_hdf *hdf, hid_t type, px_hdf_shape shape, bool is_compressed)
{
    const hid_t list = creation_list(hdf, H5P_DATASET_CREATE, false);
    if (shape.n_rows == 0 || H5Tis_variable_str(type) > 0)
        return list;
    const hsize_t chunk[2] = {rows_per_chunk(type, shape), shape.n_columns};
    H5Pset_chunk(list, shape.n_columns ? 2 : 1, chunk);
    H5Pset_fill_time(list, H5D_FILL_TIME_NEVER);
    if (is_compressed)
        H5Pset_deflate(list, 1);
    H5Pset_fletcher32(list);
    return list;
}

/* As px_fletcher32 needs. */
static bool has_whole_words(hid_t type, px_hdf_shape shape)
{
    return H5Tis_variable_str(type) <= 0 &&
           rows_per_chunk(type, shape) * px_max(shape.n_columns, 1) * H5Tget_size(type) % 2 == 0;
}

static void write_chunks(px_hdf *hdf, hid_t dataset, hid_t type, px_hdf_shape shape,
                         const char *values)
{
    const size_t row_size = px_max(shape.n_columns, 1) * H5Tget_size(type);
    const size_t n_rows = rows_per_chunk(type, shape), size = n_rows * row_size;
    char *chunk = px_alloc(hdf->step, size + sizeof(uint32_t), 1);
    for (size_t first = 0; first < shape.n_rows && !hdf->failure; first += n_rows) {
        const size_t filled = px_min(n_rows, shape.n_rows - first) * row_size;
        memset(mempcpy(chunk, values + first * row_size, filled), 0, size - filled);
        const uint32_t checksum = htole32(px_fletcher32(chunk, size));
        memcpy(chunk + size, &checksum, sizeof checksum);
        check(hdf, H5Dwrite_chunk(dataset, H5P_DEFAULT, 0, (hsize_t[]){first, 0},
                                  size + sizeof checksum, chunk));
    }
}

static void seal(px_hdf *hdf, hid_t dataset, hid_t type, px_hdf_shape shape, const void *values)
{
    if (H5Tis_variable_str(type) > 0) {
        const uint32_t checksum = px_hdf_checksum_of_texts(values, shape.n_rows);
        write_attribute(hdf, dataset, PX_HDF_CHECKSUM_ATTRIBUTE, H5T_NATIVE_UINT32, &checksum);
        return;
    }
    const size_t size = shape.n_rows * px_max(shape.n_columns, 1) * H5Tget_size(type);
    const uint64_t sums =
        (uint64_t)px_hdf_weak_sum(values, size) << 32 | px_hdf_strong_sum(values, size);
    write_attribute(hdf, dataset, PX_HDF_SEAL_ATTRIBUTE, H5T_NATIVE_UINT64, &sums);
}

static void write_dataset(px_hdf *hdf, const char *name, hid_t type, px_hdf_shape shape,
                          const void *values, bool is_compressed)
{
    if (!hdf->failure) {
        errno = 0;
        const hid_t link_list = px_hdf_own(hdf, H5Pcreate(H5P_LINK_CREATE));
        H5Pset_char_encoding(link_list, H5T_CSET_UTF8);
        make_groups(hdf, name, link_list);
        const hsize_t extent[2] = {shape.n_rows, shape.n_columns};
        const hid_t space =
            px_hdf_own(hdf, H5Screate_simple(shape.n_columns ? 2 : 1, extent, NULL));
        const hid_t dataset =
            H5Dcreate2(hdf->file, name, type, space, link_list,
                       dataset_list(hdf, type, shape, is_compressed), H5P_DEFAULT);
        check(hdf, dataset);
        if (shape.n_rows > 0 && !is_compressed && has_whole_words(type, shape))
            write_chunks(hdf, dataset, type, shape, values);
        else if (shape.n_rows > 0)
            check(hdf, H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values));
        if (shape.n_rows > 0)
            seal(hdf, dataset, type, shape, values);
        check(hdf, H5Dclose(dataset));
    }
    px_pool_clear(hdf->step);
}

void px_hdf_write(px_hdf *hdf, const char *name, px_hdf_type type, px_hdf_shape shape,
                  const void *values)
{
    write_dataset(hdf, name, px_hdf_memory_type(type), shape, values, false);
}

/* HDF5 checksums only strings of fixed size, so those are used unless the padding would be huge. */
void px_hdf_write_texts(px_hdf *hdf, const char *name, const char *const *texts, size_t count)
{
    const px_hdf_shape shape = {count, 0};
    size_t size = 1, total = 0;
    for (size_t i = 0; i < count; i++) {
        const size_t length = strlen(texts[i]);
        size = px_max(size, length);
        total += length;
    }
    if (size * count > px_max(LARGEST_PADDED_TEXTS, total + count * HEAP_BYTES_PER_TEXT)) {
        write_dataset(hdf, name, px_hdf_text_type(hdf, H5T_VARIABLE), shape, texts, false);
        return;
    }
    char *padded = px_alloc(hdf->step, count, size);
    for (size_t i = 0; i < count; i++)
        strncpy(padded + i * size, texts[i], size);
    /* Only much padding is worth the time of compressing it. */
    write_dataset(hdf, name, px_hdf_text_type(hdf, size), shape, padded,
                  size * count > px_max(LARGEST_PLAIN_TEXTS, 2 * total));
}

void px_hdf_begin_series(px_hdf *hdf, const char *name)
{
    const hid_t list = dataset_list(hdf, H5T_NATIVE_FLOAT, (px_hdf_shape){PX_HDF_CHUNK, 0}, false);
    const hid_t space =
        px_hdf_own(hdf, H5Screate_simple(1, (hsize_t[]){0}, (hsize_t[]){H5S_UNLIMITED}));
    errno = 0;
    hdf->series =
        H5Dcreate2(hdf->file, name, H5T_NATIVE_FLOAT, space, H5P_DEFAULT, list, H5P_DEFAULT);
    check(hdf, hdf->series);
    px_pool_clear(hdf->step);
}

bool px_hdf_append(px_hdf *hdf, px_hdf_chunk *chunk, size_t count)
{
    if (hdf->failure)
        return false;
    memset(chunk->values + count, 0, (PX_HDF_CHUNK - count) * sizeof(float));
    chunk->checksum = htole32(px_fletcher32(chunk->values, sizeof chunk->values));
    const hsize_t first = hdf->series_length, end = hdf->series_length += count;
    errno = 0;
    check(hdf, H5Dset_extent(hdf->series, &end));
    check(hdf, H5Dwrite_chunk(hdf->series, H5P_DEFAULT, 0, &first, sizeof *chunk, chunk));
    return !hdf->failure;
}

static int *descriptor_of(const px_hdf *hdf)
{
    int *descriptor = NULL;
    return !hdf->failure && H5Fget_vfd_handle(hdf->file, H5P_DEFAULT, (void **)&descriptor) >= 0
               ? descriptor
               : NULL;
}

void px_hdf_start_writeback(px_hdf *hdf)
{
    const int *descriptor = descriptor_of(hdf);
    if (descriptor)
        sync_file_range(*descriptor, 0, 0, SYNC_FILE_RANGE_WRITE);
}

/* Pages that are not yet on disk stay, so each call goes back over those of the last calls. */
void px_hdf_drop_written(px_hdf *hdf)
{
    enum { KEPT = 32 << 20, STEP = 8 << 20, REACH = 256 << 20 };
    const int *descriptor = descriptor_of(hdf);
    hsize_t size = 0;
    if (!descriptor || H5Fget_filesize(hdf->file, &size) < 0 ||
        size < px_max(hdf->dropped_at, KEPT) + STEP)
        return;
    const size_t end = hdf->dropped_at, first = px_max(KEPT, end - px_min(end, REACH));
    if (end > first)
        posix_fadvise(*descriptor, (off_t)first, (off_t)(end - first), POSIX_FADV_DONTNEED);
    hdf->dropped_at = size;
}

px_status px_hdf_close(px_hdf *hdf)
{
    px_pool_clear(hdf->step);
    errno = 0;
    if (hdf->series >= 0)
        check(hdf, H5Dclose(hdf->series));
    hdf->series = H5I_INVALID_HID;
    check(hdf, H5Fclose(hdf->file));
    hdf->file = H5I_INVALID_HID;
    if (hdf->failure)
        return PX_FAIL(hdf->io->error, PX_ESYSTEM, "%s: cannot write it: %s", hdf->path,
                       strerror(hdf->failure));
    return PX_OK;
}
