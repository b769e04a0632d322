/* truncations.h - finds every truncation that px_try_form would admit, for many spectra at once.
 *
 * A span's N-terminal ions depend on its start alone, and so do its shifted C-terminal ions, which
 * are the precursor less those. The other ions depend on its end alone. So the peaks are indexed
 * by mass, each start and each end collects its matches with all spectra in one sweep, and only
 * spans whose two counts add up to enough are scored. The counts never fall short. */
#ifndef PX_MPC_TRUNCATIONS_H
#define PX_MPC_TRUNCATIONS_H

#include "kernels/mpc/hits.h"

enum { PX_MOST_SPECTRA_AT_ONCE = 1024 };

/* The searches share their space, rules and tolerance. */
void px_search_truncations(px_pool *scratch, px_form_search *searches, size_t n_searches,
                           const px_template *templates, size_t n_templates);

#endif
