#include "kernels/simulate/study.h"

#include <math.h>

#include "kernels/stats/random.h"

static const double HEAVIEST_KDA = 5000, LIGHTEST_KDA = 10;
static const double SHARE_IN_COMPLEXES = 0.4;
static const double TYPICAL_ABUNDANCE = 1e7, DETECTION_LIMIT = 4e3;
static const double DROPOUT_RATE = 0.01; /* of slices, whatever their intensity */
static const double FREED_SHARE = 0.2;   /* of lost subunits; the rest are degraded */
enum { SMALLEST_SHIFTED = 4, LARGEST_COMPLEX = 40 };

double px_study_mass(const px_study *study, double slice)
{
    return HEAVIEST_KDA *
           pow(LIGHTEST_KDA / HEAVIEST_KDA, (slice - 1) / (double)(study->design.n_slices - 1));
}

static double slice_of(const px_study *study, double mass_kda)
{
    const double along = log(mass_kda / HEAVIEST_KDA) / log(LIGHTEST_KDA / HEAVIEST_KDA);
    return 1 + fmin(fmax(along, 0.04), 0.96) * (double)(study->design.n_slices - 1);
}

static double log_normal(px_random *random, double median, double spread)
{
    return median * exp(spread * px_random_normal(random));
}

static bool happens(px_random *random, double probability)
{
    return px_random_uniform(random, 0, 1) < probability;
}

static double band_width(const px_study *study, px_random *random)
{
    return fmax(0.7, px_random_uniform(random, 0.9, 1.5) * (double)study->design.n_slices / 60);
}

static void add_complex(px_study *study, px_random *random, px_simulated_complex *complex)
{
    px_simulated_protein *members = study->proteins + complex->first;
    if (complex->size >= SMALLEST_SHIFTED && happens(random, 0.4))
        complex->part_size = px_max(2, complex->size / 2);
    double mass = 0, part_mass = 0;
    for (size_t i = 0; i < complex->size; i++) {
        mass += members[i].mass_kda;
        part_mass += i < complex->part_size ? members[i].mass_kda : 0;
    }
    const double copies = 1 + px_random_below(random, 3);
    complex->apex = slice_of(study, copies * mass);
    complex->part_apex = complex->part_size ? slice_of(study, part_mass) : NAN;
    const double abundance = log_normal(random, 2 * TYPICAL_ABUNDANCE, 1.2);
    const double width = band_width(study, random),
                 part_share = px_random_uniform(random, 0.25, 0.6);
    for (size_t i = 0; i < complex->size; i++) {
        px_simulated_protein *protein = &members[i];
        protein->complex = (size_t)(complex - study->complexes);
        protein->abundance = log_normal(random, abundance, 0.5);
        protein->bands[PX_BAND_MAIN] = (px_band){complex->apex, width, 1};
        if (i < complex->part_size)
            protein->bands[PX_BAND_PART] = (px_band){complex->part_apex, width, part_share};
        if (happens(random, 0.6))
            protein->bands[PX_BAND_MONOMER].share = px_random_uniform(random, 0.02, 0.3);
    }
}

static void add_loner(const px_study *study, px_random *random, px_simulated_protein *protein)
{
    protein->abundance = log_normal(random, TYPICAL_ABUNDANCE, 1.6);
    protein->bands[PX_BAND_MONOMER].share = px_random_uniform(random, 0.1, 1);
    for (size_t band = PX_BAND_MAIN; band <= PX_BAND_PART; band++) {
        if (!happens(random, band == PX_BAND_MAIN ? 0.7 : 0.3))
            continue;
        protein->bands[band].apex =
            slice_of(study, protein->mass_kda * exp(px_random_uniform(random, 0.6, 4)));
        protein->bands[band].width = 1.3 * band_width(study, random);
        protein->bands[band].share = px_random_uniform(random, 0.1, 1);
    }
}

/* Complexes are independent draws, so the first suitable ones are a random choice. */
static void plant_shifts(px_study *study)
{
    const double last = (double)study->design.n_slices;
    for (size_t c = 0, planted = 0; c < study->n_complexes && planted < study->design.n_shifted;
         c++) {
        px_simulated_complex *complex = &study->complexes[c];
        if (complex->size < SMALLEST_SHIFTED)
            continue;
        complex->shift = planted++ % 2 ? -study->design.shift : study->design.shift;
        if (complex->apex + complex->shift < 2 || complex->apex + complex->shift > last - 1)
            complex->shift = -complex->shift;
        for (size_t i = 0; i < complex->size; i++)
            study->proteins[complex->first + i].shift = complex->shift;
    }
}

