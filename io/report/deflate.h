/* deflate.h - a DEFLATE compressor (RFC 1951) for XML that is mostly short cells.
 *
 * It looks for repeats only where a tag starts, and leaves the rest to a Huffman code. Its output
 * depends on no library's version. */
#ifndef PX_REPORT_DEFLATE_H
#define PX_REPORT_DEFLATE_H

#include "kernels/base/pool.h"

enum { PX_DEFLATE_MOST_BYTES = 1 << 17 };

typedef struct px_deflater px_deflater;

px_deflater *px_deflater_new(px_pool *pool);
/* Compresses the next piece of a stream: any bytes, at most PX_DEFLATE_MOST_BYTES. Returns the size
 * of *out, which lasts until the next call. */
size_t px_deflate(px_deflater *deflater, const char *text, size_t size, bool is_last,
                  const uint8_t **out);

#endif
