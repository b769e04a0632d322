/* The search of spectra against proteoforms and their decoys, spread over ranks. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "engine/analyses/mpc/identify/results.h"
#include "engine/analyses/mpc/identify/verdicts.h"
#include "kernels/base/order.h"
#include "kernels/mpc/ends.h"
#include "kernels/mpc/truncations.h"

static const double EXACT_WINDOW = 2.2, DELTA_WINDOW = 500;
/* Sums are added task by task, so these may not depend on ranks or threads. */
enum { SPECTRA_PER_TASK = 16, PEAKS_PER_SWEEP = 1 << 15, RESIDUES_PER_SWEEP = 1 << 18 };

enum { SORTED_PER_TASK = 256, FORMS_PER_TASK = 1 << 13 };
/* A doubtful hit must beat the best of each of so many further sets of decoys. */
enum { N_SHUFFLES = PX_FEW_HITS - 1, RESIDUES_PER_SHUFFLE = 3 };

#define FIELD(name) offsetof(px_identify_settings, name)

const px_option px_identify_options[] = {
    {"db", PX_OPTION_TEXT, FIELD(database), "FILE", .path = PX_PATH_ENTRIES, .is_required = true,
     .help = "a proteoform database, FASTA or UniProt entries"},
    {"mode", PX_OPTION_CHOICE, FIELD(mode), "exact|delta", "exact",
     .help = "delta allows one mass shift of unknown size"},
    {"ions", PX_OPTION_CHOICE, FIELD(ions), "auto|by|cz|uvpd", "auto",
     .help = "auto goes by the file's activation: c and z-dot for ETD or ECD, nine kinds for "
             "UVPD, else b and y"},
    {"values", PX_OPTION_CHOICE, FIELD(reading.values), "auto|neutral|protonated", "auto",
     .help = "what the spectra's numbers are, if the file does not say; protonated is MH+"},
    {"ppm", PX_OPTION_REAL, FIELD(ppm), "X", "15", .least = 0.01, .most = 1000,
     .help = "tolerance of fragment masses"},
    {"window", PX_OPTION_REAL, FIELD(window), "DA", .least = 1e-6, .most = 1e5,
     .help = "tolerance of the precursor (default: 2.2, or 500 in delta mode)"},
    {"max-q", PX_OPTION_REAL, FIELD(max_q), "X", "0.01", .least = 0, .most = 1,
     .help = "a hit passes with a q-value up to this, unless its own evidence is weak"},
    {"hits", PX_OPTION_COUNT, FIELD(hits), "N", "3", .least = 1, .most = 1000,
     .help = "proteoforms kept for each spectrum"},
    {"truncations", PX_OPTION_FLAG, FIELD(truncations),
     .help = "also try proteoforms cut short at either end or both"},
    {"isotope-errors", PX_OPTION_FLAG, FIELD(isotope_errors),
     .help = "also try each precursor 1 Da lighter and heavier"},
    {"no-decoys", PX_OPTION_FLAG, FIELD(no_decoys),
     .help = "search no shuffled proteins, and so give no q-values"},
    {0},
};

typedef struct {
    size_t spectrum, first_mass, n_masses;
    double precursor;
    px_ion_set ions;
    bool is_ion_set_guessed;
} query;

/* Some queries against some templates; against the listed forms if there are no templates. A
 * query without a precursor meets only the forms of its block. */
typedef struct {
    size_t first_query, n_queries, first_template, n_templates, first_form, end_form;
} block;

/* Each block is one task, or with decoys two. */
typedef struct {
    px_search_space space;
    px_match_rules rules, rules_without_precursor;
    double tolerance;
    uint64_t seed;
    char *decoys; /* these go round again for N_SHUFFLES * RESIDUES_PER_SHUFFLE more */
    query *queries;
    double *masses;
    block *blocks;
    size_t n_queries, n_masses, n_blocks, n_versions;
} search_input;

/* A task's result is one of these for each query with candidates, each followed by its hits. */
typedef struct {
    size_t spectrum, count, n_candidates;
    double ln_dropped;
} hits_header;

