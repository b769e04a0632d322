#include "engine/jobs/evidence.h"

#include <math.h>
#include <string.h>

#include "engine/command/set_members.h"
#include "engine/jobs/answers.h"
#include "engine/jobs/evidence_table.h"
#include "kernels/base/index.h"

typedef struct {
    px_job *job;
    const px_plan *plan;
    px_evidence_row *rows;
    size_t n_rows;
    px_index *row_of_content, *first_row_of_id, *shared_ids;
    px_strings shared;
    px_set_members members;
    px_answering_step *answering;
    size_t n_answering;
} joining;

/* The same identifier means the same complex only with the same members: "cluster_1" and "12" are
 * in many files. */
static size_t row_for(joining *work, px_evidence_row row, const char *content)
{
    px_pool *pool = work->job->pool;
    const size_t place = px_index_add(work->row_of_content,
                                      px_format(pool, "%s\n%s", content, row.set), work->n_rows);
    if (place < work->n_rows)
        return place;
    row.set = px_text_copy(pool, row.set);
    row.name = row.name ? px_text_copy(pool, row.name) : NULL;
    PX_PUSH(pool, work->rows, work->n_rows) = row;
    if (px_index_add(work->first_row_of_id, row.set, place) != place &&
        px_index_add(work->shared_ids, row.set, place) == place)
        PX_PUSH(pool, work->shared.items, work->shared.count) = row.set;
    return place;
}

/* Results tell sets apart by identifier alone, so those of one file that share it are one here. */
static void merge_namesakes(px_pool *pool, px_sets *sets)
{
    px_index *place_of = px_index_new(pool);
    size_t n_kept = 0;
    for (size_t i = 0; i < sets->count; i++) {
        const px_set set = sets->items[i];
        const size_t place = px_index_add(place_of, set.id, n_kept);
        if (place == n_kept)
            sets->items[n_kept++] = (px_set){.id = set.id, .name = set.name};
        px_strings *members = &sets->items[place].members;
        for (size_t m = 0; m < set.members.count; m++)
            PX_PUSH(pool, members->items, members->count) = set.members.items[m];
    }
    sets->count = n_kept;
}

static px_strings distinct_in_order(px_strings texts)
{
    if (texts.count == 0)
        return texts;
    px_sort_texts(texts);
    size_t count = 1;
    for (size_t i = 1; i < texts.count; i++)
        if (!px_text_equal(texts.items[i], texts.items[count - 1]))
            texts.items[count++] = texts.items[i];
    return (px_strings){texts.items, count};
}

static px_status list_sets(joining *work, px_answering_step *from)
{
    const px_source *file = px_step_source(from->step, PX_PATH_SETS);
    if (!file)
        return PX_OK;
    px_pool *scratch = px_pool_new(work->job->pool);
    px_job *own;
    px_settings settings;
    px_sets sets;
    PX_TRY(px_step_open(scratch, work->job, from->step, &own, &settings));
    PX_TRY(
        px_sets_read(&own->io, file->path, own->common.organism, own->common.sets_format, &sets));
    merge_namesakes(scratch, &sets);
    const char *source = file->step == PX_NONE ? strrchr(file->path, '/') + 1
                                               : file->path + strlen(work->plan->out) + 1;
    for (const px_set *set = sets.items; set < sets.items + sets.count; set++) {
        const px_strings members = distinct_in_order(set->members);
        const char *listing = px_join(scratch, members.items, members.count, "\n");
        const size_t n_before = work->n_rows;
        const size_t row =
            row_for(work, (px_evidence_row){set->id, set->name, source, (double)members.count},
                    px_checksum(scratch, listing, strlen(listing)));
        if (row == n_before)
            px_set_members_add(&work->members, set->id, members);
        px_index_add(from->row_of, work->rows[row].set, row);
        from->longest_id = px_max(from->longest_id, strlen(set->id));
    }
    px_pool_free(scratch);
    return PX_OK;
}