px_study px_study_new(px_pool *pool, px_study_design design)
{
    px_random random = px_random_stream(design.seed, PX_RANDOM_STUDY, 0);
    px_study study = {design, PX_NEW(pool, px_simulated_protein, design.n_proteins),
                      PX_NEW(pool, px_simulated_complex, design.n_proteins / 2), 0};
    for (size_t p = 0; p < design.n_proteins; p++) {
        px_simulated_protein *protein = &study.proteins[p];
        protein->complex = PX_NONE;
        protein->mass_kda = fmax(LIGHTEST_KDA, log_normal(&random, 40, 0.55));
        protein->bands[PX_BAND_MONOMER] =
            (px_band){slice_of(&study, protein->mass_kda), band_width(&study, &random), 0};
    }
    const size_t n_assembled = (size_t)(SHARE_IN_COMPLEXES * (double)design.n_proteins);
    size_t next = 0;
    while (next + 2 <= n_assembled) {
        const size_t size = 2 + (size_t)log_normal(&random, 3, 1);
        px_simulated_complex *complex = &study.complexes[study.n_complexes++];
        *complex = (px_simulated_complex){
            .first = next, .size = px_min(px_min(size, LARGEST_COMPLEX), n_assembled - next)};
        add_complex(&study, &random, complex);
        next += complex->size;
    }
    for (; next < design.n_proteins; next++)
        add_loner(&study, &random, &study.proteins[next]);
    plant_shifts(&study);
    return study;
}

/* For each slice, the place on an unwarped gel that it shows. The ends stay put. */
static double *warped_axis(px_pool *scratch, px_random *random, size_t n_slices, double warp)
{
    const double span = (double)(n_slices - 1);
    const double bow = px_random_uniform(random, -0.035, 0.035),
                 wave = px_random_uniform(random, -0.015, 0.015);
    double *axis = PX_NEW(scratch, double, n_slices);
    for (size_t j = 0; j < n_slices; j++) {
        const double angle = M_PI * (double)j / span;
        axis[j] = 1 + (double)j + warp * span * (bow * sin(angle) + wave * sin(2 * angle));
    }
    return axis;
}

static void add_band(px_band band, double amount, const double *axis, size_t n_slices,
                     double *profile)
{
    for (size_t j = 0; j < n_slices && band.share > 0; j++) {
        const double z = (axis[j] - band.apex) / band.width;
        /* A sharp band on a faint, broad smear. */
        if (fabs(z) < 16)
            profile[j] +=
                amount * band.share / band.width * (exp(-z * z / 2) + 0.01 * exp(-z * z / 32));
    }
}

void px_study_lane(px_pool *scratch, const px_study *study, size_t lane, bool is_case,
                   double *matrix)
{
    const size_t n_slices = study->design.n_slices;
    px_random random = px_random_stream(study->design.seed, PX_RANDOM_LANE, lane);
    const double *axis = warped_axis(scratch, &random, n_slices, 1 - study->design.flatness);
    const double loading = log_normal(&random, 1, 0.25);
    double *complex_level = PX_NEW(scratch, double, study->n_complexes);
    for (size_t c = 0; c < study->n_complexes; c++)
        complex_level[c] = log_normal(&random, 1, 0.05);

    for (size_t p = 0; p < study->design.n_proteins; p++) {
        const px_simulated_protein *protein = &study->proteins[p];
        double *profile = matrix + p * n_slices;
        double amount = log_normal(&random, loading * protein->abundance, 0.08);
        amount *= protein->complex == PX_NONE ? 1 : complex_level[protein->complex];
        for (size_t j = 0; j < n_slices; j++)
            profile[j] = 0;
        for (size_t b = 0; b < PX_BANDS; b++) {
            px_band band = protein->bands[b];
            if (is_case && protein->shift != 0 && b == PX_BAND_MONOMER) {
                band.share += study->design.lost * FREED_SHARE;
            } else if (is_case && protein->shift != 0) {
                band.apex += protein->shift;
                band.share *= 1 - study->design.lost;
            }
            add_band(band, amount, axis, n_slices, profile);
        }
        for (size_t j = 0; j < n_slices; j++) {
            if (profile[j] == 0)
                continue;
            const double measured = log_normal(&random, profile[j], study->design.noise);
            const double limit = DETECTION_LIMIT * px_random_uniform(&random, 0.5, 4);
            profile[j] = measured < limit || happens(&random, DROPOUT_RATE) ? 0 : round(measured);
        }
    }
}
