/* annotate.h - shotgun annotation: every way to take a few of an isoform's optional changes. */
#ifndef PX_MPC_ANNOTATE_H
#define PX_MPC_ANNOTATE_H

#include "kernels/base/pool.h"
#include "kernels/mpc/proteoforms.h"

enum { PX_MOST_TAKEN = 32, PX_MOST_BONDS = 10000 };

typedef struct {
    uint32_t start, end; /* residues start..end-1 */
    bool is_mature;
} px_chain_span;

/* One cysteine of a disulfide, and the place of the other. */
typedef struct {
    px_change change;
    uint32_t partner;
} px_half_bond;

/* What an isoform may carry. A site is a residue or a terminus, and takes at most one option. */
typedef struct {
    px_chain_span *spans;
    px_change *options;
    px_half_bond *halves; /* always there, if the span has both and neither takes an option */
    size_t n_spans, n_options, n_halves;
} px_sites;

/* Sorts, and drops repeats. The functions below need this done. */
void px_sites_settle(px_sites *sites);
/* The number of options at each site of a span; `sizes` has room for n_options. Returns the number
 * of sites. */
size_t px_site_sizes(const px_sites *sites, px_chain_span span, uint32_t *sizes);

/* Appends the isoform's forms that take at most `most` options. `out->forms` must have room for
 * them, and `out->changes` for what px_count_listed gives. */
void px_annotate(px_pool *scratch, const px_residue_masses *masses, uint32_t isoform,
                 const px_sites *sites, size_t most, px_proteoforms *out);
/* By monoisotopic mass; equal ones keep their order. */
void px_proteoforms_sort(px_pool *scratch, px_proteoforms *proteoforms);

#endif
