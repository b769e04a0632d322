/* The mutual-rank test: a set's score against random groups of the same size and abundance. */
#include "engine/analyses/detect/rank.h"

#include <math.h>

#include "kernels/base/order.h"
#include "kernels/detect/mutual_rank.h"

enum {
    SHORT_LIST = 300,     /* with fewer listed proteins, ranks among them say too little */
    MOST_DRAWABLE = 4096, /* their pair levels take 32 MB */
    SHORT_LIST_DRAWABLE = 2048,
};

typedef struct {
    const px_detect *detect;
    px_rank_pool ranked;
    px_mutual_ranks ranks;
    size_t n_strata;
    uint8_t *member_strata; /* UINT8_MAX for a constant profile */
    uint8_t *drawable_strata;
    px_contender *contenders; /* the testable sets, then each permutation's decoys of them */
    size_t n_contenders;
} rank_test;

/* Returns whether unlisted proteins were added. */
static bool fill_pool(px_pool *pool, const px_detect *detect, const px_sample *sample,
                      px_rank_pool *ranked)
{
    const size_t n_proteins = detect->proteins.profiles.n_proteins, length = sample->n_slices;
    *ranked = (px_rank_pool){.rows = PX_NEW(pool, uint32_t, n_proteins),
                             .place_of = PX_NEW(pool, size_t, detect->n_members)};
    bool *is_listed = PX_NEW(pool, bool, n_proteins);
    for (size_t m = 0; m < detect->n_members; m++) {
        const uint32_t row = detect->row_of[m];
        is_listed[row] = true;
        ranked->place_of[m] =
            px_is_constant(sample->values + row * length, length) ? PX_NONE : ranked->count;
        if (ranked->place_of[m] != PX_NONE)
            ranked->rows[ranked->count++] = row;
    }
    const size_t n_listed = ranked->count;
    for (uint32_t row = 0; n_listed < SHORT_LIST && row < n_proteins; row++)
        if (!is_listed[row] && !px_is_constant(sample->values + row * length, length))
            ranked->rows[ranked->count++] = row;
    return ranked->count > n_listed;
}

/* Of a large pool, every so-manieth protein in order of abundance is drawable. */
static void stratify(px_pool *pool, const double *totals, size_t most_drawable, rank_test *test)
{
    px_rank_pool *ranked = &test->ranked;
    double *abundance = PX_NEW(pool, double, ranked->count);
    for (size_t i = 0; i < ranked->count; i++)
        abundance[i] = totals[ranked->rows[i]];
    const uint8_t *strata = px_stratify(pool, abundance, ranked->count, &test->n_strata);
    const size_t *order = px_order(pool, abundance, ranked->count, PX_ASCENDING);
    ranked->n_drawable = px_min(ranked->count, most_drawable);
    ranked->drawable = PX_NEW(pool, uint32_t, ranked->n_drawable);
    test->drawable_strata = PX_NEW(pool, uint8_t, ranked->n_drawable);
    for (size_t i = 0; i < ranked->n_drawable; i++) {
        ranked->drawable[i] =
            (uint32_t)order[(2 * i + 1) * ranked->count / (2 * ranked->n_drawable)];
        test->drawable_strata[i] = strata[ranked->drawable[i]];
    }
    test->member_strata = PX_NEW(pool, uint8_t, test->detect->n_members);
    for (size_t m = 0; m < test->detect->n_members; m++)
        test->member_strata[m] =
            ranked->place_of[m] == PX_NONE ? UINT8_MAX : strata[ranked->place_of[m]];
}

static px_lists classes_for(px_pool *pool, const rank_test *test, px_matching matching)
{
    const bool is_matched = matching == PX_MATCHED;
    return px_strata_lists(pool, is_matched ? test->drawable_strata : NULL, test->ranked.n_drawable,
                           is_matched ? test->n_strata : 1);
}

/* `labels` is NULL for the set itself; for a decoy it gives each member's drawable protein. */
static px_contender contender_of(const rank_test *test, size_t set, const uint32_t *labels)
{
    const px_detect *detect = test->detect;
    const px_mutual_ranks *ranks = &test->ranks;
    px_contender contender = {0};
    for (const uint32_t *m = px_list(&detect->groups, set); m < px_list(&detect->groups, set + 1);
         m++) {
        if (test->member_strata[*m] == UINT8_MAX)
            continue;
        const uint8_t stratum =
            labels ? test->drawable_strata[labels[*m]] : test->member_strata[*m];
        contender.makeup.from[detect->settings->null_groups == PX_MATCHED ? stratum : 0]++;
        contender.size++;
    }
    const px_lists *pairs = &detect->pairs.of_group;
    for (const uint32_t *pair = px_list(pairs, set); pair < px_list(pairs, set + 1); pair++) {
        const uint32_t *ends = detect->pairs.ends + 2 * (size_t)*pair,
                       *rank = ranks->pair_ranks + 2 * (size_t)*pair;
        if (rank[0] > 0)
            contender.sum +=
                labels ? ranks->levels[labels[ends[0]] * test->ranked.n_drawable + labels[ends[1]]]
                       : px_pair_level(ranks->level_of[rank[0]], ranks->level_of[rank[1]]);
    }
    return contender;
}

