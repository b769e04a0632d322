/* raw_spectrum deconvolve|deisotope N FILE: FILE holds N m/z values, then their intensities, which
 * for deisotoping are centroids. Prints the seconds of one pass, and the masses. */
#include <string.h>

#include "benchmarks/drivers/driver.h"
#include "kernels/spectra/deconvolve.h"
#include "kernels/spectra/isotopes.h"

static void deconvolve(const void *spectrum)
{
    px_pool *pool = px_pool_new(NULL);
    px_deconvolve(pool, spectrum);
    px_pool_free(pool);
}

static void deisotope(const void *peaks)
{
    px_pool *pool = px_pool_new(NULL);
    px_deisotope(pool, *(const px_centroids *)peaks, false);
    px_pool_free(pool);
}

int main(int argc, char **argv)
{
    if (argc != 4)
        give_up("usage", "raw_spectrum deconvolve|deisotope N FILE");
    px_pool *pool = px_pool_new(NULL);
    const size_t n = count_from(argv[2]);
    const double *mz = read_doubles(pool, argv[3], 2 * n);
    if (strcmp(argv[1], "deconvolve") == 0) {
        const px_native_spectrum spectrum = {.mz = mz, .intensity = mz + n, .n_points = n};
        const px_deconvolution found = px_deconvolve(pool, &spectrum);
        printf("%.9g", seconds_per_pass(deconvolve, &spectrum));
        for (size_t s = 0; s < found.n_species; s++)
            printf(" %.9g", found.species[s].mass);
    } else {
        const px_centroids peaks = px_centroid(pool, mz, mz + n, n, false);
        const px_fragment_masses found = px_deisotope(pool, peaks, false);
        printf("%.9g", seconds_per_pass(deisotope, &peaks));
        for (size_t i = 0; i < found.count; i++)
            printf(" %.9g", found.items[i].mass);
    }
    printf("\n");
    px_pool_free(pool);
    return 0;
}
