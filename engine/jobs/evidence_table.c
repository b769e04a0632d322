#include "engine/jobs/evidence_table.h"

#include <math.h>

#include "engine/jobs/answers.h"

px_set_outcome px_better_outcome(px_set_outcome a, px_set_outcome b)
{
    if (!a.is_tested || !b.is_tested)
        return a.is_tested ? a : b;
    if (a.is_ranking != b.is_ranking)
        return a.is_ranking ? b : a;
    if (a.holds != b.holds)
        return a.holds ? a : b;
    if (isnan(a.q) && isnan(b.q))
        return b.effect > a.effect ? b : a;
    return isnan(a.q) || b.q < a.q ? b : a;
}

static void add_answers(px_table *table, const px_question *question, const char *suffix,
                        const px_set_outcome *outcomes, size_t count)
{
    px_pool *pool = table->pool;
    const char *name = question->name;
    double *holds = px_table_integers(table, px_format(pool, "%s%s", name, suffix));
    double *q =
        question->has_q ? px_table_reals(table, px_format(pool, "%s_q%s", name, suffix)) : NULL;
    for (size_t row = 0; row < count; row++) {
        if (!outcomes[row].is_tested)
            continue;
        if (!outcomes[row].is_ranking)
            holds[row] = outcomes[row].holds;
        if (q)
            q[row] = outcomes[row].q;
    }
}

static void add_effects(px_table *table, const px_question *question, const char *effect,
                        const char *suffix, const px_set_outcome *outcomes, size_t count)
{
    double *column =
        px_table_reals(table, px_format(table->pool, "%s_%s%s", question->name, effect, suffix));
    for (size_t row = 0; row < count; row++)
        if (outcomes[row].is_tested)
            column[row] = outcomes[row].effect;
}

static void add_own_columns(px_table *table, const px_answering_step *from)
{
    const px_question *question = from->answer->question;
    const char *suffix = px_format(table->pool, ".%s", from->step->name);
    add_answers(table, question, suffix, from->outcomes, from->n_outcomes);
    add_effects(table, question, px_effect_of_answer(from->answer).name, suffix, from->outcomes,
                from->n_outcomes);
}

static size_t count_answering(const px_evidence *all, const px_question *question)
{
    size_t count = 0;
    for (size_t w = 0; w < all->n_answering; w++)
        count += all->answering[w].answer->question == question;
    return count;
}

static void add_question(px_job *job, const px_evidence *all, px_table *table,
                         const px_question *question, double *n_tested, double *n_supported)
{
    px_set_outcome *usual = PX_NEW(table->pool, px_set_outcome, all->n_rows),
                   *overruling = PX_NEW(table->pool, px_set_outcome, all->n_rows);
    const px_answer *overruler = NULL;
    for (const px_answering_step *from = all->answering; from < all->answering + all->n_answering;
         from++) {
        px_set_outcome *into = from->answer->overruling_effect.name ? overruling : usual;
        for (size_t row = 0; from->answer->question == question && row < from->n_outcomes; row++) {
            into[row] = px_better_outcome(into[row], from->outcomes[row]);
            overruler = from->answer->overruling_effect.name ? from->answer : overruler;
        }
    }
    const px_set_outcome *best = overruler ? overruling : usual;
    add_answers(table, question, "", best, all->n_rows);
    add_effects(table, question, question->effect.name, "", usual, all->n_rows);
    if (overruler)
        add_effects(table, question, overruler->overruling_effect.name, "", best, all->n_rows);
    size_t n_asked = 0, n_holding = 0, n_ranked = 0;
    for (size_t row = 0; row < all->n_rows; row++) {
        n_ranked += best[row].is_ranking;
        if (best[row].is_ranking)
            continue;
        n_tested[row] += best[row].is_tested;
        n_supported[row] += best[row].holds;
        n_asked += best[row].is_tested;
        n_holding += best[row].holds;
    }
    if (n_asked > 0)
        PX_SAY(job, PX_FINDING, "  %zu of %zu tested are %s", n_holding, n_asked, question->words);
    if (n_ranked > 0)
        PX_SAY(job, PX_FINDING,
               "  %zu have no verdict in '%s', since their step's method only ranks them", n_ranked,
               question->name);
}

void px_tabulate_evidence(px_job *job, const px_evidence *all)
{
    px_table *table = px_job_table(job, "evidence", all->n_rows);
    const char **set = px_table_texts(table, "set"), **name = px_table_texts(table, "name"),
               **source = px_table_texts(table, "source");
    double *size = px_table_integers(table, "size"),
           *n_tested = px_table_integers(table, "n_tested"),
           *n_supported = px_table_integers(table, "n_supported");
    for (size_t row = 0; row < all->n_rows; row++) {
        set[row] = all->rows[row].set;
        name[row] = all->rows[row].name;
        source[row] = all->rows[row].source;
        size[row] = all->rows[row].size;
        n_tested[row] = n_supported[row] = 0;
    }
    if (all->n_rows > 0)
        PX_SAY(job, PX_FINDING, "The table 'evidence' has %zu complexes:", all->n_rows);
    for (const px_question **question = px_all_questions(job->pool); *question; question++)
        if ((*question)->is_always_listed || count_answering(all, *question) > 0)
            add_question(job, all, table, *question, n_tested, n_supported);
    for (const px_answering_step *from = all->answering; from < all->answering + all->n_answering;
         from++)
        if (count_answering(all, from->answer->question) > 1)
            add_own_columns(table, from);
}
