#include "engine/analyses/mpc/identify/results.h"

#include <math.h>

#include "engine/analyses/mpc/identify/verdicts.h"
#include "engine/analyses/mpc/views.h"
#include "kernels/mpc/ends.h"

static const double LOG10_SIGNIFICANT_P = -4, LOG10_SIGNIFICANT_E = -2, STATED_FDR = 0.01;
static const double HIGHEST_SCORE = 3000;

enum { SPECTRA_PER_TASK = 128 };

#define FRAGMENT_COLUMNS                                                                     \
    "spectrum_id$ accession$ bond# left$ right$ b c y_index# y z_dot b_observed y_observed " \
    "c_observed z_dot_observed"
#define UVPD_COLUMNS                                                            \
    " a a_plus_1 x x_plus_1 y_minus_1 a_observed a_plus_1_observed x_observed " \
    "x_plus_1_observed y_minus_1_observed"

/* One task's share of the tables. */
typedef struct {
    px_pool *pool, *scratch;
    const px_searched_spectra *searched;
    px_table *proteoforms, *fragments;
    double *ladder;
    char (*letters)[2]; /* each byte as a text */
    bool has_uvpd_columns;
} reporting;

/* A hit with all that follows from it. Without a shift, the site means nothing. */
typedef struct {
    size_t spectrum, rank;
    const px_form_hit *hit;
    const px_fragment_peaks *peaks;
    char *sequence; /* with its variants */
    px_shift_site site;
    bool is_end_matched[PX_SIDES]; /* tested only without a precursor */
    px_identification result;
} described;

static char *sequence_of(px_pool *pool, const px_proteoforms *all, const px_proteoform *form)
{
    char *sequence = px_text_slice(
        pool, all->residues + all->isoforms[form->isoform].first_residue + form->start,
        form->end - form->start);
    for (size_t i = 0; i < form->n_changes; i++) {
        const px_change *change = &all->changes[form->first_change + i];
        if (change->placement == PX_VARIANT)
            sequence[change->position - form->start] = (char)change->modification;
    }
    return sequence;
}

static void append_labels(px_builder *text, const px_proteoform_db *db, const px_proteoform *form,
                          px_placement placement, size_t position)
{
    for (size_t i = 0; i < form->n_changes; i++) {
        const px_change *change = &db->proteoforms.changes[form->first_change + i];
        if (change->placement != placement ||
            (placement == PX_AT_RESIDUE && change->position != position))
            continue;
        px_append_text(text, placement == PX_AT_C_TERMINUS ? "-[" : "[");
        px_append_text(text, db->modification_labels[change->modification]);
        px_append_text(text, placement == PX_AT_N_TERMINUS ? "]-" : "]");
    }
}

/* A shift within the fragments' tolerance of the precursor is an error of measurement. */
static const char *proforma_of(px_pool *pool, const px_proteoform_db *db, const described *one)
{
    const px_proteoform *form = &one->hit->form;
    const bool has_shift = fabs(one->result.shift) > one->peaks->tolerance * one->peaks->precursor;
    const bool has_range = has_shift && one->site.first < one->site.last;
    px_builder text = {.pool = pool};
    append_labels(&text, db, form, PX_AT_N_TERMINUS, 0);
    for (size_t at = 0; at < form->end - form->start; at++) {
        if (has_range && at == one->site.first)
            px_append_text(&text, "(");
        px_append(&text, one->sequence + at, 1);
        append_labels(&text, db, form, PX_AT_RESIDUE, form->start + at);
        if (has_shift && at == one->site.last)
            px_append_text(&text,
                           px_format(pool, "%s[%+.4f]", has_range ? ")" : "", one->result.shift));
    }
    append_labels(&text, db, form, PX_AT_C_TERMINUS, 0);
    return text.text;
}

static double known_precursor(const px_fragment_peaks *peaks)
{
    return peaks->precursor > 0 ? peaks->precursor : NAN;
}

