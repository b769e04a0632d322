/* network.h - the candidate pairs of a cohort of lanes, with their features and probabilities. */
#ifndef PX_KERNELS_NETWORK_NETWORK_H
#define PX_KERNELS_NETWORK_NETWORK_H

#include <stddef.h>
#include <stdint.h>

typedef enum {
    PX_FEATURE_SHARED_25, /* shared neighbours, wide */
    PX_FEATURE_SHARED_5,  /* and close */
    PX_FEATURE_LOG_RANK,  /* ln of the geometric mean of the two proteins' ranks of each other */
    PX_FEATURE_EVIDENCE,  /* rank evidence, summed over lanes */
    PX_FEATURE_LOCAL,     /* correlation around the peaks */
    PX_FEATURE_ABUNDANCE, /* difference in level */
    PX_FEATURE_SEEN,      /* ln of the number of fractions with a value */
    PX_N_PAIR_FEATURES
} px_pair_feature;

typedef struct {
    uint32_t a, b;    /* rows of the input, a < b */
    uint32_t n_lanes; /* in which both are present */
    float features[PX_N_PAIR_FEATURES];
    float probability;
} px_network_pair;

typedef struct {
    size_t n_proteins, n_lanes;
    px_network_pair *pairs; /* ordered by a, then b */
    size_t n_pairs;
    const uint32_t *lanes_present; /* for each protein, the number of lanes that have it */
} px_network;

/* logit p = intercept + sum of slopes x features */
typedef struct {
    double intercept, slopes[PX_N_PAIR_FEATURES];
} px_pair_model;

#endif