static void share(px_wire *wire, void *input)
{
    search_input *in = input;
    px_proteoforms *all = &in->space.all;
    PX_SHARE(wire, all->residues, all->n_residues);
    PX_SHARE(wire, all->isoforms, all->n_isoforms);
    PX_SHARE(wire, all->changes, all->n_changes);
    PX_SHARE(wire, all->forms, all->n_forms);
    PX_SHARE(wire, in->space.name_ranks, all->n_isoforms);
    if (in->space.n_templates > 0) {
        PX_SHARE(wire, in->space.marks, all->n_residues);
        PX_SHARE(wire, in->space.grouped_forms, all->n_forms);
        PX_SHARE(wire, in->space.templates, in->space.n_templates);
    }
    if (in->n_versions > 1)
        PX_SHARE(wire, in->decoys, all->n_residues + (size_t)N_SHUFFLES * RESIDUES_PER_SHUFFLE);
    PX_SHARE(wire, in->queries, in->n_queries);
    PX_SHARE(wire, in->masses, in->n_masses);
    PX_SHARE(wire, in->blocks, in->n_blocks);
}

static void send_hits(px_outbox *result, size_t spectrum, const px_form_hits *hits)
{
    if (hits->count == 0)
        return;
    *PX_OUTPUT(result, hits_header, 1) = (hits_header){.spectrum = spectrum,
                                                       .count = hits->count,
                                                       .n_candidates = hits->n_candidates,
                                                       .ln_dropped = hits->ln_dropped};
    memcpy(PX_OUTPUT(result, px_form_hit, hits->count), hits->items,
           hits->count * sizeof *hits->items);
}

static px_form_search start_search(px_pool *pool, const search_input *in,
                                   const px_search_space *space, const query *one)
{
    px_fragment_peaks peaks = px_peaks_new(pool, in->masses + one->first_mass, one->n_masses,
                                           one->precursor, in->tolerance, one->ions);
    peaks.is_ion_set_guessed = one->is_ion_set_guessed;
    return px_form_search_new(
        pool, space, one->precursor > 0 ? &in->rules : &in->rules_without_precursor, peaks);
}

static px_status search_block(const void *input, px_task *task)
{
    const search_input *in = input;
    const block *own = &in->blocks[task->number / in->n_versions];
    const query *queries = in->queries + own->first_query;
    px_search_space space = in->space;
    if (task->number % in->n_versions)
        space.all.residues = in->decoys;
    px_form_search *searches = PX_NEW(task->scratch, px_form_search, own->n_queries);
    double *ladder = PX_NEW(task->scratch, double, space.longest + 1);
    for (size_t i = 0; i < own->n_queries; i++) {
        searches[i] = start_search(task->scratch, in, &space, &queries[i]);
        if (queries[i].precursor == 0)
            px_search_by_ends(task->scratch, &searches[i], own->first_form, own->end_form);
        else if (own->n_templates == 0)
            px_search_listed_forms(&searches[i], ladder, NULL);
    }
    if (own->n_templates > 0)
        px_search_truncations(task->scratch, searches, own->n_queries,
                              space.templates + own->first_template, own->n_templates);
    for (size_t i = 0; i < own->n_queries; i++)
        send_hits(task->result, queries[i].spectrum, &searches[i].hits);
    return PX_OK;
}

const px_task_kind px_identify_kind = {
    .name = "spectra", .input_size = sizeof(search_input), .share = share, .run = search_block};

/* A task is one query against one more set of decoys, and gives their best E-value. Without a
 * precursor their masses need not be kept, so it is enough to read the usual decoys further on. */
static px_status search_shuffles(const void *input, px_task *task)
{
    const search_input *in = input;
    const query *one = &in->queries[task->number / N_SHUFFLES];
    const size_t round = task->number % N_SHUFFLES;
    px_search_space space = in->space;
    px_form_search search = start_search(task->scratch, in, &space, one);
    if (one->precursor > 0) {
        px_long_stream random =
            px_long_stream_new(task->kernels, in->seed, PX_RANDOM_DECOY_FORMS, round);
        px_search_listed_forms(&search, PX_NEW(task->scratch, double, space.longest + 1), &random);
    } else {
        space.all.residues = in->decoys + (round + 1) * RESIDUES_PER_SHUFFLE;
        px_search_by_ends(task->scratch, &search, 0, space.all.n_forms);
    }
    *PX_OUTPUT(task->result, double, 1) = px_best_log10_e(&search.hits);
    return PX_OK;
}

const px_task_kind px_shuffle_kind = {.name = "more decoys",
                                      .input_size = sizeof(search_input),
                                      .share = share,
                                      .run = search_shuffles};

static void keep_best_e(void *state, size_t task, px_payload result)
{
    memcpy((double *)state + task, result.bytes, sizeof(double));
}