/* Leaves the hit's ladder in the report. */
static described describe(const reporting *report, size_t spectrum, size_t rank,
                          const px_fragment_peaks *peaks)
{
    const px_searched_spectra *searched = report->searched;
    const px_searched_spectrum *item = &searched->items[spectrum];
    const px_form_hit *hit = &item->targets.items[rank];
    const px_proteoforms *all = &searched->db->proteoforms;
    px_pool *pool = report->scratch;
    const double ln_odds = px_hit_ln_odds(&item->targets, rank);
    const double ln_score = fmax(ln_odds, 0) + log1p(exp(-fabs(ln_odds)));
    described one = {.spectrum = spectrum,
                     .rank = rank,
                     .hit = hit,
                     .peaks = peaks,
                     .sequence = sequence_of(pool, all, &hit->form),
                     .result = {.form = hit->form,
                                .delta = known_precursor(peaks) -
                                         px_mass_as(hit->form.mass, searched->rules->precursor),
                                .passes = px_hit_passes(searched, spectrum, rank),
                                .shift = searched->rules->has_shift ? hit->delta : 0,
                                .log10_p = hit->log10_p,
                                .log10_e = hit->log10_e,
                                .c_score = fmin(HIGHEST_SCORE, 10 * ln_score / M_LN10),
                                .posterior = 1 / (1 + exp(-ln_odds))}};
    px_fill_ladder(all, &searched->space->masses, &hit->form, PX_MONOISOTOPIC, report->ladder);
    for (px_side side = PX_N_SIDE; side < PX_SIDES && peaks->precursor == 0; side++) {
        one.is_end_matched[side] =
            px_is_end_matched(pool, peaks, report->ladder, hit->form.end - hit->form.start, side);
        one.result.is_mass_open |= !one.is_end_matched[side];
    }
    if (px_may_be_shifted(searched->rules, peaks))
        one.site = px_place_shift(pool, one.peaks, report->ladder, hit->form.end - hit->form.start,
                                  hit->delta);
    one.result.proforma = px_text_copy(report->pool, proforma_of(pool, searched->db, &one));
    return one;
}

/* The residue masses on the two sides of a bond, with the shift on the first of its best sites. */
typedef struct {
    double of[PX_SIDES];
} bond_sides;

static bond_sides sides_of(const reporting *report, const described *one, size_t bond)
{
    const double *ladder = report->ladder, shift = one->result.shift;
    const double total = ladder[one->hit->form.end - one->hit->form.start];
    const bool is_before = one->site.first < bond;
    return (bond_sides){
        {ladder[bond] + (is_before ? shift : 0), total - ladder[bond] + (is_before ? 0 : shift)}};
}

static double coverage_of(const reporting *report, const described *one)
{
    const size_t length = one->hit->form.end - one->hit->form.start;
    size_t n_covered = 0;
    for (size_t bond = 1; bond < length; bond++) {
        const bond_sides sides = sides_of(report, one, bond);
        const px_ion_kinds *ions = &PX_ION_SETS[one->peaks->ions];
        bool is_covered = false;
        for (px_side side = PX_N_SIDE; side < PX_SIDES; side++)
            for (size_t k = 0; k < ions->counts[side] && !is_covered; k++)
                is_covered = !isnan(
                    px_nearest_peak(one->peaks, sides.of[side] + ions->kinds[side][k].offset));
        n_covered += is_covered;
    }
    return (double)n_covered / (double)px_max(length - 1, 1);
}

static const char *accession_of(const reporting *report, const described *one)
{
    const px_proteoform_db *db = report->searched->db;
    return db->accessions[db->proteoforms.isoforms[one->hit->form.isoform].entry];
}

