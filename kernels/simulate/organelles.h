/* organelles.h - simulated log2 abundances in which one organelle doubles.
 *
 * Each organelle's amount also varies from sample to sample, which ties its proteins together. */
#ifndef PX_SIMULATE_ORGANELLES_H
#define PX_SIMULATE_ORGANELLES_H

#include "kernels/simulate/study.h"

enum { PX_N_ORGANELLES = 4, PX_DOUBLED_ORGANELLE = 3, PX_ORGANELLE_REPLICATES = 4 };

typedef struct {
    double *values;     /* proteins x (control replicates, then case replicates) */
    uint8_t *organelle; /* of each protein */
    double *change;     /* of each protein against its organelle, as log2 */
} px_organelle_study;

/* Plants nothing if the study has no shifted complexes. */
px_organelle_study px_study_organelles(px_pool *pool, const px_study *study);

#endif
