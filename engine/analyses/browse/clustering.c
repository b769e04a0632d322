#include "engine/analyses/browse/clustering.h"

#include <math.h>

/* A task is a pair of bands. */
typedef struct {
    px_vector_blocks blocks;
    float *bars;   /* for each vector: what a product must beat to be of use */
    size_t *bands; /* two for each task */
    size_t n_tasks;
} search_input;

static void share(px_wire *wire, void *input)
{
    search_input *in = input;
    PX_SHARE(wire, in->blocks.values,
             px_block_count(&in->blocks) * PX_BLOCK_VECTORS * in->blocks.length);
    PX_SHARE(wire, in->bars, in->blocks.count);
    PX_SHARE(wire, in->bands, 2 * in->n_tasks);
}

static size_t distinct_bands(const search_input *in, size_t task)
{
    return in->bands[2 * task] == in->bands[2 * task + 1] ? 1 : 2;
}

static px_status shortlist(const void *input, px_task *task)
{
    const search_input *in = input;
    const size_t n_bands = distinct_bands(in, task->number);
    px_shortlist *lists = PX_OUTPUT(task->result, px_shortlist, n_bands * PX_BAND_VECTORS);
    px_listed_band bands[2] = {0};
    for (size_t side = 0; side < n_bands; side++) {
        const size_t band = in->bands[2 * task->number + side];
        bands[side] = (px_listed_band){.number = band, .lists = lists + side * PX_BAND_VECTORS};
        for (size_t i = 0; i < px_band_size(&in->blocks, band); i++)
            bands[side].lists[i] = px_empty_shortlist(in->bars[band * PX_BAND_VECTORS + i]);
    }
    px_shortlist_bands(task->kernels, &in->blocks, bands[0], bands[n_bands - 1]);
    return PX_OK;
}

const px_task_kind px_shortlists_kind = {.name = "finding neighbours",
                                         .input_size = sizeof(search_input),
                                         .share = share,
                                         .run = shortlist};

typedef struct {
    search_input in;
    px_shortlist *lists;
} search_state;

static void merge_lists(void *state, size_t task, px_payload result)
{
    const search_state *all = state;
    for (size_t side = 0; side < distinct_bands(&all->in, task); side++) {
        const size_t band = all->in.bands[2 * task + side];
        const px_shortlist *found = (const px_shortlist *)result.bytes + side * PX_BAND_VECTORS;
        px_shortlist *kept = all->lists + band * PX_BAND_VECTORS;
        for (size_t i = 0; i < px_band_size(&all->in.blocks, band); i++)
            for (size_t k = 0;
                 k < PX_SHORTLIST && found[i].products[k] > px_shortlist_bar(&kept[i]); k++)
                px_shortlist_offer(&kept[i], found[i].others[k], found[i].products[k]);
    }
}

/* Within the bands first. That sets bars which few of the products between bands pass. */
static px_status find_neighbours(px_job *job, px_pool *scratch, px_vector_blocks blocks,
                                 px_shortlist *lists)
{
    const size_t n_bands = px_ceil_div(blocks.count, PX_BAND_VECTORS);
    search_state state = {.in = {.blocks = blocks,
                                 .bars = PX_NEW(scratch, float, blocks.count),
                                 .bands = PX_MATRIX(scratch, size_t, n_bands, n_bands + 1)},
                          .lists = lists};
    search_input *in = &state.in;
    for (size_t i = 0; i < blocks.count; i++)
        lists[i] = px_empty_shortlist(-INFINITY);
    for (size_t is_between = 0; is_between < px_min(n_bands, 2); is_between++) {
        for (size_t i = 0; i < blocks.count; i++)
            in->bars[i] = px_shortlist_bar(&lists[i]);
        in->n_tasks = 0;
        for (size_t a = 0; a < n_bands; a++) {
            for (size_t b = a + is_between; b < (is_between ? n_bands : a + 1); b++) {
                in->bands[2 * in->n_tasks] = a;
                in->bands[2 * in->n_tasks++ + 1] = b;
            }
        }
        PX_TRY(px_job_run(job, &(px_stage){.kind = &px_shortlists_kind,
                                           .input = in,
                                           .n_tasks = in->n_tasks,
                                           .state = &state,
                                           .combine = merge_lists}));
    }
    return PX_OK;
}

px_status px_cluster_rows(px_job *job, const float *rows, size_t n_rows, size_t length,
                          px_dendrogram *out)
{
    px_pool *pool = px_pool_new(job->pool);
    px_agglomeration *clustering = px_agglomeration_new(pool, rows, n_rows, length);
    px_shortlist *lists = PX_NEW(pool, px_shortlist, n_rows);
    while (px_clusters_left(clustering) > 1) {
        const px_vector_blocks blocks = px_begin_round(clustering);
        px_job_mark(job, "merging");
        PX_TRY(find_neighbours(job, pool, blocks, lists));
        px_merge_round(clustering, lists);
    }
    *out = px_ordered_dendrogram(job->pool, clustering);
    px_pool_free(pool);
    px_job_mark(job, "merging");
    return PX_OK;
}