static void add_proteoform(const reporting *report, const described *one)
{
    const px_searched_spectra *searched = report->searched;
    const px_proteoform_db *db = searched->db;
    const px_proteoform *form = &one->hit->form;
    const bool has_shift = px_may_be_shifted(searched->rules, one->peaks);
    px_table *table = report->proteoforms;
    px_table_next_row(table);
    px_put_text(table, "spectrum_id", searched->spectra->items[one->spectrum].id);
    px_put_count(table, "rank", one->rank + 1);
    px_put_text(table, "accession", accession_of(report, one));
    px_put_text(table, "isoform", db->isoform_ids[form->isoform]);
    px_put_text(table, "gene", db->genes[db->proteoforms.isoforms[form->isoform].entry]);
    px_put_count(table, "start", form->start + 1);
    px_put_count(table, "end", form->end);
    px_put_count(table, "acetyl", px_is_acetylated(&db->proteoforms, form));
    px_put_count(table, "cut_ends", one->hit->n_cuts);
    px_put_real(table, "precursor", known_precursor(one->peaks));
    px_put_real(table, "mono", form->mass.mono);
    px_put_real(table, "average", form->mass.average);
    px_put_real(table, "delta", one->result.delta);
    px_put_real(table, "isotope_error", one->hit->isotope_error);
    px_put_text(table, "ions", PX_ION_SETS[one->peaks->ions].name);
    px_put_count(table, "candidates", searched->items[one->spectrum].targets.n_candidates);
    px_put_count(table, "f", one->peaks->count);
    px_put_count(table, "n", one->hit->n_matches);
    px_put_real(table, "lambda", px_peaks_lambda(one->peaks, has_shift));
    px_put_real(table, "log10_p", one->result.log10_p);
    px_put_real(table, "log10_e", one->result.log10_e);
    px_put_real(table, "c_score", one->result.c_score);
    if (one->rank == 0)
        px_put_real(table, "q", searched->items[one->spectrum].q);
    px_put_real(table, "coverage", coverage_of(report, one));
    if (has_shift) {
        px_put_real(table, "shift", one->result.shift);
        px_put_count(table, "site_matches", one->site.n_matches);
        px_put_count(table, "site_first", form->start + one->site.first + 1);
        px_put_count(table, "site_last", form->start + one->site.last + 1);
    }
    px_put_text(table, "proforma", one->result.proforma);
    px_put_count(table, "passes", one->result.passes);
    static const char *const ENDS[2][2] = {{"neither", "C"}, {"N", "both"}};
    px_put_text(table, "matched_ends",
                one->peaks->precursor > 0
                    ? ""
                    : ENDS[one->is_end_matched[PX_N_SIDE]][one->is_end_matched[PX_C_SIDE]]);
}

/* Of a table whose last `count` rows are being filled. */
static double *last_numbers(const px_table *table, const char *column, size_t count)
{
    return px_table_column(table, column)->numbers + table->n_rows - count;
}

static const char **last_texts(const px_table *table, const char *column, size_t count)
{
    return px_table_column(table, column)->texts + table->n_rows - count;
}

/* Without `peaks`, the calculated masses. */
static void put_ions(const px_table *table, px_ion_set set, const bond_sides *sides, size_t n_bonds,
                     const px_fragment_peaks *peaks)
{
    const px_ion_kinds *ions = &PX_ION_SETS[set];
    for (px_side side = PX_N_SIDE; side < PX_SIDES; side++)
        for (size_t k = 0; k < ions->counts[side]; k++) {
            const px_ion_kind *kind = &ions->kinds[side][k];
            double *cells =
                last_numbers(table, peaks ? kind->observed_column : kind->column, n_bonds);
            for (size_t i = 0; i < n_bonds; i++) {
                const double mass = sides[i].of[side] + kind->offset;
                cells[i] = peaks ? px_nearest_peak(peaks, mass) : mass;
            }
        }
}

/* A column at a time, since this table has a hundred rows for each spectrum. */
static void add_fragments(const reporting *report, const described *one)
{
    const size_t n = one->hit->form.end - one->hit->form.start - 1;
    px_table *table = report->fragments;
    for (px_column *column = table->columns; column < table->columns + table->n_columns; column++)
        for (size_t i = 0; i < n && column->type != PX_COLUMN_TEXT; i++)
            column->numbers[table->n_rows + i] = NAN;
    table->n_rows += n;
    const char **id = last_texts(table, "spectrum_id", n),
               **accession = last_texts(table, "accession", n);
    const char **left = last_texts(table, "left", n), **right = last_texts(table, "right", n);
    double *bond = last_numbers(table, "bond", n), *y_index = last_numbers(table, "y_index", n);
    bond_sides *sides = PX_UNSET(report->scratch, bond_sides, n);
    for (size_t i = 0; i < n; i++) {
        id[i] = report->searched->spectra->items[one->spectrum].id;
        accession[i] = accession_of(report, one);
        left[i] = report->letters[(unsigned char)one->sequence[i]];
        right[i] = report->letters[(unsigned char)one->sequence[i + 1]];
        bond[i] = (double)(i + 1);
        y_index[i] = (double)(n - i);
        sides[i] = sides_of(report, one, i + 1);
    }
    put_ions(table, report->has_uvpd_columns ? PX_UVPD_IONS : PX_BY_IONS, sides, n, NULL);
    put_ions(table, PX_CZ_IONS, sides, n, NULL);
    put_ions(table, one->peaks->ions, sides, n, one->peaks);
}

