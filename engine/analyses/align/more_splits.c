/* A task is a block of open proteins under a range of splits. It measures their distances again,
 * which costs less than the splits do, and spares keeping them. */
#include "engine/analyses/align/more_splits.h"

enum {
    FEWEST_TO_GO_ON = 10000, /* a lower --label-permutations asks for a quick run */
    MOST_SPLITS = 20000000,
    BLOCKS_KEPT = 2, /* or as many as are in use */
};

static const double FDRS[] = {0.05, 0.01};

typedef struct {
    px_curve_plan curves; /* of the open proteins */
    px_labellings design;
    double height_factor;
    uint64_t seed;
    size_t first_draw, end_draw, tasks_per_block;
    /* Open proteins lie all over the store, so a block may span more bands than a rank keeps. Its
     * rows are kept instead, for its next tasks. */
    px_cache *blocks;
} round_input;

static px_cache *new_blocks(px_pool *pool)
{
    return px_cache_new(pool, BLOCKS_KEPT, BLOCKS_KEPT, SIZE_MAX);
}

static void share(px_wire *wire, void *input)
{
    round_input *in = input;
    px_curve_plan_share(wire, &in->curves);
    if (px_wire_pool(wire))
        in->blocks = new_blocks(px_wire_pool(wire));
}

typedef struct {
    const px_curve_plan *curves;
    px_task *task;
    size_t block;
} block_reading;

static px_status read_block(void *context, px_pool *pool, const void **value)
{
    const block_reading *work = context;
    const double **rows;
    PX_TRY(px_block_read(work->curves, work->task, pool, work->block, &rows));
    *value = rows;
    return PX_OK;
}

static px_status count_splits(const void *input, px_task *task)
{
    const round_input *in = input;
    block_reading reading = {&in->curves, task, task->number / in->tasks_per_block};
    const px_cache_request request = {
        .key = reading.block, .bytes = 1, .waits = true, .load = read_block, .context = &reading};
    px_cache_entry *entry;
    PX_TRY(px_cache_take(in->blocks, request, &entry));
    const double *const *rows = px_cache_value(entry);
    const size_t n_compared = in->design.n_lanes,
                 n_in_block = px_proteins_in_block(&in->curves, reading.block),
                 first = in->first_draw + task->number % in->tasks_per_block * PX_SPLITS_PER_TASK;
    const px_labellings splits =
        px_labellings_draw(task->kernels, task->scratch, &in->design, in->seed, first,
                           px_min(PX_SPLITS_PER_TASK, in->end_draw - first));
    const px_distances curves =
        px_distances_new(task->scratch, in->curves.n_lanes, in->curves.length);
    double *distances = PX_NEW(task->scratch, double, px_pair_count(n_compared));
    for (size_t p = 0; p < n_in_block; p++) {
        px_block_warp(&in->curves, rows, p, &curves);
        px_distances_measure(task->kernels, &curves, n_compared, in->height_factor, distances);
        const double effect = px_effect_of(distances, n_compared, in->design.n_first).effect;
        *PX_OUTPUT(task->result, px_draw_tally, 1) =
            px_effect_tally(task->kernels, task->scratch, &splits, distances, effect, SIZE_MAX);
    }
    px_cache_give_back(in->blocks, entry);
    return PX_OK;
}

/* The sum has a tally for each open protein. */
static size_t sum_size(const void *input)
{
    return ((const round_input *)input)->curves.n_proteins * sizeof(px_draw_tally);
}

static void add_tallies(px_draw_tally *tallies, const px_draw_tally *more, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        tallies[i].n_draws += more[i].n_draws;
        tallies[i].n_exceeding += more[i].n_exceeding;
    }
}

static void add_sum(const void *input, void *sum, const void *other)
{
    add_tallies(sum, other, ((const round_input *)input)->curves.n_proteins);
}

static void add_block(const void *input, void *sum, size_t task, px_payload result)
{
    const round_input *in = input;
    const size_t first = task / in->tasks_per_block * in->curves.proteins_per_block;
    add_tallies((px_draw_tally *)sum + first, result.bytes, result.size / sizeof(px_draw_tally));
}

const px_task_kind px_more_splits_kind = {
    .name = "more splits",
    .input_size = sizeof(round_input),
    .share = share,
    .run = count_splits,
    .reduction = {.size = sum_size, .add_sum = add_sum, .add_result = add_block},
    .fetch = px_source_fetch};

px_status px_draw_more_splits(px_job *job, const px_curve_plan *curves, double height_factor,
                              const px_labellings *first, px_draw_tally *tallies)
{
    const px_stopping_rule rule = {.fdrs = FDRS,
                                   .n_fdrs = PX_COUNT(FDRS),
                                   .enough_exceeding = PX_ENOUGH_EXCEEDING,
                                   .most_draws =
                                       first->count < FEWEST_TO_GO_ON ? first->count : MOST_SPLITS};
    round_input in = {.curves = *curves,
                      .design = *first,
                      .height_factor = height_factor,
                      .seed = job->common.seed,
                      .end_draw = first->count};
    size_t *open = PX_NEW(job->pool, size_t, curves->n_proteins);
    in.curves.proteins = open;
    while (in.end_draw < rule.most_draws) {
        in.curves.n_proteins = px_open_tests(job->pool, &rule, tallies, curves->n_proteins, open);
        if (in.curves.n_proteins == 0)
            break;
        in.first_draw = in.end_draw;
        in.end_draw = px_round_end(&rule, in.first_draw);
        in.tasks_per_block = px_ceil_div(in.end_draw - in.first_draw, PX_SPLITS_PER_TASK);
        const size_t n_blocks = px_ceil_div(in.curves.n_proteins, curves->proteins_per_block);
        px_pool *pool = px_pool_new(job->pool);
        in.blocks = new_blocks(pool);
        px_draw_tally *found = PX_NEW(pool, px_draw_tally, in.curves.n_proteins);
        PX_TRY(px_job_run(job, &(px_stage){.kind = &px_more_splits_kind,
                                           .input = &in,
                                           .n_tasks = n_blocks * in.tasks_per_block,
                                           .sum = found}));
        for (size_t i = 0; i < in.curves.n_proteins; i++)
            add_tallies(&tallies[open[i]], &found[i], 1);
        px_pool_free(pool);
    }
    return PX_OK;
}
