/* The best-scoring random groups, as leads to complexes that no list has. */
#include <math.h>
#include <string.h>

#include "engine/analyses/coreg/coreg.h"
#include "kernels/base/index.h"
#include "kernels/base/order.h"

enum { USUAL_DRAWS = 5000, DRAWS_PER_TASK = 50000 };

typedef struct {
    px_null_source source;
    size_t n, n_best, n_draws, draws_per_task;
} leads_input;

static void share(px_wire *wire, void *input)
{
    px_share_abundances(wire, &((leads_input *)input)->source.matrix);
}

/* Fisher's z of the mean pairwise r, so that a high r on few samples does not always win. */
static double strength_of(double pcom, size_t n, size_t t)
{
    return atanh(fmax(-0.999999, fmin(pcom / (double)(n - 1), 0.999999))) *
           sqrt(fmax((double)t - 3, 0.5));
}

/* The result is the task's best groups, each as its strength and then its rows. */
static px_status draw_best(const void *input, px_task *task)
{
    const leads_input *in = input;
    const uint64_t first = task->number * in->draws_per_task;
    const px_draw_request request = {.n = in->n,
                                     .first = first,
                                     .end = px_min(first + in->draws_per_task, in->n_draws),
                                     .gives_rows = true};
    const px_draws draws = px_draw_null(task->scratch, task->kernels, &in->source, &request);
    double *strengths = PX_NEW(task->scratch, double, draws.count);
    for (size_t d = 0; d < draws.count; d++)
        strengths[d] =
            strength_of(draws.scores[(d * in->source.models.n_models + PX_PCOM) * (in->n + 1)],
                        in->n, draws.t[d]);
    const size_t *order = px_order(task->scratch, strengths, draws.count, PX_DESCENDING);
    px_index *seen = px_index_new(task->scratch); /* a small pool gives the same group many times */
    for (size_t i = 0, n_given = 0; i < draws.count && n_given < in->n_best; i++) {
        uint32_t *rows = draws.rows + order[i] * in->n;
        px_sort_rows(rows, in->n);
        px_builder key = {.pool = task->scratch};
        for (size_t m = 0; m < in->n; m++)
            px_append_text(&key, px_format(task->scratch, "%u ", rows[m]));
        if (px_index_add(seen, key.text, i) != i)
            continue;
        n_given++;
        double *record = PX_OUTPUT(task->result, double, in->n + 1);
        record[0] = strengths[order[i]];
        for (size_t m = 0; m < in->n; m++)
            record[m + 1] = rows[m];
    }
    return PX_OK;
}

const px_task_kind px_leads_kind = {
    .name = "leads", .input_size = sizeof(leads_input), .share = share, .run = draw_best};

static void keep_best(void *records, size_t task, px_payload result)
{
    (void)task;
    px_append(records, result.bytes, result.size);
}

/* False if the same proteins were drawn before. */
static bool add_lead(px_job *job, const px_coreg_data *data, px_table *table, px_index *seen,
                     const double *record, size_t n, size_t rank)
{
    px_group group = {.n = n,
                      .rows = PX_NEW(job->pool, uint32_t, n),
                      .samples = PX_NEW(job->pool, uint64_t, data->matrix.n_words)};
    const char **ids = PX_NEW(job->pool, const char *, n);
    for (size_t m = 0; m < n; m++)
        group.rows[m] = data->drawable_rows[(size_t)record[m + 1]];

    for (size_t m = 0; m < n; m++)
        ids[m] = data->proteins.profiles.ids[group.rows[m]];
    const char *members = px_join(job->pool, ids, n, ";");
    if (px_index_add(seen, members, table->n_rows) != table->n_rows)
        return false;
    group.t = px_shared_samples(&data->matrix, group.rows, n, group.samples);
    px_score_group(job, data, &group);
    const double pcom = group.scores.values[PX_PCOM * (n + 1)];
    px_table_next_row(table);
    px_put_count(table, "n_proteins", n);
    px_put_count(table, "rank", rank);
    px_put_count(table, "n_samples", group.t);
    px_put_real(table, "strength", strength_of(pcom, n, group.t));
    px_put_real(table, "mean_r", pcom / (double)(n - 1));
    for (px_model model = 0; model <= PX_FAML; model++)
        px_put_real(table, px_model_names[model], group.scores.values[model * (n + 1)]);
    px_put_text(table, "members", members);
    return true;
}

static px_status add_leads_of_size(px_job *job, const px_coreg_data *data, px_table *table,
                                   leads_input in)
{
    px_builder bytes = {.pool = job->pool};
    PX_TRY(px_job_run(job, &(px_stage){.kind = &px_leads_kind,
                                       .input = &in,
                                       .n_tasks = px_ceil_div(in.n_draws, in.draws_per_task),
                                       .state = &bytes,
                                       .combine = keep_best}));
    const double *records = (const double *)bytes.text;
    const size_t count = bytes.length / ((in.n + 1) * sizeof(double));
    double *strengths = PX_NEW(job->pool, double, count);
    for (size_t i = 0; i < count; i++)
        strengths[i] = records[i * (in.n + 1)];
    const size_t *order = px_order(job->pool, strengths, count, PX_DESCENDING);
    px_index *seen = px_index_new(job->pool);
    for (size_t i = 0, n_added = 0; i < count && n_added < in.n_best; i++)
        n_added +=
            add_lead(job, data, table, seen, records + order[i] * (in.n + 1), in.n, n_added + 1);
    return PX_OK;
}

px_status px_coreg_leads(px_job *job, const px_coreg_data *data, px_groups groups, size_t count)
{
    px_table *table = px_job_rows(
        job, "leads", "n_proteins# rank# n_samples# strength mean_r mcom pcom fams faml members$");
    leads_input in = {.source = data->source,
                      .n_best = count,
                      .n_draws = data->settings->draws ? data->settings->draws : USUAL_DRAWS};
    in.source.kind = PX_NULL_PCS;
    in.source.models.n_models = PX_PCOM + 1;
    bool *is_tested_size = PX_NEW(job->pool, bool, PX_LARGEST_GROUP + 1);
    for (size_t g = 0; g < groups.count; g++)
        if (!groups.items[g].status)
            is_tested_size[groups.items[g].n] = true;
    for (in.n = 2; in.n <= PX_LARGEST_GROUP; in.n++) {
        in.draws_per_task = px_ceil_div(
            DRAWS_PER_TASK, in.n * (data->matrix.n_samples - in.source.min_samples + 1));
        if (is_tested_size[in.n])
            PX_TRY(add_leads_of_size(job, data, table, in));
    }
    return PX_OK;
}