static void list_contenders(px_job *job, px_pool *pool, const px_detection *found, rank_test *test)
{
    const px_detect *detect = test->detect;
    const px_lists classes = classes_for(pool, test, detect->settings->decoy_kind);
    uint32_t *labels = PX_NEW(pool, uint32_t, detect->n_members);
    test->contenders =
        PX_NEW(pool, px_contender, found->n_testable * (1 + detect->settings->decoys));
    for (size_t list = 0; list <= detect->settings->decoys; list++) {
        if (list > 0) {
            px_random random = px_random_stream(job->common.seed, PX_RANDOM_DECOYS, list - 1);
            px_relabel(pool, &random, &classes, test->member_strata, detect->n_members, labels);
        }
        for (size_t set = 0; set < detect->sets.count; set++)
            if (px_is_testable(&found->verdicts[set]))
                test->contenders[test->n_contenders++] =
                    contender_of(test, set, list ? labels : NULL);
    }
    px_job_mark(job, "decoys");
}

static double exact_score(const rank_test *test, size_t set)
{
    const px_lists *pairs = &test->detect->pairs.of_group;
    double sum = 0, count = 0;
    for (const uint32_t *pair = px_list(pairs, set); pair < px_list(pairs, set + 1); pair++) {
        const uint32_t *rank = test->ranks.pair_ranks + 2 * (size_t)*pair;
        sum += rank[0] > 0 ? px_pair_score(test->ranked.count, rank[0], rank[1]) : 0;
        count += rank[0] > 0;
    }
    return sum / count;
}

static void give_verdicts(px_pool *pool, const rank_test *test, px_detection *found)
{
    const px_detect_settings *settings = test->detect->settings;
    double *q = PX_NEW(pool, double, found->n_testable);
    const double cutoff =
        px_rank_cutoff(pool, test->contenders, found->n_testable, settings->fdr, q);
    for (size_t set = 0, i = 0; set < test->detect->sets.count; set++) {
        px_verdict *verdict = &found->verdicts[set];
        if (!px_is_testable(verdict))
            continue;
        verdict->score = exact_score(test, set);
        verdict->exceed = (double)test->contenders[i].n_exceeding;
        verdict->n_null = (double)test->contenders[i].n_draws;
        verdict->p = px_contender_p(&test->contenders[i]);
        verdict->q = q[i++];
        verdict->detected = verdict->q <= settings->fdr;
    }
    size_t n_called = 0;
    for (size_t i = found->n_testable; i < test->n_contenders; i++) {
        const double p = px_contender_p(&test->contenders[i]);
        n_called += p <= cutoff;
        px_count_decoy(found, p);
    }
    found->n_decoys_called = (double)n_called / (double)settings->decoys;
}

px_status px_detect_by_rank(px_job *job, px_pool *scratch, const px_detect *detect,
                            px_detection *found)
{
    const px_detect_settings *settings = detect->settings;
    const px_sample *sample = px_sample_of(detect, found);
    rank_test test = {.detect = detect};
    const bool is_short = fill_pool(scratch, detect, sample, &test.ranked);
    if (is_short)
        PX_SAY(job, PX_NOTE,
               "the sets list fewer than %d usable proteins, so partners are ranked among all "
               "proteins",
               SHORT_LIST);
    stratify(scratch, detect->totals + found->index * detect->proteins.profiles.n_proteins,
             is_short ? SHORT_LIST_DRAWABLE : MOST_DRAWABLE, &test);
    PX_TRY(px_rank_partners(job, scratch, detect, sample, &test.ranked, &test.ranks));
    list_contenders(job, scratch, found, &test);
    const px_group_design design = {.levels = test.ranks.levels,
                                    .n = test.ranked.n_drawable,
                                    .classes = classes_for(scratch, &test, settings->null_groups),
                                    .seed = job->common.seed};
    PX_TRY(px_draw_null_groups(job, scratch, design, test.contenders, test.n_contenders,
                               found->n_testable, settings->simulations, settings->fdr));
    give_verdicts(scratch, &test, found);
    return PX_OK;
}