static void merge_hits(void *state, size_t task, px_payload result)
{
    const px_searched_spectra *searched = state;
    const bool is_decoy = !searched->settings->no_decoys && task % 2;
    for (size_t done = 0; done < result.size;) {
        const hits_header *header = (const void *)((const char *)result.bytes + done);
        const px_form_hit *hits = (const void *)(header + 1);
        px_searched_spectrum *spectrum = &searched->items[header->spectrum];
        px_form_hits *into = is_decoy ? &spectrum->decoys : &spectrum->targets;
        px_merge_form_hits(searched->space, searched->rules, into, hits, header->count,
                           header->n_candidates, header->ln_dropped);
        done += sizeof *header + header->count * sizeof *hits;
    }
}

typedef struct {
    const char *accession;
    uint32_t isoform;
} named_isoform;

static int compare_names(const void *left, const void *right)
{
    const named_isoform *a = left, *b = right;
    const int order = strcmp(a->accession, b->accession);
    return order ? order : (a->isoform > b->isoform) - (a->isoform < b->isoform);
}

static uint32_t *rank_names(px_pool *pool, const px_proteoform_db *db)
{
    const size_t count = db->proteoforms.n_isoforms;
    named_isoform *names = PX_NEW(pool, named_isoform, count);
    for (uint32_t i = 0; i < count; i++)
        names[i] = (named_isoform){db->accessions[db->proteoforms.isoforms[i].entry], i};
    qsort(names, count, sizeof *names, compare_names);
    uint32_t *ranks = PX_NEW(pool, uint32_t, count);
    for (uint32_t i = 0, rank = 0; i < count; i++) {
        rank += i > 0 && !px_text_equal(names[i].accession, names[i - 1].accession);
        ranks[names[i].isoform] = rank;
    }
    return ranks;
}

typedef struct {
    const search_input *search;
    const px_searched_spectra *searched;
    size_t *first_masses; /* of each spectrum */
    px_form_hit *hits;
} preparation;

static px_ion_set ions_of(px_ion_series chosen, const px_spectrum *spectrum)
{
    const px_activation stated = chosen == PX_IONS_AUTO ? spectrum->activation : PX_COLLISIONS;
    if (chosen == PX_IONS_UVPD || stated == PX_ULTRAVIOLET)
        return PX_UVPD_IONS;
    return chosen == PX_IONS_CZ || stated == PX_ELECTRONS ? PX_CZ_IONS : PX_BY_IONS;
}

static px_status sort_peaks(const void *input, px_task *task)
{
    const preparation *in = input;
    const px_ion_series ions = in->searched->settings->ions;
    const px_spectra *spectra = in->searched->spectra;
    const size_t first = task->number * SORTED_PER_TASK, n_kept = in->search->rules.n_kept;
    for (size_t i = first; i < px_min(first + SORTED_PER_TASK, spectra->count); i++) {
        const px_spectrum *spectrum = &spectra->items[i];
        in->searched->items[i] = (px_searched_spectrum){
            .peaks =
                px_peaks_sorted(task->scratch, spectrum->fragments, spectrum->n_fragments,
                                spectrum->precursor, in->search->tolerance, ions_of(ions, spectrum),
                                in->search->masses + in->first_masses[i]),
            .targets = {.items = in->hits + 2 * i * n_kept, .ln_dropped = -INFINITY},
            .decoys = {.items = in->hits + (2 * i + 1) * n_kept, .ln_dropped = -INFINITY},
            .q = NAN};
        in->searched->items[i].peaks.is_ion_set_guessed =
            ions == PX_IONS_AUTO && spectrum->points && !spectrum->activation;
    }
    return PX_OK;
}

