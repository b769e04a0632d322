/* masses.h - masses of elements, formulas and peptide chains, in daltons. */
#ifndef PX_MPC_MASSES_H
#define PX_MPC_MASSES_H

#include "kernels/base/status.h"

typedef struct {
    double mono, average;
} px_mass;

typedef enum { PX_MONOISOTOPIC, PX_AVERAGE } px_mass_type;

static inline px_mass px_mass_add(px_mass a, px_mass b)
{
    return (px_mass){a.mono + b.mono, a.average + b.average};
}
static inline double px_mass_as(px_mass mass, px_mass_type type)
{
    return type == PX_AVERAGE ? mass.average : mass.mono;
}

/* Such as "C2 H2 O1", "CH2S" or "H-1 N-1 O1". False for anything else, or an unknown element. */
bool px_formula_mass(const char *formula, px_mass *mass);

/* For each capital letter, by its code; NaN where there is no mass, as for B, J, X and Z. */
typedef struct {
    px_mass of[128];
    px_mass water, acetyl;
} px_residue_masses;

px_residue_masses px_residue_masses_new(void);
/* The residues and one water. NaN if a letter has no mass. */
px_mass px_chain_mass(const px_residue_masses *masses, const char *residues, size_t length);

#endif
