/* peak_index.h - for each mass of a run of residues, the spectra with a peak that it may explain.
 */
#ifndef PX_MPC_PEAK_INDEX_H
#define PX_MPC_PEAK_INDEX_H

#include "kernels/mpc/hits.h"

/* So many spectra can be read from the start of any bin. */
enum { PX_INDEX_PADDING = 8 };

/* Most bins are empty and take one bit, which keeps the index in the cache. */
typedef struct {
    uint64_t *occupied;
    uint32_t *n_before; /* occupied bins before each word of `occupied` */
    uint32_t *offsets;  /* in `spectra`, for each occupied bin and one more */
    uint16_t *spectra;
    size_t n_bins, fullest;
} px_peak_index;

/* For runs at the N-terminus of a form, or at its C-terminus. With a shift, the ion of the other
 * terminus counts too. */
px_peak_index px_index_peaks(px_pool *pool, const px_form_search *searches, size_t n_searches,
                             bool is_n_terminal, double bins_per_dalton);

/* The place of an occupied bin in `offsets`. */
static inline size_t px_bin_place(const px_peak_index *index, size_t bin)
{
    const uint64_t lower = index->occupied[bin / 64] & ((UINT64_C(1) << bin % 64) - 1);
    return index->n_before[bin / 64] + (size_t)__builtin_popcountll(lower);
}

#endif
