/* The result in words. Only what is significant is named. */
#include <math.h>

#include "engine/analyses/compare/comparison.h"

enum { MOST_NAMED_PROTEINS = 8, MOST_NAMED_ASSEMBLIES = 8 };

static const double SMALLEST_SHIFT = 0.5; /* in slices */

/* After such a fold change, where the trace that is left runs says little. */
static const double NEARLY_ABSENT = 20;
/* A hit by its shape is told with such a fold change, if the amount's own p passes. Its q may not,
 * since that allows for every other row again. */
static const double NOTABLE_FOLD = 1.5;
static const double SMALLEST_PRINTED_Q = 1e-300;

/* Of the columns NAME_kda or NAME_fraction; NULL if the row has none. */
static const char *place(px_pool *pool, const px_table *table, const char *name, size_t row)
{
    const double slice = px_cell_number(table, px_format(pool, "%s_fraction", name), row);
    const px_column *mass = px_table_column(table, px_format(pool, "%s_kda", name));
    return isnan(slice) ? NULL
           : mass       ? px_format(pool, "%.0f kDa", mass->numbers[row])
                        : px_format(pool, "slice %.0f", slice);
}

static const char *movement(px_pool *pool, const px_table *table, size_t row)
{
    const char *lost = place(pool, table, "lost", row), *gained = place(pool, table, "gained", row);
    const char *from = place(pool, table, "from", row), *to = place(pool, table, "to", row);
    const double shift =
        px_cell_number(table, "to_slice", row) - px_cell_number(table, "from_slice", row);
    if (lost && gained)
        return px_format(pool, "lost at %s and gained at %s", lost, gained);
    if (fabs(shift) >= SMALLEST_SHIFT && !px_text_equal(from, to))
        return px_format(pool, "moved from %s to %s", from, to);
    if (lost || gained)
        return px_format(pool, "%s at %s", lost ? "lost" : "gained", lost ? lost : gained);
    return "redistributed";
}

static const char *change_in_words(px_pool *pool, const px_table *table, size_t row)
{
    const char *change = px_cell_text(table, "change", row);
    const double ratio = px_cell_number(table, "log2_ratio", row), fold = exp2(fabs(ratio));
    if (px_text_equal(change, "shape") &&
        !(fold >= NOTABLE_FOLD && px_cell_number(table, "amount_p", row) <= PX_SIGNIFICANT))
        return movement(pool, table, row);
    const int n_decimals = (fold < 1.1) + (fold < 10);
    const char *amount =
        px_format(pool, "%.*f-fold %s", n_decimals, fold, ratio > 0 ? "up" : "down");
    if (fold >= NEARLY_ABSENT)
        return amount;
    if (!px_text_equal(change, "amount"))
        return px_format(pool, "%s, %s", amount, movement(pool, table, row));
    const char *peak = place(pool, table, ratio > 0 ? "gained" : "lost", row);
    return peak ? px_format(pool, "%s, most at %s", amount, peak) : amount;
}

static void tell_of_proteins(px_job *job, const px_compared_study *study, const px_table *table)
{
    const char *a = study->group_names.items[0], *b = study->group_names.items[1];
    const size_t n_tested = px_count_rows_up_to(table, "q", 1),
                 n_changed = px_count_rows_up_to(table, "q", PX_SIGNIFICANT);
    if (n_tested == 0) {
        PX_SAY(job, PX_FINDING,
               "No protein could be tested between %s and %s: that takes two lanes in each group, "
               "and some scatter among them. Ratios and shifts are listed without p.",
               a, b);
        return;
    }
    PX_SAY(job, PX_FINDING, "%zu of %zu proteins %s between %s and %s at q <= 0.05.", n_changed,
           n_tested, n_changed == 1 ? "differs" : "differ", a, b);
    const char *named[MOST_NAMED_PROTEINS];
    const size_t n_named = px_min(n_changed, MOST_NAMED_PROTEINS);
    for (size_t row = 0; row < n_named; row++) {
        const char *gene = px_cell_text(table, "gene", row);
        named[row] =
            px_format(job->pool, "%s (%s)", gene && *gene ? gene : px_cell_text(table, "id", row),
                      change_in_words(job->pool, table, row));
    }
    if (n_named > 0)
        PX_SAY(job, PX_FINDING, "In %s%s: %s.", a, n_named < n_changed ? ", the strongest" : "",
               px_join(job->pool, named, n_named, "; "));
    if (n_tested >= 100 && 2 * n_changed > n_tested)
        PX_SAY(job, PX_WARNING,
               "most proteins differ, so the groups may have been prepared or run differently; "
               "normalisation and warping assume that most do not");
    if (study->group_names.count > 2)
        PX_SAY(job, PX_FINDING,
               "The broader but less sensitive test of any difference among the %zu groups finds "
               "%zu of %zu proteins.",
               study->group_names.count, px_count_rows_up_to(table, "any_q", PX_SIGNIFICANT),
               px_count_rows_up_to(table, "any_q", 1));
    if (px_table_column(table, "assembled_q"))
        PX_SAY(job, PX_FINDING, "The assembled share differs for %zu of %zu proteins.",
               px_count_rows_up_to(table, "assembled_q", PX_SIGNIFICANT),
               px_count_rows_up_to(table, "assembled_q", 1));
}

