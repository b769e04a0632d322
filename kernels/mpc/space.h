/* space.h - all that a spectrum is searched against: listed forms, truncations and decoys. */
#ifndef PX_MPC_SPACE_H
#define PX_MPC_SPACE_H

#include "kernels/base/pool.h"
#include "kernels/mpc/proteoforms.h"
#include "kernels/simd/kernels.h"

enum { PX_SHORTEST_TRUNCATION = 5, PX_CUT_CLASSES = 3 };
/* Marks of a residue: some listed form starts, or ends, on it. */
enum { PX_STARTS_FORM = 1, PX_ENDS_FORM = 2 };

/* An isoform with one set of changes. Its truncations are the spans that hold all the changes,
 * keep a changed terminus, and are not listed. So no two templates share a truncation. */
typedef struct {
    uint32_t first_form, n_forms; /* in `grouped_forms` */
    uint32_t least_start, most_start, least_end, most_end;
} px_template;

typedef struct {
    px_proteoforms all;
    px_residue_masses masses;
    uint32_t *name_ranks; /* for each isoform: the place of its accession in byte order */
    uint8_t *marks;       /* beside all.residues */
    uint32_t *grouped_forms;
    px_template *templates; /* none without truncations */
    size_t n_templates, longest;
    double least_ratio, most_ratio; /* of a form's average mass to its monoisotopic one */
    /* By the number of cut ends: what a P-score is multiplied by to give an E-value. */
    double log10_trials[PX_CUT_CLASSES];
} px_search_space;

px_search_space px_search_space_new(px_pool *pool, const px_proteoforms *all, uint32_t *name_ranks,
                                    bool with_truncations);

/* 0 for a listed form, else the number of its ends that no listed form has, but at least 1. */
unsigned px_count_cuts(const px_search_space *space, const px_template *template, uint32_t start,
                       uint32_t end);

/* A replacement for all.residues. Residues are shuffled between the ends of listed forms, so
 * every form keeps its mass. A protein's decoy depends on no other protein. */
char *px_decoy_residues(px_pool *pool, const px_kernels *kernels, const px_search_space *space,
                        uint64_t seed);

#endif