static px_status prepare_spectra(px_job *job, px_pool *pool, search_input *in,
                                 const px_searched_spectra *searched)
{
    static const px_task_kind kind = {.name = "preparing spectra", .run = sort_peaks};
    const size_t count = searched->spectra->count;
    const preparation work = {.search = in,
                              .searched = searched,
                              .first_masses = PX_NEW(pool, size_t, count),
                              .hits = PX_MATRIX(pool, px_form_hit, 2 * count, in->rules.n_kept)};
    for (size_t i = 0; i < count; i++) {
        work.first_masses[i] = in->n_masses;
        in->n_masses += searched->spectra->items[i].n_fragments + 1;
    }
    in->masses = PX_NEW(pool, double, in->n_masses);
    PX_TRY(px_job_run(job, &(px_stage){.kind = &kind,
                                       .input = &work,
                                       .n_tasks = px_ceil_div(count, SORTED_PER_TASK)}));
    /* Those with a precursor come first, so that each block has one sort. */
    for (size_t n = 0; n < 2 * count; n++) {
        const px_fragment_peaks *peaks = &searched->items[n % count].peaks;
        if (peaks->count == 0 || (peaks->precursor > 0) != (n < count))
            continue;
        query one = {.spectrum = n % count,
                     .first_mass = work.first_masses[n % count],
                     .n_masses = peaks->count,
                     .precursor = peaks->precursor,
                     .ions = peaks->ions,
                     .is_ion_set_guessed = peaks->is_ion_set_guessed};
        PX_PUSH(pool, in->queries, in->n_queries) = one;
        if (one.is_ion_set_guessed) {
            one.ions = PX_CZ_IONS;
            PX_PUSH(pool, in->queries, in->n_queries) = one;
            PX_SAY(job, PX_NOTE,
                   "raw spectra that state no activation are tried with b and y ions, and with c "
                   "and z-dot; see --ions");
        }
    }
    return PX_OK;
}

static void plan_listed_forms(px_pool *pool, search_input *in)
{
    const size_t n_forms = in->space.all.n_forms;
    for (size_t first = 0, end = 0; first < in->n_queries; first = end) {
        const bool is_known = in->queries[first].precursor > 0;
        while (end < px_min(in->n_queries, first + SPECTRA_PER_TASK) &&
               (in->queries[end].precursor > 0) == is_known)
            end++;
        const size_t size = is_known ? n_forms : FORMS_PER_TASK;
        for (size_t form = 0; form < n_forms; form += size)
            PX_PUSH(pool, in->blocks, in->n_blocks) =
                (block){.first_query = first,
                        .n_queries = end - first,
                        .first_form = form,
                        .end_form = px_min(form + size, n_forms)};
    }
}

static void plan_sweeps(px_pool *pool, search_input *in, size_t first_query, size_t n_queries)
{
    const px_search_space *space = &in->space;
    for (size_t first = 0, end = 0; first < space->n_templates; first = end) {
        for (size_t size = 0; end < space->n_templates && size < RESIDUES_PER_SWEEP; end++)
            size += space->templates[end].most_end - space->templates[end].least_start;
        PX_PUSH(pool, in->blocks, in->n_blocks) = (block){.first_query = first_query,
                                                          .n_queries = n_queries,
                                                          .first_template = first,
                                                          .n_templates = end - first};
    }
}

/* Lists again, by mass, the spectra that may match a truncation: light ones are cheap to sweep. */
static void plan_truncations(px_pool *pool, search_input *in)
{
    const size_t n_spectra = in->n_queries;
    double *precursors = PX_NEW(pool, double, n_spectra);
    for (size_t i = 0; i < n_spectra; i++)
        precursors[i] = in->queries[i].precursor;
    const size_t *order = px_order(pool, precursors, n_spectra, PX_DESCENDING);
    for (size_t i = 0; i < n_spectra; i++) {
        const query one = in->queries[order[i]];
        if (one.precursor > 0 && one.n_masses >= PX_FEWEST_TRUNCATION_MATCHES)
            PX_PUSH(pool, in->queries, in->n_queries) = one;
    }
    for (size_t first = n_spectra, end = first; first < in->n_queries; first = end) {
        for (size_t size = 0;
             end < px_min(in->n_queries, first + PX_MOST_SPECTRA_AT_ONCE) && size < PEAKS_PER_SWEEP;
             end++)
            size += in->queries[end].n_masses;
        plan_sweeps(pool, in, first, end - first);
    }
}

static char *make_decoys(const px_job *job, px_pool *pool, const px_search_space *space)
{
    const size_t count = space->all.n_residues;
    const size_t n_padded = count + (size_t)N_SHUFFLES * RESIDUES_PER_SHUFFLE;
    char *decoys =
        px_decoy_residues(pool, px_runtime_kernels(job->runtime), space, job->common.seed);
    decoys = px_grow(pool, decoys, n_padded, 1);
    for (size_t i = count; i < n_padded; i++)
        decoys[i] = decoys[i - count];
    return decoys;
}

/* Raises a doubtful hit's q-value to the share of further searches whose best decoy is as good.
 * `in` has only the queries of the listed forms. */
