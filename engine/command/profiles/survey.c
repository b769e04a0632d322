/* The first pass over all samples, for their totals and facts. */
#include <stdio.h>
#include <string.h>

#include "engine/command/profiles/source.h"
#include "io/text/file.h"

/* Positive reals sort as their bits do, and 0 - 1 sorts last: so there is no branch. */
PX_WIDENED static void find_extremes(const double *values, size_t count, px_sample_facts *facts)
{
    int64_t highest = 0, below_lowest = INT64_MAX;
    for (size_t i = 0; i < count; i++) {
        int64_t bits;
        memcpy(&bits, values + i, sizeof bits);
        bits &= INT64_MAX; /* of -0 */
        highest = bits > highest ? bits : highest;
        bits = (bits - 1) & INT64_MAX;
        below_lowest = bits < below_lowest ? bits : below_lowest;
    }
    const int64_t lowest = below_lowest < INT64_MAX ? below_lowest + 1 : 0;
    memcpy(&facts->largest, &highest, sizeof highest);
    memcpy(&facts->smallest, &lowest, sizeof lowest);
}

static px_status survey_sample(const px_profiles *profiles, size_t s, const px_task *task,
                               double *totals, px_sample_facts *facts, const px_lane_sketch *sketch)
{
    const px_sample *sample = &profiles->samples[s];
    const size_t n_proteins = profiles->n_proteins, n_slices = sample->n_slices;
    double *values = sample->values;
    if (!values) {
        values = PX_UNSET(task->scratch, double, (n_proteins * n_slices));
        PX_TRY(px_profiles_rows(profiles, s, (px_span){0, n_proteins}, values, task->error));
    }
    facts->n_empty = px_zero_empty_cells(values, n_proteins * n_slices);
    find_extremes(values, n_proteins * n_slices, facts);
    for (size_t p = 0; p < n_proteins; p++) {
        double total = 0;
        for (size_t k = 0; k < n_slices; k++)
            total += values[p * n_slices + k];
        totals[p] = total;
        facts->n_rows = total > 0 ? p + 1 : facts->n_rows;
    }
    snprintf(facts->checksum, sizeof facts->checksum, "%s",
             px_checksum(task->scratch, values, facts->n_rows * n_slices * sizeof(double)));
    if (sketch)
        px_sketch_lane(task->scratch, px_plan_sketches(n_proteins, profiles->n_samples), values,
                       totals, sketch);
    return PX_OK;
}

typedef struct {
    px_source source;
    bool wants_sketches;
} survey_input;

static void share(px_wire *wire, void *source)
{
    px_source_share(wire, source);
}

/* The result is the facts, the totals, then any sketch. It is empty for a sample that rank 0 has in
 * memory or that this rank cannot read, since fetching costs rank 0 more than surveying. */
static px_status survey_stored_sample(const void *input, px_task *task)
{
    const survey_input *in = input;
    const px_profiles *profiles = &in->source.proteins->profiles;
    if (profiles->samples[task->number].values || !profiles->on_disk[task->number].backing)
        return PX_OK;
    px_sample_facts facts = {0};
    double *totals = PX_UNSET(task->scratch, double, profiles->n_proteins);
    const px_sketch_plan plan = px_plan_sketches(profiles->n_proteins, profiles->n_samples);
    const size_t n_slices = profiles->samples[task->number].n_slices,
                 n_bytes = px_sketch_bytes(plan, n_slices);
    char *bytes = PX_NEW(task->scratch, char, n_bytes);
    const px_lane_sketch sketch = px_sketch_at(plan, n_slices, bytes);
    if (survey_sample(profiles, task->number, task, totals, &facts,
                      in->wants_sketches ? &sketch : NULL) == PX_OK) {
        *PX_OUTPUT(task->result, px_sample_facts, 1) = facts;
        memcpy(PX_OUTPUT(task->result, double, profiles->n_proteins), totals,
               profiles->n_proteins * sizeof *totals);
        if (in->wants_sketches)
            memcpy(PX_OUTPUT(task->result, char, n_bytes), bytes, n_bytes);
    }
    return PX_OK;
}

const px_task_kind px_survey_kind = {.name = "surveying",
                                     .input_size = sizeof(survey_input),
                                     .share = share,
                                     .run = survey_stored_sample};

typedef struct {
    const px_profiles *profiles;
    double *totals;
    px_sample_facts *facts;
    const px_lane_sketch *sketches; /* or NULL */
    bool *is_done;
    size_t n_tasks; /* for the rest */
    px_io io;       /* the job's inputs, with a pool for their checksums */
} survey;

