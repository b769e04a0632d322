#include "engine/analyses/files/info_id_map.h"
#include "engine/analyses/files/info_profiles.h"
#include "engine/analyses/files/info_sdrf.h"
#include "engine/analyses/files/info_spectra.h"
#include "engine/analyses/mpc/db/build.h"
#include "engine/command/command.h"
#include "engine/command/job_sets.h"
#include "io/results/json.h"
#include "io/results/outline.h"
#include "io/results/result_store.h"
#include "io/store/costs_store.h"
#include "io/store/null_store.h"
#include "io/study/sheet.h"
#include "io/tables/formats/widen.h"
#include "io/tables/ranking.h"
#include "io/text/stream.h"
#include "kernels/base/index.h"

typedef struct {
    bool json;
    const char *sheet;
} info_settings;

static const px_option OPTIONS[] = {
    {"json", PX_OPTION_FLAG, offsetof(info_settings, json), .help = "print JSON, for scripts"},
    {"write-sheet", PX_OPTION_TEXT, offsetof(info_settings, sheet), "FILE", .path = PX_PATH_OUTPUT,
     .help = "write the samples and fractions that were inferred as a sample sheet to edit"},
    {0},
};

static px_status describe_sets(px_job *job, cJSON *facts)
{
    px_sets sets;
    PX_TRY(px_job_read_sets(job, job->input, &sets));
    px_index *seen = px_index_new(job->pool);
    size_t n_testable = 0, n_memberships = 0, n_distinct = 0, largest = 0;
    for (size_t i = 0; i < sets.count; i++) {
        const px_strings members = sets.items[i].members;
        n_memberships += members.count;
        n_testable += members.count >= 2;
        largest = members.count > sets.items[largest].members.count ? i : largest;
        for (size_t m = 0; m < members.count; m++)
            n_distinct += px_index_add(seen, members.items[m], n_distinct) == n_distinct;
    }
    cJSON_AddStringToObject(facts, "format", sets.format);
    cJSON_AddNumberToObject(facts, "sets", (double)sets.count);
    cJSON_AddNumberToObject(facts, "memberships", (double)n_memberships);
    cJSON_AddNumberToObject(facts, "distinct_members", (double)n_distinct);
    cJSON_AddStringToObject(facts, "largest_set", sets.items[largest].id);
    cJSON_AddNumberToObject(facts, "largest_size", (double)sets.items[largest].members.count);
    cJSON_AddNumberToObject(facts, "sets_with_2_or_more", (double)n_testable);
    cJSON_AddStringToObject(facts, "first_set", sets.items[0].id);
    const px_strings first = sets.items[0].members;
    px_sort_texts(first);
    px_json_add_texts(facts, "first_set_members", first.items, px_min(first.count, 5));
    return PX_OK;
}

static px_status describe_ranking(px_job *job, cJSON *facts)
{
    px_ranking ranking;
    PX_TRY(px_ranking_read(&job->io, job->input, &job->common.reading, &ranking));
    long double sum = 0;
    for (size_t i = 0; i < ranking.count; i++)
        sum += ranking.scores[i];
    cJSON_AddStringToObject(facts, "format", "ranked list");
    cJSON_AddNumberToObject(facts, "proteins", (double)ranking.count);
    cJSON_AddNumberToObject(facts, "columns", 1);
    cJSON_AddNumberToObject(facts, "sum", (double)sum);
    return PX_OK;
}

static px_status describe_results(px_hdf *hdf, cJSON *facts)
{
    px_strings names;
    PX_TRY(px_hdf_expect(hdf, "results", PX_RESULT_STORE_VERSION));
    PX_TRY(px_hdf_list(hdf, ".", &names));
    cJSON_AddStringToObject(facts, "format", "result store");
    size_t n_tables = 0;
    for (size_t i = 0; i < names.count; i++)
        if (!px_text_equal(names.items[i], "run") && !px_text_equal(names.items[i], "figure_data"))
            names.items[n_tables++] = names.items[i];
    px_json_add_texts(facts, "tables", names.items, n_tables);
    return PX_OK;
}