static px_status test_doubtful_hits(px_job *job, px_pool *pool, search_input in,
                                    const px_searched_spectra *searched)
{
    size_t n_doubtful, count = 0;
    const size_t *doubtful = px_doubtful_spectra(pool, searched, &n_doubtful);
    query *queries = NULL;
    for (size_t d = 0; d < n_doubtful; d++)
        for (size_t i = 0; i < in.n_queries; i++)
            if (in.queries[i].spectrum == doubtful[d])
                PX_PUSH(pool, queries, count) = in.queries[i];
    if (count == 0)
        return PX_OK;
    in.queries = queries;
    in.n_queries = count;
    /* These need not be sent again. */
    in.space.n_templates = in.n_blocks = 0;
    bool needs_decoys = false;
    for (size_t i = 0; i < count; i++)
        needs_decoys |= queries[i].precursor == 0;
    in.decoys = needs_decoys ? in.decoys : NULL;
    double *best = PX_MATRIX(pool, double, count, N_SHUFFLES);
    PX_TRY(px_job_run(job, &(px_stage){.kind = &px_shuffle_kind,
                                       .input = &in,
                                       .n_tasks = count * N_SHUFFLES,
                                       .state = best,
                                       .combine = keep_best_e}));
    for (size_t i = 0, n_as_good = 0; i < count; i++) {
        px_searched_spectrum *item = &searched->items[queries[i].spectrum];
        if (i > 0 && queries[i].spectrum != queries[i - 1].spectrum)
            n_as_good = 0;
        for (size_t round = 0; round < N_SHUFFLES; round++)
            n_as_good += best[i * N_SHUFFLES + round] <= px_best_log10_e(&item->targets);
        item->q = fmax(item->q, fmin(1, (double)n_as_good / N_SHUFFLES));
    }
    return PX_OK;
}

px_status px_identify(px_job *job, const px_identify_settings *settings, const px_proteoform_db *db,
                      const px_spectra *spectra, px_identifications **out)
{
    PX_TRY(px_add_fragments(job, spectra));
    px_pool *scratch = px_pool_new(job->pool);
    const bool has_shift = settings->mode == PX_MODE_DELTA;
    const double usual_window = has_shift ? DELTA_WINDOW : EXACT_WINDOW;
    search_input in = {.rules = {settings->precursor,
                                 settings->window > 0 ? settings->window : usual_window, has_shift,
                                 settings->isotope_errors, settings->hits},
                       .rules_without_precursor = {.n_kept = settings->hits},
                       .tolerance = settings->ppm * 1e-6,
                       .seed = job->common.seed,
                       .n_versions = settings->no_decoys ? 1 : 2};
    px_searched_spectra searched = {.settings = settings,
                                    .db = db,
                                    .spectra = spectra,
                                    .space = &in.space,
                                    .rules = &in.rules,
                                    .items = PX_NEW(scratch, px_searched_spectrum, spectra->count)};
    PX_TRY(prepare_spectra(job, scratch, &in, &searched));
    px_job_mark(job, "preparing spectra");
    const size_t n_listed_queries = in.n_queries;
    if (in.n_queries > 0) {
        in.space = px_search_space_new(scratch, &db->proteoforms, rank_names(scratch, db),
                                       settings->truncations);
        if (!settings->no_decoys)
            in.decoys = make_decoys(job, scratch, &in.space);
        plan_listed_forms(scratch, &in);
        if (settings->truncations)
            plan_truncations(scratch, &in);
        px_job_mark(job, "preparing the search");
        PX_TRY(px_job_run(job, &(px_stage){.kind = &px_identify_kind,
                                           .input = &in,
                                           .n_tasks = in.n_blocks * in.n_versions,
                                           .state = &searched,
                                           .combine = merge_hits}));
    }
    if (!settings->no_decoys) {
        px_set_q_values(scratch, &searched);
        in.n_queries = n_listed_queries;
        PX_TRY(test_doubtful_hits(job, scratch, in, &searched));
    }
    PX_TRY(px_report_identifications(job, &searched, out));
    px_pool_free(scratch);
    px_job_mark(job, "describing hits");
    return PX_OK;
}

px_estimate px_estimate_identification(const px_identify_settings *settings,
                                       const px_workload *load)
{
    static const double PER_RESIDUE[2][2] = {
        [PX_MODE_EXACT] = {5e-12, 1.6e-9}, [PX_MODE_DELTA] = {5e-11, 8e-9}};
    return (px_estimate){.serial_seconds = 2e-8 * load->residues + 1e-8 * load->bytes,
                         .parallel_seconds = PER_RESIDUE[settings->mode][settings->truncations] *
                                                 load->spectra * load->residues +
                                             5e-3 * load->cases,
                         .bytes = 7 * load->residues};
}