static void tell_of_complexes(px_job *job, const px_complex_tests *tests, const px_table *table)
{
    const size_t n_tested = px_count_rows_up_to(table, "q", 1),
                 n_changed = px_count_rows_up_to(table, "q", PX_SIGNIFICANT);
    size_t n_assemblies = 0;
    for (size_t set = 0; set < table->n_rows; set++)
        n_assemblies += tests->assembly[set] == set;
    if (n_tested == 0)
        return;
    PX_SAY(job, PX_FINDING, "%zu of %zu complexes %s at q <= 0.05%s%s", n_changed, n_tested,
           n_changed == 1 ? "differs" : "differ",
           n_assemblies < n_changed
               ? px_format(job->pool, "; with overlapping ones joined, that is %zu %s",
                           n_assemblies, n_assemblies == 1 ? "assembly" : "assemblies")
               : "",
           n_assemblies > MOST_NAMED_ASSEMBLIES ? ". The strongest:"
           : n_assemblies                       ? ":"
                                                : ".");
    for (size_t row = 0, n_named = 0; row < n_changed && n_named < MOST_NAMED_ASSEMBLIES; row++) {
        if (tests->assembly[tests->order[row]] != tests->order[row])
            continue;
        const char *id = px_cell_text(table, "set", row), *name = px_cell_text(table, "name", row);
        const double q = px_cell_number(table, "q", row);
        const bool has_name = name && *name && !px_text_equal(name, id);
        PX_SAY(job, PX_FINDING, "  %s%s%s%s: %s; q %c %.2g", has_name ? name : "",
               has_name ? " (" : "", id, has_name ? ")" : "",
               change_in_words(job->pool, table, row), q < SMALLEST_PRINTED_Q ? '<' : '=',
               fmax(q, SMALLEST_PRINTED_Q));
        n_named++;
    }
}

static void tell_of_warps(px_job *job, const px_group_comparison *comparison)
{
    const px_warps *warps = &comparison->warps;
    /* Rounded down, so that a gain just short of the bar does not seem to meet it. */
    const double ratio = warps->scatter_ratio, percent = floor(100 * fabs(1 - ratio));
    const char *amount = percent < 1 ? "less than 1%" : px_format(job->pool, "%.0f%%", percent);
    if (isnan(ratio))
        PX_SAY(job, PX_FINDING, "The lanes were not warped.");
    else if (warps->is_warped)
        PX_SAY(job, PX_FINDING, "The lanes were warped%s, which %s the scatter among them by %s.",
               warps->n_unshared[0] + warps->n_unshared[1] > 0 ? " onto one mass range" : "",
               ratio <= 1 ? "lowered" : "raised", amount);
    else
        PX_SAY(job, PX_FINDING,
               "The lanes were not warped, since that would %s the scatter among them by %s%s.",
               ratio <= 1 ? "lower" : "raise", ratio <= 1 && percent >= 1 ? "only " : "", amount);
}

void px_tell_findings(px_job *job, const px_group_comparison *comparison,
                      px_comparison_tables tables)
{
    tell_of_proteins(job, &comparison->study, tables.proteins);
    if (tables.complexes)
        tell_of_complexes(job, &comparison->complex_tests, tables.complexes);
    tell_of_warps(job, comparison);
}
