#include "kernels/simulate/tissues.h"

#include <math.h>

#include "kernels/stats/random.h"

enum { N_PROGRAMMES = 4 };

static const double LOADING = 0.08, PROGRAMME = 0.07, COMPLEX = 0.3, NOISE = 0.2;
static const double DETECTION_LIMIT = 6.2, LIMIT_SPREAD = 0.3;

static double *normals(px_pool *pool, px_random *random, size_t count, double spread)
{
    double *values = PX_NEW(pool, double, count);
    for (size_t i = 0; i < count; i++)
        values[i] = spread * px_random_normal(random);
    return values;
}

double *px_study_tissues(px_pool *pool, const px_study *study, size_t n_tissues)
{
    const size_t n_proteins = study->design.n_proteins;
    px_random random = px_random_stream(study->design.seed, PX_RANDOM_TISSUES, 0);
    const double *loading = normals(pool, &random, n_tissues, LOADING);
    const double *programmes = normals(pool, &random, N_PROGRAMMES * n_tissues, PROGRAMME);
    const double *mixes = normals(pool, &random, N_PROGRAMMES * n_proteins, 1);
    const double *complexes = normals(pool, &random, study->n_complexes * n_tissues, COMPLEX);
    double *values = normals(pool, &random, n_proteins * n_tissues, NOISE);
    for (size_t p = 0; p < n_proteins; p++) {
        const px_simulated_protein *protein = &study->proteins[p];
        for (size_t j = 0; j < n_tissues; j++) {
            double value = values[p * n_tissues + j] + log10(protein->abundance) + loading[j];
            for (size_t k = 0; k < N_PROGRAMMES; k++)
                value += mixes[p * N_PROGRAMMES + k] * programmes[k * n_tissues + j];
            value += px_is_coregulated(protein->complex)
                         ? complexes[protein->complex * n_tissues + j]
                         : 0;
            values[p * n_tissues + j] =
                value < DETECTION_LIMIT + LIMIT_SPREAD * px_random_normal(&random) ? NAN : value;
        }
    }
    return values;
}
