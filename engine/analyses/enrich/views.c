/* What the report needs to draw the walks: the ranks of each set's members, and those rows. */
#include "engine/analyses/enrich/tested.h"

enum { MOST_MEMBERS = 150000, MOST_RANKS = 30000, STEPS_OF_CURVE = 500 };

/* Takes the best sets that fit, and marks their members' positions. */
static void list_members(px_job *job, px_tested_sets tested, const size_t *best_first,
                         bool *is_listed)
{
    px_table *walks = px_job_view(job, "walks", "set_row# first_member#"),
             *members = px_job_view(job, "walk_members", "rank#");
    for (size_t i = 0, n_listed = 0; i < tested.count; i++) {
        const px_tested_set *set = &tested.items[best_first[i]];
        size_t n_new = 0;
        for (size_t m = 0; m < set->size; m++)
            n_new += !is_listed[set->positions[m]];
        if (members->n_rows + set->size > MOST_MEMBERS || n_listed + n_new > MOST_RANKS)
            continue;
        n_listed += n_new;
        px_table_next_row(walks);
        px_put_count(walks, "set_row", i);
        px_put_count(walks, "first_member", members->n_rows);
        for (size_t m = 0; m < set->size; m++) {
            is_listed[set->positions[m]] = true;
            px_table_next_row(members);
            px_put_count(members, "rank", (size_t)set->positions[m] + 1);
        }
    }
}

void px_enrichment_views(px_job *job, px_row_names names, const double *scores,
                         const px_ranked_list *list, px_tested_sets tested,
                         const size_t *best_first)
{
    bool *is_listed = PX_NEW(job->pool, bool, list->count);
    list_members(job, tested, best_first, is_listed);
    for (size_t step = 0; step <= STEPS_OF_CURVE; step++)
        is_listed[step * (list->count - 1) / STEPS_OF_CURVE] = true;
    px_table *ranking = px_job_view(job, "ranking", "rank# id$ gene$ score weight");
    for (size_t i = 0; i < list->count; i++) {
        if (!is_listed[i])
            continue;
        const size_t row = list->row_at[i];
        px_table_next_row(ranking);
        px_put_count(ranking, "rank", i + 1);
        px_put_text(ranking, "id", names.ids[row]);
        px_put_text(ranking, "gene", names.genes ? names.genes[row] : NULL);
        px_put_real(ranking, "score", scores[row]);
        px_put_real(ranking, "weight", list->weights[i]);
    }
    px_release(is_listed);
}