static px_status identify_inputs(void *state, px_error *error)
{
    survey *own = state;
    own->io.error = error;
    for (size_t i = 0; i < own->io.n_inputs; i++) {
        const char *checksum;
        PX_TRY(px_file_checksum(&own->io, own->io.inputs[i], &checksum));
        px_set_identity(own->io.inputs[i], checksum);
    }
    return PX_OK;
}

/* A checkpoint needs the inputs' checksums before its first stage, and a large store's takes long.
 * Nothing of a survey is saved, so they are made beside it. */
static px_status run_pass(px_job *job, px_stage stage)
{
    px_status (*const before_stage)(px_job *) = job->before_stage;
    job->before_stage = NULL;
    stage.meanwhile = identify_inputs;
    const px_status status = px_job_run(job, &stage);
    job->before_stage = before_stage;
    PX_TRY(status);
    return before_stage ? before_stage(job) : PX_OK;
}

static void keep_sample(void *state, size_t s, px_payload result)
{
    const survey *own = state;
    if (result.size == 0)
        return;
    const px_sample_facts *facts = result.bytes;
    own->facts[s] = *facts;
    const size_t n_bytes = own->profiles->n_proteins * sizeof(double);
    memcpy(own->totals + s * own->profiles->n_proteins, facts + 1, n_bytes);
    if (own->sketches)
        memcpy(own->sketches[s].counts, (const char *)(facts + 1) + n_bytes,
               result.size - sizeof *facts - n_bytes);
    own->is_done[s] = true;
}

static px_status survey_on_all_ranks(px_job *job, const px_proteins *proteins, survey *own)
{
    px_pool *pool = px_pool_new(job->pool);
    const survey_input input = {.source = px_source_new(job, pool, proteins),
                                .wants_sketches = own->sketches != NULL};
    px_job_mark(job, "reading");
    if (input.source.whereabouts.chunks.count > 0)
        PX_TRY(run_pass(job, (px_stage){.kind = &px_survey_kind,
                                        .input = &input,
                                        .n_tasks = own->profiles->n_samples,
                                        .state = own,
                                        .combine = keep_sample,
                                        .is_never_saved = true}));
    px_pool_free(pool);
    return PX_OK;
}

static px_status survey_the_rest(const void *input, px_task *task)
{
    const survey *own = input;
    for (size_t s = task->number; s < own->profiles->n_samples; s += own->n_tasks) {
        if (!own->is_done[s])
            PX_TRY(survey_sample(own->profiles, s, task,
                                 own->totals + s * own->profiles->n_proteins, &own->facts[s],
                                 own->sketches ? &own->sketches[s] : NULL));
        px_pool_clear(task->scratch);
    }
    return PX_OK;
}

px_status px_proteins_sketch(px_job *job, px_proteins *proteins, const px_lane_sketch *sketches,
                             double **totals, px_sample_facts **facts)
{
    static const px_task_kind kind = {.name = "reading", .run = survey_the_rest};
    const px_profiles *profiles = &proteins->profiles;
    const size_t n_samples = profiles->n_samples;
    survey own = {.profiles = profiles,
                  .totals = PX_NEW(job->pool, double, n_samples * profiles->n_proteins),
                  .facts = PX_NEW(job->pool, px_sample_facts, n_samples),
                  .sketches = sketches,
                  .is_done = PX_NEW(job->pool, bool, n_samples),
                  .n_tasks = profiles->on_disk ? px_min(n_samples, PX_MOST_READERS) : n_samples,
                  .io = {.pool = px_pool_new(job->pool),
                         .inputs = job->io.inputs,
                         .n_inputs = job->io.n_inputs}};
    if (profiles->on_disk && px_runtime_ranks(job->runtime) > 1)
        PX_TRY(survey_on_all_ranks(job, proteins, &own));
    PX_TRY(run_pass(
        job, (px_stage){.kind = &kind, .input = &own, .state = &own, .n_tasks = own.n_tasks}));
    size_t n_empty = 0;
    for (size_t s = 0; s < n_samples; s++)
        n_empty += own.facts[s].n_empty;
    if (n_empty > 0)
        PX_SAY(job, PX_NOTE, "%s: %zu empty or NA cells count as 0", profiles->source, n_empty);
    *totals = own.totals;
    *facts = own.facts;
    return PX_OK;
}

px_status px_proteins_survey(px_job *job, px_proteins *proteins, double **totals,
                             px_sample_facts **facts)
{
    return px_proteins_sketch(job, proteins, NULL, totals, facts);
}

px_status px_proteins_sum(px_job *job, px_proteins *proteins, double **totals, double **largest)
{
    px_sample_facts *facts;
    PX_TRY(px_proteins_survey(job, proteins, totals, &facts));
    *largest = PX_NEW(job->pool, double, proteins->profiles.n_samples);
    for (size_t s = 0; s < proteins->profiles.n_samples; s++)
        (*largest)[s] = facts[s].largest;
    return PX_OK;
}