static size_t count_listed_bonds(const px_form_hits *hits)
{
    const px_form_hit *best = hits->items;
    return hits->count > 0 && best->log10_p < LOG10_SIGNIFICANT_P
               ? px_max(best->form.end - best->form.start, 1) - 1
               : 0;
}

static void report_spectrum(const reporting *report, size_t spectrum, px_identifications *out)
{
    const px_searched_spectrum *item = &report->searched->items[spectrum];
    px_fragment_peaks peaks = item->peaks;
    if (out->count > 0)
        px_peaks_add_bins(report->scratch, &peaks);
    for (size_t rank = 0; rank < out->count; rank++) {
        peaks.ions = item->targets.items[rank].ions;
        const described one = describe(report, spectrum, rank, &peaks);
        out->items[rank] = one.result;
        add_proteoform(report, &one);
        if (rank == 0 && count_listed_bonds(&item->targets) > 0)
            add_fragments(report, &one);
    }
}

typedef struct {
    reporting *parts;
    px_identifications *hits;
} describing;

static px_status describe_spectra(const void *input, px_task *task)
{
    const describing *in = input;
    reporting report = in->parts[task->number];
    report.scratch = px_pool_new(task->scratch);
    report.ladder = PX_UNSET(task->scratch, double, report.searched->space->longest + 1);
    const size_t first = task->number * SPECTRA_PER_TASK;
    for (size_t i = first; i < px_min(first + SPECTRA_PER_TASK, report.searched->spectra->count);
         i++) {
        report_spectrum(&report, i, &in->hits[i]);
        px_pool_clear(report.scratch);
    }
    return PX_OK;
}

/* Each spectrum's rows are known beforehand, so threads can fill them side by side. */
static px_status describe_all(px_job *job, reporting whole, px_identifications *hits)
{
    static const px_task_kind kind = {.name = "describing hits", .run = describe_spectra};
    const px_searched_spectrum *items = whole.searched->items;
    const size_t count = whole.searched->spectra->count,
                 n_tasks = px_ceil_div(count, SPECTRA_PER_TASK);
    size_t n_hits = 0, n_bonds = 0;
    for (size_t i = 0; i < count; i++) {
        n_hits += items[i].targets.count;
        n_bonds += count_listed_bonds(&items[i].targets);
    }
    px_table_reserve(whole.proteoforms, n_hits);
    px_table_reserve(whole.fragments, n_bonds);
    px_identification *all = PX_UNSET(job->pool, px_identification, n_hits);
    const describing in = {PX_NEW(job->pool, reporting, n_tasks), hits};
    for (size_t i = 0, hit = 0, bond = 0; i < count; i++) {
        if (i % SPECTRA_PER_TASK == 0) {
            reporting *part = &in.parts[i / SPECTRA_PER_TASK];
            *part = whole;
            part->pool = px_pool_new(job->pool);
            part->proteoforms = px_table_part(part->pool, whole.proteoforms, hit);
            part->fragments = px_table_part(part->pool, whole.fragments, bond);
        }
        hits[i] = (px_identifications){all + hit, items[i].targets.count};
        hit += hits[i].count;
        bond += count_listed_bonds(&items[i].targets);
    }
    return px_job_run(job, &(px_stage){.kind = &kind, .input = &in, .n_tasks = n_tasks});
}

typedef enum { NO_FRAGMENTS, NO_PRECURSOR, NO_CANDIDATE, N_REASONS } no_hit_reason;

static no_hit_reason why_no_hit(const px_spectrum *spectrum, const px_searched_spectrum *item)
{
    if (item->peaks.count == 0)
        return NO_FRAGMENTS;
    return spectrum->precursor > 0 ? NO_CANDIDATE : NO_PRECURSOR;
}

