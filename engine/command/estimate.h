/* estimate.h - what a command will cost, to within a factor of three, for dry runs and SLURM. */
#ifndef PX_COMMAND_ESTIMATE_H
#define PX_COMMAND_ESTIMATE_H

/* Sets with two or more rows in a matrix, and their distinct sizes. */
typedef struct {
    double sets, members;
    double sizes, sum_of_sizes;
} px_found_sets;

/* The size of all that it reads. What its inputs lack is 0. */
typedef struct {
    double proteins, samples, slices; /* slices of all samples together */
    double sets, members;
    px_found_sets whole, partial; /* 0 unless both are tables that exist, and some names match */
    double residues, spectra, cases;
    double bytes;  /* of all files */
    double memory; /* --memory */
} px_workload;

/* Beside what it takes to start and to read. Seconds are those of one core of an AMD Zen 3. */
typedef struct {
    double serial_seconds, parallel_seconds;
    double bytes;         /* of memory, on rank 0 */
    double written_bytes; /* of its product, if a later step's cost depends on that */
} px_estimate;

static inline double px_workload_values(const px_workload *load)
{
    return load->proteins * load->slices;
}

static inline double px_slices_per_sample(const px_workload *load)
{
    return load->samples > 1 ? load->slices / load->samples : load->slices;
}

#endif
