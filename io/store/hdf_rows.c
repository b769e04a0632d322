/* Part of a dataset, for those too large to read whole. */
#include <endian.h>
#include <pthread.h>
#include <string.h>

#include "io/store/fletcher.h"
#include "io/store/hdf_private.h"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

void px_hdf_lock(void)
{
    pthread_mutex_lock(&lock);
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL); /* a thread-safe HDF5 has this for each thread */
}

void px_hdf_unlock(void)
{
    pthread_mutex_unlock(&lock);
}

/* The rows in a chunk, if chunks are whole rows of `type` with a checksum and no more; else 0. */
static size_t plain_chunk_rows(px_hdf *hdf, hid_t dataset, hid_t type, px_hdf_shape shape)
{
    const hid_t list = px_hdf_own(hdf, H5Dget_create_plist(dataset));
    hsize_t chunk[2] = {0};
    const bool is_plain =
        H5Tequal(px_hdf_own(hdf, H5Dget_type(dataset)), type) > 0 &&
        H5Pget_chunk(list, 2, chunk) == 2 && H5Pget_nfilters(list) == 1 &&
        H5Pget_filter2(list, 0, NULL, NULL, NULL, 0, NULL, NULL) == H5Z_FILTER_FLETCHER32;
    return is_plain && chunk[0] <= shape.n_rows && chunk[1] == shape.n_columns ? chunk[0] : 0;
}

/* Several times faster than HDF5's own check. False if anything is unusual. */
static bool copy_from_chunks(px_hdf *hdf, hid_t dataset, size_t chunk_rows, size_t row_size,
                             size_t first, size_t end, char *values)
{
    const size_t size = chunk_rows * row_size;
    char *chunk = px_alloc(hdf->step, size + sizeof(uint32_t), 1);
    for (size_t row = first; row < end;) {
        const hsize_t place[2] = {row - row % chunk_rows, 0};
        hsize_t stored = 0;
        uint32_t skipped_filters = 0, checksum;
        if (H5Dget_chunk_storage_size(dataset, place, &stored) < 0 ||
            stored != size + sizeof checksum ||
            H5Dread_chunk(dataset, H5P_DEFAULT, place, &skipped_filters, chunk) < 0)
            return false;
        memcpy(&checksum, chunk + size, sizeof checksum);
        if (skipped_filters || le32toh(checksum) != px_fletcher32(chunk, size))
            return false;
        const size_t count = px_min(place[0] + chunk_rows, end) - row;
        values = mempcpy(values, chunk + row % chunk_rows * row_size, count * row_size);
        row += count;
    }
    return true;
}

px_status px_hdf_read_rows(px_hdf *hdf, const char *name, px_hdf_shape shape, size_t first,
                           size_t count, double *values)
{
    px_pool_clear(hdf->step);
    const hid_t dataset = px_hdf_own(hdf, H5Dopen2(hdf->file, name, H5P_DEFAULT));
    const size_t chunk_rows = plain_chunk_rows(hdf, dataset, H5T_NATIVE_DOUBLE, shape);
    if (chunk_rows == 0 ||
        !copy_from_chunks(hdf, dataset, chunk_rows, shape.n_columns * sizeof(double), first,
                          first + count, (char *)values)) {
        const hsize_t start[2] = {first, 0}, extent[2] = {count, shape.n_columns};
        const hid_t stored = px_hdf_own(hdf, H5Dget_space(dataset));
        if (H5Sselect_hyperslab(stored, H5S_SELECT_SET, start, NULL, extent, NULL) < 0 ||
            H5Dread(dataset, H5T_NATIVE_DOUBLE, px_hdf_own(hdf, H5Screate_simple(2, extent, NULL)),
                    stored, H5P_DEFAULT, values) < 0)
            return PX_HDF_FAIL(hdf, name, "its data does not match its checksum");
    }
    px_pool_clear(hdf->step);
    return PX_OK;
}
