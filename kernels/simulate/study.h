/* study.h - a simulated complexome study with known truth.
 *
 * Complexes run at the summed mass of their subunits; some have a sub-assembly, and most subunits
 * a little free monomer. Other proteins run alone. Each lane has its own smooth warp, loading,
 * biological variation, measurement noise and dropouts. Slice 1 is the high-mass end. */
#ifndef PX_SIMULATE_STUDY_H
#define PX_SIMULATE_STUDY_H

#include "kernels/base/pool.h"

typedef struct {
    size_t n_proteins, n_slices;
    size_t n_shifted; /* complexes that move in the case lanes */
    double shift;     /* by how many slices */
    double lost;      /* the share of a shifted complex that falls apart into free subunits */
    double noise;     /* standard deviation of the log of a measurement */
    double flatness;  /* the share of each lane's usual warp that is taken away */
    uint64_t seed;
} px_study_design;

typedef struct {
    double apex; /* in slices from 1, on an unwarped control gel */
    double width, share;
} px_band;

enum { PX_BAND_MAIN, PX_BAND_PART, PX_BAND_MONOMER, PX_BANDS };

typedef struct {
    size_t complex; /* or PX_NONE */
    double mass_kda, abundance;
    double shift;            /* of all its assembled forms, in case lanes */
    px_band bands[PX_BANDS]; /* a band with share 0 is absent */
} px_simulated_protein;

typedef struct {
    size_t first, size; /* its members are consecutive proteins */
    size_t part_size;   /* the first part_size members also form a sub-assembly */
    double apex, part_apex, shift;
} px_simulated_complex;

typedef struct {
    px_study_design design;
    px_simulated_protein *proteins;
    px_simulated_complex *complexes;
    size_t n_complexes;
} px_study;

/* Plants fewer shifts than asked if there are too few complexes of four or more subunits. */
px_study px_study_new(px_pool *pool, px_study_design design);
/* Fills a proteins x slices matrix; 0 is "not detected". */
void px_study_lane(px_pool *scratch, const px_study *study, size_t lane, bool is_case,
                   double *matrix);
/* The mass that runs at `slice` on an unwarped gel. */
double px_study_mass(const px_study *study, double slice);

#endif