/* The notes give examples; the table names every one. */
static void name_unmatched(px_job *job, const px_searched_spectra *searched)
{
    px_table *table = px_job_rows(job, "unmatched", "spectrum_id$ precursor reason$");
    static const char *const reasons[N_REASONS] = {
        [NO_FRAGMENTS] = "no fragments",
        [NO_PRECURSOR] = "no precursor mass, and no protein whose ends match",
        [NO_CANDIDATE] = "no candidate near the precursor mass",
    };
    px_strings ids[N_REASONS] = {0};
    for (size_t i = 0; i < searched->spectra->count; i++) {
        const px_spectrum *spectrum = &searched->spectra->items[i];
        if (searched->items[i].targets.count > 0)
            continue;
        const no_hit_reason k = why_no_hit(spectrum, &searched->items[i]);
        PX_PUSH(job->pool, ids[k].items, ids[k].count) = spectrum->id;
        px_table_next_row(table);
        px_put_text(table, "spectrum_id", spectrum->id);
        px_put_real(table, "precursor", spectrum->precursor);
        px_put_text(table, "reason", reasons[k]);
    }
    for (size_t k = 0; k < N_REASONS; k++)
        if (ids[k].count > 0)
            PX_SAY(job, PX_WARNING, "%zu %s %s (%s); see unmatched.tsv", ids[k].count,
                   ids[k].count == 1 ? "spectrum has" : "spectra have", reasons[k],
                   px_examples(job->pool, ids[k].items, ids[k].count));
}

static void summarise(px_job *job, const px_searched_spectra *searched,
                      const px_identifications *hits)
{
    const bool has_q = !searched->settings->no_decoys;
    px_strings open = {0};
    size_t n_by_e = 0, n_by_q = 0;
    for (size_t i = 0; i < searched->spectra->count; i++) {
        n_by_e += px_best_log10_e(&searched->items[i].targets) < LOG10_SIGNIFICANT_E;
        n_by_q += searched->items[i].q <= STATED_FDR;
        if (hits[i].count > 0 && hits[i].items->passes && hits[i].items->is_mass_open)
            PX_PUSH(job->pool, open.items, open.count) = searched->spectra->items[i].id;
    }
    if (open.count > 0)
        PX_SAY(job, PX_WARNING,
               "without a precursor, the fragments of %s name a protein but do not confirm both of "
               "its ends; it may be cut or modified, and weigh something else",
               px_examples(job->pool, open.items, open.count));
    PX_SAY(job, PX_NOTE,
           "c_score is a stand-in for the published C-score, and cannot be compared with it; a "
           "lone candidate gets 3000, so read it beside log10_p");
    PX_SAY(job, PX_FINDING, "%zu of %zu spectra are identified with E below 0.01%s", n_by_e,
           searched->spectra->count,
           has_q ? px_format(job->pool, ", and %zu at 1%% FDR", n_by_q) : "");
}

px_status px_report_identifications(px_job *job, const px_searched_spectra *searched,
                                    px_identifications **out)
{
    const size_t count = searched->spectra->count;
    reporting report = {.searched = searched,
                        .letters = px_alloc(job->pool, UINT8_MAX + 1, sizeof *report.letters)};
    for (size_t letter = 0; letter <= UINT8_MAX; letter++)
        report.letters[letter][0] = (char)letter;
    report.proteoforms = px_job_rows(
        job, "proteoforms",
        "spectrum_id$ rank# accession$ isoform$ gene$ start# end# acetyl# cut_ends# precursor mono "
        "average delta isotope_error# ions$ candidates# f# n# lambda log10_p log10_e c_score q "
        "coverage shift site_matches# site_first# site_last# proforma$ passes# matched_ends$");
    for (size_t i = 0; i < count; i++)
        report.has_uvpd_columns |= searched->items[i].peaks.ions == PX_UVPD_IONS;
    report.fragments =
        px_job_rows(job, "fragments",
                    report.has_uvpd_columns ? FRAGMENT_COLUMNS UVPD_COLUMNS : FRAGMENT_COLUMNS);
    /* Masses are compared to a millionth of a dalton. */
    report.proteoforms->is_exact = report.fragments->is_exact = true;
    *out = PX_NEW(job->pool, px_identifications, count);
    PX_TRY(describe_all(job, report, *out));
    name_unmatched(job, searched);
    px_view_cleavages(job, report.fragments);
    if (count > 0)
        summarise(job, searched, *out);
    return PX_OK;
}