static px_status describe_null(px_job *job, cJSON *facts)
{
    px_null_store *store;
    PX_TRY(px_null_store_open(&job->io, job->input, &store));
    const px_null_header *header = &store->header;
    const px_null_keys keys = store->keys;
    cJSON_AddStringToObject(facts, "format", "null database");
    cJSON_AddStringToObject(facts, "kind", "null");
    cJSON_AddStringToObject(facts, "identity", store->file->identity);
    for (size_t i = 0; i < header->names.count; i++)
        cJSON_AddStringToObject(facts, header->names.items[i], header->values.items[i]);
    cJSON_AddNumberToObject(facts, "draws", (double)header->draws);
    if (header->tail)
        cJSON_AddNumberToObject(facts, "tail", (double)header->tail);
    cJSON_AddStringToObject(facts, "shard",
                            px_format(job->pool, "%zu/%zu", header->shard, header->n_shards));
    size_t n_sizes = 1, n_groups = keys.items[0].n_draws;
    for (size_t k = 1; k < keys.count; k++) {
        n_sizes += keys.items[k].n != keys.items[k - 1].n;
        n_groups += keys.items[k].n_draws;
    }
    cJSON_AddNumberToObject(facts, "sizes", (double)n_sizes);
    cJSON_AddNumberToObject(facts, "min_size", (double)keys.items[0].n);
    cJSON_AddNumberToObject(facts, "max_size", (double)keys.items[keys.count - 1].n);
    cJSON_AddNumberToObject(facts, "keys", (double)keys.count);
    cJSON_AddNumberToObject(facts, "random_groups", (double)n_groups);
    cJSON_AddNumberToObject(facts, "scores", (double)store->n_scores);
    return PX_OK;
}

static px_status describe_proteoforms(px_job *job, const px_file *file, cJSON *facts)
{
    px_proteoform_db db;
    PX_TRY(px_proteoform_db_read(&job->io, file, &db));
    const px_proteoforms *all = &db.proteoforms;
    cJSON_AddStringToObject(facts, "format", "proteoform database");
    cJSON_AddStringToObject(facts, "kind", "proteoforms");
    cJSON_AddNumberToObject(facts, "entries", (double)db.n_entries);
    cJSON_AddNumberToObject(facts, "isoforms", (double)all->n_isoforms);
    cJSON_AddNumberToObject(facts, "residues", (double)all->n_residues);
    cJSON_AddNumberToObject(facts, "proteoforms", (double)all->n_forms);
    cJSON_AddNumberToObject(facts, "min_mass", all->forms[0].mass.mono);
    cJSON_AddNumberToObject(facts, "max_mass", all->forms[all->n_forms - 1].mass.mono);
    px_json_add_texts(facts, "left_out", db.left_out.items, db.left_out.count);
    return PX_OK;
}

static px_status describe_costs(px_job *job, const px_file *file, cJSON *facts)
{
    px_stored_costs costs;
    PX_TRY(px_costs_store_read(&job->io, file, &costs));
    cJSON_AddStringToObject(facts, "format", "alignment costs");
    cJSON_AddNumberToObject(facts, "lanes", (double)costs.lane_keys.count);
    return PX_OK;
}

static px_status describe_store(px_job *job, const px_file *file, const char *sheet, cJSON *facts)
{
    px_hdf *hdf;
    PX_TRY(px_hdf_open(&job->io, file, &hdf));
    PX_TRY(px_text_equal(px_hdf_kind(hdf), "results") ? describe_results(hdf, facts)
           : px_text_equal(px_hdf_kind(hdf), "null")  ? describe_null(job, facts)
           : px_text_equal(px_hdf_kind(hdf), "costs") ? describe_costs(job, file, facts)
           : px_text_equal(px_hdf_kind(hdf), "proteoforms")
               ? describe_proteoforms(job, file, facts)
               : px_describe_profiles(job, sheet, facts));
    cJSON_AddNumberToObject(facts, "format_version", px_hdf_version(hdf));
    return PX_OK;
}

typedef enum { TEXT_TABLE, TEXT_SETS, TEXT_RANKING, TEXT_UNCLEAR } text_kind;

static px_status kind_by_options(px_job *job, text_kind *out)
{
    const px_read_rules *rules = &job->common.reading;
    px_table_format format;
    PX_TRY(px_table_format_of(&job->io, rules, &format));
    *out = TEXT_UNCLEAR;
    if (job->common.sets_format)
        *out = TEXT_SETS;
    else if (format >= PX_TABLE_RANKED || rules->score_column)
        *out = TEXT_RANKING;
    else if (format != PX_TABLE_AUTO || rules->header || rules->sample_columns ||
             rules->column_pattern)
        *out = TEXT_TABLE;
    return PX_OK;
}

static px_status kind_by_content(px_job *job, const px_file *file, const px_rows *rows,
                                 text_kind *out)
{
    bool is_search_output, has_sets;
    PX_TRY(px_is_search_output(&job->io, file, &is_search_output));
    if (is_search_output || px_is_sheet(rows)) {
        *out = TEXT_TABLE;
    } else if (px_is_result_table(rows)) {
        *out = TEXT_RANKING;
    } else {
        PX_TRY(px_is_set_file(&job->io, file, &has_sets));
        const bool has_two_columns =
            px_cells_filled(&rows->record) == 2 && !rows->dialect.has_row_names;
        *out = has_sets ? TEXT_SETS : has_two_columns ? TEXT_RANKING : TEXT_TABLE;
    }
    return PX_OK;
}

