/* hdf_private.h - what the reading and the writing half of hdf.h share. */
#ifndef PX_STORE_HDF_PRIVATE_H
#define PX_STORE_HDF_PRIVATE_H

#include <hdf5.h>

#include "io/store/hdf.h"

struct px_hdf {
    px_io *io;
    px_pool *step; /* holds the HDF5 objects of one read or write */
    const char *path, *kind, *edited;
    int version;
    hid_t file, series;
    const char *series_name;
    size_t series_length;
    size_t dropped_at; /* the file's size at the last dropping of its cache */
    int failure;       /* errno of the first failed write, or 0 */
};

#define PX_HDF_KIND_ATTRIBUTE "plexome_kind"
/* The root group's comment is this and then the kind. Unlike the attribute's text, it lies in a
 * header with a checksum. The attribute must stay of variable length, or h5py gives bytes for it.
 */
#define PX_HDF_KIND_COMMENT PX_HDF_KIND_ATTRIBUTE "="
#define PX_HDF_VERSION_ATTRIBUTE "format_version"
#define PX_HDF_CHECKSUM_ATTRIBUTE "crc32"
#define PX_HDF_SEAL_ATTRIBUTE "seal"

/* An error saying that the bytes of `name` are not those that were written. */
void px_hdf_complain_of_damage(const px_hdf *hdf, const char *name, const char *cause);
#define PX_HDF_DAMAGED(hdf, name, cause) \
    (px_hdf_complain_of_damage(hdf, name, cause), (px_status)PX_EINPUT)

/* A handle without a file, and the file-access properties to open one with. */
px_hdf *px_hdf_start(px_io *io, const char *path, hid_t *access);
/* Returns `id`, and releases it when hdf->step is cleared. */
hid_t px_hdf_own(const px_hdf *hdf, hid_t id);
/* Invalid unless the attribute is there and has one value. Released with hdf->step. */
hid_t px_hdf_single_attribute(px_hdf *hdf, hid_t owner, const char *name);
hid_t px_hdf_memory_type(px_hdf_type type);
/* A UTF-8 string type of `size` bytes, or H5T_VARIABLE. */
hid_t px_hdf_text_type(const px_hdf *hdf, size_t size);
/* The rows in a chunk, if the dataset is stored as we write reals; otherwise 0. */
size_t px_hdf_own_chunk_rows(px_hdf *hdf, hid_t dataset, px_hdf_shape shape, hid_t type);
/* Fletcher-32 cannot tell the word 0000 from FFFF, and passes a chunk that was wiped together with
 * its checksum. So a dataset is also sealed with these two sums over all of its bytes. */
uint32_t px_hdf_strong_sum(const void *bytes, size_t size);
uint32_t px_hdf_weak_sum(const void *bytes, size_t size);
/* For strings of variable length, which HDF5 cannot checksum: the CRC-32 of each with its NUL. */
uint32_t px_hdf_checksum_of_texts(const char *const *texts, size_t count);

#endif
