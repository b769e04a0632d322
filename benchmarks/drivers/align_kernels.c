/* Times an alignment kernel on all pairs of lanes. Reads lanes x proteins x slices raw doubles,
 * writes the kernel's result in the same way, and prints the seconds of one pass. For Hausdorff
 * distances it then prints how many distances between points a pass takes. `peak` prints no
 * seconds, but for each instruction set the minima and sums that would fit in a pass of local
 * costs. */
#include <string.h>

#include "benchmarks/drivers/driver.h"
#include "benchmarks/drivers/limits/arithmetic.h"
#include "kernels/align/distances.h"
#include "kernels/align/dtw.h"
#include "kernels/align/lanes.h"
#include "kernels/align/tree.h"
#include "kernels/base/order.h"

typedef struct {
    const px_kernels *kernels;
    size_t n_lanes, n_proteins, n_slices;
    const double *values;
    double *result;
    size_t *n_looks;
    px_pool *scratch;
} kernel_job;

static const double *profile_of(const kernel_job *job, size_t lane, size_t protein)
{
    return job->values + (lane * job->n_proteins + protein) * job->n_slices;
}

typedef struct {
    const kernel_job *job;
    px_packed_lane *lanes;
    double unit;
} packed_job;

static void local_costs_pass(const void *context)
{
    const packed_job *packed = context;
    const kernel_job *job = packed->job;
    double *costs = job->result;
    for (size_t s = 0; s < job->n_lanes; s++) {
        for (size_t t = s + 1; t < job->n_lanes; t++) {
            px_local_costs(job->kernels, &packed->lanes[s], &packed->lanes[t], packed->unit, costs);
            costs += job->n_slices * job->n_slices;
        }
    }
}

static void warping_pass(const void *context)
{
    const packed_job *packed = context;
    const kernel_job *job = packed->job;
    px_pool *pool = px_pool_new(job->scratch);
    double *costs = PX_NEW(pool, double, job->n_slices * job->n_slices), *result = job->result;
    for (size_t s = 0; s < job->n_lanes; s++) {
        for (size_t t = s + 1; t < job->n_lanes; t++) {
            px_local_costs(job->kernels, &packed->lanes[s], &packed->lanes[t], packed->unit, costs);
            *result++ = px_dtw(pool, costs, job->n_slices, job->n_slices).cost;
        }
    }
    px_pool_free(pool);
}

/* Packing is not timed: the peer, too, is handed its lanes in the layout that suits it. */
static packed_job pack(const kernel_job *job)
{
    double largest = 0;
    for (size_t i = 0; i < job->n_lanes * job->n_proteins * job->n_slices; i++)
        largest = job->values[i] > largest ? job->values[i] : largest;
    const packed_job packed = {.job = job,
                               .lanes = PX_NEW(job->scratch, px_packed_lane, job->n_lanes),
                               .unit = px_lanes_unit(largest)};
    for (size_t s = 0; s < job->n_lanes; s++)
        packed.lanes[s] = px_pack_lane(job->scratch, profile_of(job, s, 0), job->n_proteins,
                                       job->n_slices, 1 / packed.unit);
    return packed;
}

/* The kernel and the limit's loop take turns every few milliseconds, since the speed of a shared
 * core changes from one second to the next. */
static double peak_in_pass(const packed_job *packed, const px_arithmetic *loops)
{
    enum { TURNS = 31 };
    double counts[TURNS];
    for (size_t turn = 0; turn < TURNS; turn++) {
        const double start = processor_seconds();
        local_costs_pass(packed);
        const double middle = processor_seconds(), count = loops->minima_and_sums();
        counts[turn] = count * (middle - start) / (processor_seconds() - middle);
    }
    return counts[px_order(packed->job->scratch, counts, TURNS, PX_ASCENDING)[TURNS / 2]];
}

static void print_peaks(kernel_job job)
{
    const packed_job packed = pack(&job);
    for (px_isa isa = PX_ISA_PLAIN; isa < PX_ISA_COUNT; isa++) {
        job.kernels = px_kernels_for(isa);
        if (job.kernels && px_arithmetic_for(isa))
            printf("%s %g\n", px_isa_name(isa), peak_in_pass(&packed, px_arithmetic_for(isa)));
    }
}

static void hausdorff_pass(const void *context)
{
    const kernel_job *job = context;
    px_pool_clear(job->scratch);
    *job->n_looks = 0;
    const px_distances work = px_distances_new(job->scratch, job->n_lanes, job->n_slices);
    for (size_t p = 0; p < job->n_proteins; p++) {
        for (size_t s = 0; s < job->n_lanes; s++)
            memcpy(px_distances_curve(&work, s), profile_of(job, s, p),
                   job->n_slices * sizeof(double));
        *job->n_looks += px_distances_measure(job->kernels, &work, job->n_lanes, 1,
                                              job->result + p * px_pair_count(job->n_lanes));
    }
}

int main(int argc, char **argv)
{
    const bool peak = argc == 7 && strcmp(argv[1], "peak") == 0;
    const bool costs = peak || (argc == 7 && strcmp(argv[1], "local-costs") == 0);
    const bool warping = argc == 7 && strcmp(argv[1], "warping") == 0;
    if (argc != 7 || (!costs && !warping && strcmp(argv[1], "hausdorff") != 0))
        give_up(
            "usage",
            "align_kernels local-costs|peak|warping|hausdorff LANES PROTEINS SLICES INPUT OUTPUT");
    px_pool *pool = px_pool_new(NULL);
    kernel_job job = {.kernels = px_kernels_for(px_best_isa()),
                      .n_lanes = count_from(argv[2]),
                      .n_proteins = count_from(argv[3]),
                      .n_slices = count_from(argv[4]),
                      .n_looks = PX_NEW(pool, size_t, 1),
                      .scratch = px_pool_new(pool)};
    job.values = read_doubles(pool, argv[5], job.n_lanes * job.n_proteins * job.n_slices);
    const size_t n_results = px_pair_count(job.n_lanes) * (costs     ? job.n_slices * job.n_slices
                                                           : warping ? 1
                                                                     : job.n_proteins);
    job.result = PX_NEW(pool, double, n_results);
    if (peak) {
        print_peaks(job);
    } else if (costs || warping) {
        const packed_job packed = pack(&job);
        printf("%.9f\n", seconds_per_pass(costs ? local_costs_pass : warping_pass, &packed));
    } else {
        printf("%.9f\n", seconds_per_pass(hausdorff_pass, &job));
        printf("%zu\n", *job.n_looks);
    }
    write_doubles(argv[6], job.result, n_results);
    px_pool_free(pool);
    return 0;
}
