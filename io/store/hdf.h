/* hdf.h - HDF5 files as plexome writes them: checksummed, and plain enough for h5py and rhdf5.
 *
 * Only one thread at a time may use HDF5: see px_hdf_lock. */
#ifndef PX_STORE_HDF_H
#define PX_STORE_HDF_H

#include "io/text/draft.h"
#include "kernels/base/text.h"

typedef struct px_hdf px_hdf;

typedef enum { PX_HDF_REAL, PX_HDF_FLOAT, PX_HDF_INTEGER, PX_HDF_BYTE } px_hdf_type;

/* One dimension if n_columns is 0. */
typedef struct {
    size_t n_rows, n_columns;
} px_hdf_shape;

/* Writes do nothing after one has failed; px_hdf_close reports it. Groups are made as needed,
 * and list their members in the order written. */
PX_MUST_CHECK px_status px_hdf_create(px_io *io, px_draft draft, const char *kind, int version,
                                      px_hdf **out);
void px_hdf_write(px_hdf *hdf, const char *name, px_hdf_type type, px_hdf_shape shape,
                  const void *values);
void px_hdf_write_texts(px_hdf *hdf, const char *name, const char *const *texts, size_t count);
/* Lets the disk work while the caller computes, so that the final sync has little left to do. */
void px_hdf_start_writeback(px_hdf *hdf);
/* Gives up the page cache of what a large file has on disk. Its memory then serves the next writes,
 * which is several times as fast as taking more, and the inputs stay cached. */
void px_hdf_drop_written(px_hdf *hdf);
PX_MUST_CHECK px_status px_hdf_close(px_hdf *hdf);

/* The file also closes with io's pool. */
PX_MUST_CHECK px_status px_hdf_open(px_io *io, const px_file *file, px_hdf **out);
const char *px_hdf_kind(const px_hdf *hdf);
int px_hdf_version(const px_hdf *hdf);
/* Refuses another kind of store, and a format version above `newest`. */
PX_MUST_CHECK px_status px_hdf_expect(const px_hdf *hdf, const char *kind, int newest);
bool px_hdf_has(const px_hdf *hdf, const char *name);
/* True only if it is surely not there: not if its group cannot be read. */
bool px_hdf_lacks(const px_hdf *hdf, const char *name);
/* The names in a group, in the order written. */
PX_MUST_CHECK px_status px_hdf_list(px_hdf *hdf, const char *group, px_strings *out);
/* The dataset must have exactly this shape. The values belong to io's pool. */
PX_MUST_CHECK px_status px_hdf_read(px_hdf *hdf, const char *name, px_hdf_type type,
                                    px_hdf_shape shape, void **values);
/* `count` rows from `first`. Only a reading of all rows checks the seal as well as the chunks. */
PX_MUST_CHECK px_status px_hdf_read_rows(px_hdf *hdf, const char *name, px_hdf_shape shape,
                                         size_t first, size_t count, double *values);
/* `count` is the number of texts that there must be, or PX_NONE. */
PX_MUST_CHECK px_status px_hdf_read_texts(px_hdf *hdf, const char *name, size_t count,
                                          px_strings *out);
PX_MUST_CHECK px_status px_hdf_shape_of(px_hdf *hdf, const char *name, px_hdf_shape *out);

/* A series is a list of floats too long for memory, written and read a chunk at a time. A file has
 * at most one. */
enum { PX_HDF_CHUNK = 2048 };

typedef struct {
    float values[PX_HDF_CHUNK];
    uint32_t checksum;
} px_hdf_chunk;

void px_hdf_begin_series(px_hdf *hdf, const char *name);
/* Only the last chunk may have fewer than PX_HDF_CHUNK values. False once a write has failed. */
bool px_hdf_append(px_hdf *hdf, px_hdf_chunk *chunk, size_t count);
/* The series must have exactly this length. */
PX_MUST_CHECK px_status px_hdf_open_series(px_hdf *hdf, const char *name, size_t length);
PX_MUST_CHECK px_status px_hdf_read_chunk(px_hdf *hdf, size_t number, px_hdf_chunk *out);

/* Threads that may use HDF5 at the same time, even on different files, take turns by these. */
void px_hdf_lock(void);
void px_hdf_unlock(void);

/* The first dataset that was read well, but differs from its seal; NULL if there is none. */
const char *px_hdf_edited(const px_hdf *hdf);

/* An error saying that `name`, though it matches its checksums, is not as the format wants. */
void px_hdf_complain(const px_hdf *hdf, const char *name, const char *cause);
#define PX_HDF_FAIL(hdf, name, cause) (px_hdf_complain(hdf, name, cause), (px_status)PX_EINPUT)

#endif
