#include "io/store/hdf_private.h"

#include <string.h>
#include <zlib.h>

#include "io/store/fletcher.h"
#include "kernels/base/hash.h"

static void release_id(void *id)
{
    if (*(hid_t *)id >= 0)
        H5Idec_ref(*(hid_t *)id);
}

px_hdf *px_hdf_start(px_io *io, const char *path, hid_t *access)
{
    /* HDF5's own clean-up at exit crashes on a file that failed to close, as on a full disk. */
    H5dont_atexit();
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    px_hdf *hdf = PX_NEW(io->pool, px_hdf, 1);
    *hdf = (px_hdf){.io = io, .path = path, .file = H5I_INVALID_HID, .series = H5I_INVALID_HID};
    px_pool_defer(io->pool, release_id, &hdf->file);
    px_pool_defer(io->pool, release_id, &hdf->series);
    hdf->step = px_pool_new(io->pool);
    *access = px_hdf_own(hdf, H5Pcreate(H5P_FILE_ACCESS));
#if H5_VERSION_GE(1, 10, 7)
    /* Stores are never changed in place, and many cluster file systems refuse locks. */
    H5Pset_file_locking(*access, false, true);
#endif
    return hdf;
}

hid_t px_hdf_own(const px_hdf *hdf, hid_t id)
{
    px_pool_defer(hdf->step, release_id, PX_COPY(hdf->step, hid_t, &id, 1));
    return id;
}

hid_t px_hdf_memory_type(px_hdf_type type)
{
    const hid_t types[] = {H5T_NATIVE_DOUBLE, H5T_NATIVE_FLOAT, H5T_NATIVE_INT64, H5T_NATIVE_UINT8};
    return types[type];
}

hid_t px_hdf_text_type(const px_hdf *hdf, size_t size)
{
    const hid_t type = px_hdf_own(hdf, H5Tcopy(H5T_C_S1));
    H5Tset_size(type, size);
    H5Tset_cset(type, H5T_CSET_UTF8);
    if (size != H5T_VARIABLE)
        H5Tset_strpad(type, H5T_STR_NULLPAD);
    return type;
}

uint32_t px_hdf_strong_sum(const void *bytes, size_t size)
{
    return (uint32_t)px_best_hashing()->hash64(bytes, size);
}

uint32_t px_hdf_weak_sum(const void *bytes, size_t size)
{
    const uint32_t sums = px_fletcher32(bytes, size);
    return (sums >> 16) % UINT16_MAX << 16 | (sums & UINT16_MAX) % UINT16_MAX;
}

uint32_t px_hdf_checksum_of_texts(const char *const *texts, size_t count)
{
    uLong checksum = 0;
    for (size_t i = 0; i < count; i++)
        checksum = crc32_z(checksum, (const Bytef *)texts[i], strlen(texts[i]) + 1);
    return (uint32_t)checksum;
}
