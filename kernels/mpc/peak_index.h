/* peak_index.h - for each mass of a run of residues, the spectra with a peak that it may explain.
 *
 * A run may be the N-terminal piece of a form that starts where it does, or the C-terminal piece
 * of one that ends where it does. One look-up serves both. */
#ifndef PX_MPC_PEAK_INDEX_H
#define PX_MPC_PEAK_INDEX_H

#include "kernels/mpc/hits.h"

typedef struct px_peak_index px_peak_index;

/* With a shift, the ion of the other terminus counts too. `heaviest` bounds the precursors with
 * their windows, and `longest` the ladders. */
px_peak_index *px_index_peaks(px_pool *pool, const px_form_search *searches, size_t n_searches,
                              double heaviest, size_t longest);

/* For each spectrum, at least the peaks that a form's N-terminal (or C-terminal) ions explain, if
 * it starts (or ends) at this place of the ladder; or else 255. */
const uint8_t *px_run_counts(const px_peak_index *index, px_side side, size_t at);

/* Sets both sides' counts, from the runs between the places `first` and `last`. */
void px_count_runs(px_peak_index *index, const double *ladder, size_t first, size_t last);
/* Sets only the N-terminal counts at `first`. */
void px_count_runs_from(px_peak_index *index, const double *ladder, size_t first, size_t last);

#endif