/* A set that is in no file, such as a typed group, is its step's own, unless the answer says not.
 */
static size_t row_of_set(joining *work, px_answering_step *from, const char *set)
{
    size_t row = px_index_find(from->row_of, set);
    if (row != PX_NONE)
        return row;
    if (from->answer->names_sets_of_others && px_index_find(work->shared_ids, set) == PX_NONE)
        row = px_index_find(work->first_row_of_id, set);
    if (row == PX_NONE)
        row = row_for(work, (px_evidence_row){set, NULL, from->step->name, NAN}, from->step->name);
    return px_index_add(from->row_of, px_text_copy(work->job->pool, set), row);
}

static void record(joining *work, px_answering_step *from, size_t row, const px_set_test *test)
{
    while (from->n_outcomes <= row)
        PX_PUSH(work->job->pool, from->outcomes, from->n_outcomes) = (px_set_outcome){0};
    from->outcomes[row] =
        px_better_outcome(from->outcomes[row], (px_set_outcome){true, test->is_ranking, test->holds,
                                                                test->q, test->effect});
}

/* An identifier may hold a ";" itself, so the longest one that fits is taken. */
static void record_same_sets(px_pool *pool, joining *work, px_answering_step *from,
                             const px_set_test *test, const char *others)
{
    for (const char *rest = others; rest && *rest; rest += *rest == ';') {
        size_t length = strnlen(rest, from->longest_id), row = PX_NONE;
        for (; length > 0; length--) {
            if (!rest[length] || rest[length] == ';')
                row = px_index_find(from->row_of, px_text_slice(pool, rest, length));
            if (row != PX_NONE)
                break;
        }
        if (row == PX_NONE)
            return;
        record(work, from, row, test);
        rest += length;
    }
}

static px_status read_answers(joining *work, px_answering_step *from)
{
    px_job *job = work->job;
    px_pool *scratch = px_pool_new(job->pool);
    px_io io = {scratch, job->error, .notes = &job->notes};
    px_step_answers answers;
    PX_TRY(px_answers_read(&io, px_format(scratch, "%s/results.h5", from->step->folder),
                           from->answer, &answers));
    for (size_t i = 0; i < answers.tests.count; i++) {
        const px_set_test *test = &answers.tests.items[i];
        record(work, from, row_of_set(work, from, test->set), test);
        if (answers.same_sets)
            record_same_sets(scratch, work, from, test, answers.same_sets->texts[test->row]);
    }
    px_pool_free(scratch);
    return PX_OK;
}

px_status px_join_evidence(px_job *job, const px_plan *plan)
{
    px_pool *pool = job->pool;
    joining work = {.job = job,
                    .plan = plan,
                    .members = px_set_members_new(job),
                    .row_of_content = px_index_new(pool),
                    .first_row_of_id = px_index_new(pool),
                    .shared_ids = px_index_new(pool),
                    .answering = PX_NEW(pool, px_answering_step, plan->count)};
    for (const px_step *step = plan->steps; step < plan->steps + plan->count; step++) {
        px_answering_step from = {
            .step = step, .answer = step->command->answer, .row_of = px_index_new(pool)};
        if (!from.answer)
            continue;
        PX_TRY(list_sets(&work, &from));
        work.answering[work.n_answering++] = from;
    }
    for (size_t w = 0; w < work.n_answering; w++)
        PX_TRY(read_answers(&work, &work.answering[w]));
    if (work.shared.count > 0)
        PX_SAY(job, PX_NOTE,
               "%zu identifiers (%s) stand for other members in another set file, and have a row "
               "of evidence for each; see its column 'source'",
               work.shared.count, px_examples(pool, work.shared.items, work.shared.count));
    px_tabulate_evidence(job, &(px_evidence){.rows = work.rows,
                                             .n_rows = work.n_rows,
                                             .answering = work.answering,
                                             .n_answering = work.n_answering});
    px_job_mark(job, "joining evidence");
    return PX_OK;
}