/* Those of a UniProt export that hold numbers. */
static bool is_protein_fact(const px_rows *rows, size_t column)
{
    return column < rows->n_columns && px_rows_has(rows, "entry") &&
           px_find_any_name(rows->header + column, 1, "length|mass|organism id|annotation") == 0;
}

/* Whether there are rows, and none of the first has a measurement after its first cell. */
static bool has_only_text(px_job *job, const px_file *file)
{
    enum { LINES_TO_JUDGE = 1000 };
    px_error ignored;
    px_io io = job->io;
    io.error = &ignored;
    px_rows *rows;
    if (px_rows_open(&io, job->pool, file, PX_SHEET_SAMPLE_COLUMNS, &rows) != PX_OK ||
        px_is_sheet(rows))
        return false;
    bool has_rows = rows->n_columns == 1;
    while (rows->lines->number < LINES_TO_JUDGE && px_lines_next(rows->lines)) {
        has_rows = true;
        px_cells_split(&rows->record, rows->lines->text, rows->dialect.separator);
        for (size_t c = 1; c < rows->record.count; c++)
            if (px_is_number(rows->record.items[c]) && !is_protein_fact(rows, c))
                return false;
    }
    return has_rows && rows->lines->status == PX_OK;
}

static px_status describe_text(px_job *job, const px_file *file, const char *sheet, cJSON *facts)
{
    text_kind kind;
    PX_TRY(kind_by_options(job, &kind));
    const bool is_guessed = kind == TEXT_UNCLEAR;
    if (is_guessed) {
        bool is_described;
        PX_TRY(px_describe_spectra_or_proteins(job, file, facts, &is_described));
        if (is_described)
            return PX_OK;
        px_rows *rows;
        PX_TRY(px_rows_open(&job->io, job->pool, file, PX_SHEET_SAMPLE_COLUMNS, &rows));
        if (px_is_sdrf(rows))
            return px_describe_sdrf(job, rows, facts);
        PX_TRY(kind_by_content(job, file, rows, &kind));
    }
    if (kind == TEXT_SETS)
        return describe_sets(job, facts);
    const bool is_text = is_guessed && has_only_text(job, file);
    if (is_text && px_describe_id_map(job, facts))
        return PX_OK;
    const px_status status = kind == TEXT_RANKING ? describe_ranking(job, facts)
                                                  : px_describe_profiles(job, sheet, facts);
    if (status != PX_EINPUT || !is_text)
        return status;
    return PX_FAIL(job->io.error, PX_EINPUT,
                   "%s. This is no kind of file that plexome recognises: not a table of numbers, a "
                   "sample sheet, sets, a ranked list, an id map, spectra or proteins; --format or "
                   "--sets-format can name its layout",
                   px_text_copy(job->pool, job->io.error->message));
}

static px_status run(px_job *job, const void *values)
{
    const info_settings *settings = values;
    const px_file *file;
    px_content content;
    cJSON *facts = px_json_own(job->pool, cJSON_CreateObject());
    PX_TRY(px_open(&job->io, job->input, &file));
    PX_TRY(px_content_of(&job->io, file, &content));
    PX_TRY(content == PX_CONTENT_HDF5 ? describe_store(job, file, settings->sheet, facts)
                                      : describe_text(job, file, settings->sheet, facts));
    if (settings->sheet && !cJSON_GetObjectItem(facts, "samples"))
        return PX_REFUSE(job, "--write-sheet needs a table of profiles, and %s was read as: %s",
                         job->input, cJSON_GetStringValue(cJSON_GetObjectItem(facts, "format")));
    if (settings->json) {
        cJSON *notes = cJSON_AddArrayToObject(facts, "notes");
        for (size_t i = 0; i < job->notes.count; i++)
            cJSON_AddItemToArray(notes, cJSON_CreateString(job->notes.items[i].text));
    } else {
        cJSON_DeleteItemFromObject(facts, "tables_read"); /* "account" is its short form */
    }
    fputs(settings->json ? px_json_text(job->pool, facts) : px_outline(job->pool, facts), stdout);
    return PX_OK;
}

const px_command px_info_command = {
    .name = "info",
    .input = {.name = "FILE", .path = PX_PATH_FILE},
    .summary = "show what plexome reads in a file",
    .description = "Reads a table, a sample sheet, a set file, a ranked list, an id map, spectra, "
                   "proteins or a store, and says what was recognised, kept and dropped.",
    .example = "samples.tsv",
    .settings_size = sizeof(info_settings),
    .groups = {{OPTIONS, 0}},
    .run = run,
};
