/* fletcher.h - the checksum of HDF5's Fletcher-32 filter.
 *
 * HDF5's own loop takes longer than reading the data does, so large arrays bypass the filter and
 * use this one, which the compiler vectorises. */
#ifndef PX_STORE_FLETCHER_H
#define PX_STORE_FLETCHER_H

#include "kernels/base/status.h"

/* `size` is even. HDF5 stores the result after the chunk, least significant byte first. */
uint32_t px_fletcher32(const void *bytes, size_t size);

#endif
