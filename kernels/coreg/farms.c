#include "kernels/coreg/farms.h"

#include <math.h>

typedef struct {
    size_t n;
    double alpha, mu;
    bool is_legacy;
    double *lambda, *psi, *eta, *zeta;
} factor_model;

/* Sets eta and zeta. Returns the factor's second moment. */
static double expect(const factor_model *model, const double *correlations)
{
    const size_t n = model->n;
    double precision = 1, moment = 1;
    for (size_t i = 0; i < n; i++) {
        model->eta[i] = model->lambda[i] / model->psi[i];
        precision += model->lambda[i] * model->eta[i];
    }
    for (size_t i = 0; i < n; i++) {
        model->eta[i] /= precision;
        model->zeta[i] = 0;
    }
    for (size_t j = 0; j < n; j++)
        for (size_t i = 0; i < n; i++)
            model->zeta[i] += correlations[j * n + i] * model->eta[j];
    for (size_t i = 0; i < n; i++)
        moment += model->eta[i] * (model->zeta[i] - model->lambda[i]);
    return moment;
}

/* Updates lambda and psi. Returns the relative change of psi. */
static double maximise(const factor_model *model, double moment)
{
    double change = 0, largest = 0;
    for (size_t i = 0; i < model->n; i++) {
        const double old = model->psi[i], prior = old * model->alpha;
        const double pull = model->is_legacy ? 0 : prior * model->mu;
        const double lambda = (model->zeta[i] + pull) / (moment + prior);
        const double psi = 1 - model->zeta[model->is_legacy ? 0 : i] * lambda +
                           prior * lambda * (model->mu - lambda);
        model->lambda[i] = lambda;
        model->psi[i] = fmax(psi, model->is_legacy ? PX_FARMS_LEGACY_FLOOR : PX_FARMS_FLOOR);
        change = fmax(change, fabs(model->psi[i] - old));
        largest = fmax(largest, old);
    }
    return change / largest;
}

px_farms_fit px_farms(px_pool *pool, const double *correlations, size_t n, px_models models,
                      bool is_legacy)
{
    double *room = PX_NEW(pool, double, 4 * n);
    const factor_model model = {n,
                                models.farms_weight * (double)n,
                                models.farms_mu,
                                is_legacy,
                                room,
                                room + n,
                                room + 2 * n,
                                room + 3 * n};
    for (size_t i = 0; i < n; i++) {
        model.lambda[i] = sqrt(1 - PX_FARMS_FIRST_PSI);
        model.psi[i] = PX_FARMS_FIRST_PSI;
    }
    px_farms_fit fit = {.loadings = model.lambda};
    double moment = 1, signal = 0;
    do
        moment = expect(&model, correlations);
    while (++fit.iterations, maximise(&model, moment) >= PX_FARMS_SETTLED &&
                                 fit.iterations < PX_FARMS_MOST_ITERATIONS);
    for (size_t i = 0; i < n; i++) {
        fit.loadings[i] *= sqrt(moment);
        signal += fit.loadings[i] * fit.loadings[i] / model.psi[i];
    }
    fit.noise = 1 / (1 + signal);
    return fit;
}
