#include "engine/analyses/mpc/views.h"

#include <math.h>

#include "kernels/mpc/ions.h"

/* Past the first limit on copies, only best candidates are added. */
enum { MOST_BONDS = 2000000, MOST_ERRORS = 100000, MOST_RIVAL_COPIES = 15000, MOST_COPIES = 30000 };

/* The columns of the fragments' table. NULL for a kind of ion that it lacks. */
typedef struct {
    const px_column *indices[PX_SIDES];
    const px_column *calculated[PX_SIDES][PX_MOST_ION_KINDS],
        *observed[PX_SIDES][PX_MOST_ION_KINDS];
} ion_columns;

static double number_at(const px_column *column, size_t row)
{
    return column ? column->numbers[row * column->stride] : NAN;
}

/* Adds the matched ions of a bond to `errors`, if given, and returns the bond's mark. */
static char mark_bond(const ion_columns *columns, size_t row, size_t map, px_table *errors)
{
    const px_ion_kinds *ions = &PX_ION_SETS[PX_UVPD_IONS];
    int mark = 0;
    for (px_side side = PX_N_SIDE; side < PX_SIDES; side++)
        for (size_t k = 0; k < ions->counts[side]; k++) {
            const double observed = number_at(columns->observed[side][k], row);
            if (isnan(observed))
                continue;
            mark |= 1 << side;
            if (!errors)
                continue;
            const double numbers[] = {
                (double)map, side, number_at(columns->indices[side], row), observed,
                1e6 * (observed / number_at(columns->calculated[side][k], row) - 1)};
            px_table_next_row(errors);
            px_put_reals(errors, "map", numbers, PX_COUNT(numbers));
            px_put_text(errors, "ion", ions->kinds[side][k].label);
        }
    return (char)('0' + mark);
}

void px_view_cleavages(px_job *job, const px_table *fragments)
{
    px_table *view = px_job_view(job, "cleavages", "spectrum_id$ accession$ marks$");
    px_table *errors = px_job_view(job, "errors", "map# side# index# mass ppm ion$");
    const px_ion_kinds *ions = &PX_ION_SETS[PX_UVPD_IONS];
    ion_columns columns = {
        .indices = {px_table_column(fragments, "bond"), px_table_column(fragments, "y_index")}};
    for (px_side side = PX_N_SIDE; side < PX_SIDES; side++)
        for (size_t k = 0; k < ions->counts[side]; k++) {
            const px_ion_kind *kind = &ions->kinds[side][k];
            columns.calculated[side][k] = px_table_column(fragments, kind->column);
            columns.observed[side][k] = px_table_column(fragments, kind->observed_column);
        }
    for (size_t row = 0; row < px_min(fragments->n_rows, MOST_BONDS);) {
        const size_t n_bonds = (size_t)px_cell_number(fragments, "y_index", row);
        const bool has_room = errors->n_rows < MOST_ERRORS;
        char *marks = PX_NEW(job->pool, char, n_bonds + 1);
        px_table_next_row(view);
        px_put_text(view, "spectrum_id", px_cell_text(fragments, "spectrum_id", row));
        px_put_text(view, "accession", px_cell_text(fragments, "accession", row));
        for (size_t bond = 0; bond < n_bonds; bond++, row++)
            marks[bond] = mark_bond(&columns, row, view->n_rows - 1, has_room ? errors : NULL);
        px_put_text(view, "marks", marks);
    }
}

void px_view_ejected(px_job *job, const px_observations *observations)
{
    px_table *view = px_job_view(job, "ejected", "case$ spectrum_id$");
    for (size_t i = 0; i < observations->count; i++) {
        const px_observation *seen = &observations->items[i];
        for (const px_ejected *one = seen->subunits; one < seen->subunits + seen->n_subunits;
             one++) {
            if (one->spectrum == PX_NONE)
                continue;
            px_table_next_row(view);
            px_put_text(view, "case", seen->id);
            px_put_text(view, "spectrum_id", observations->spectra.items[one->spectrum].id);
        }
    }
}

px_table *px_view_cases(px_job *job, const px_cases *cases)
{
    px_table *view = px_job_view(job, "observed", "observed_mass sigma mass_error other_mass");
    for (const px_case *one = cases->items; one < cases->items + cases->count; one++) {
        px_table_next_row(view);
        px_put_real(view, "observed_mass", one->observed_mass);
        px_put_real(view, "sigma", one->sigma);
        px_put_real(view, "mass_error", one->mass_error);
        px_put_real(view, "other_mass", one->other_mass);
    }
    return px_job_view(job, "copies", "candidate# form$ copies# mass");
}

void px_view_copies(px_table *view, size_t candidate, bool is_best, const px_complex *complex,
                    const size_t *copies)
{
    if (view->n_rows >= (is_best ? MOST_COPIES : MOST_RIVAL_COPIES))
        return;
    for (size_t i = 0; i < complex->n_subunits; i++) {
        const px_subunit *subunit = &complex->subunits[i];
        for (size_t f = 0; f < subunit->n_forms; f++, copies++) {
            if (*copies == 0)
                continue;
            px_table_next_row(view);
            px_put_count(view, "candidate", candidate);
            px_put_text(view, "form", subunit->forms[f].id);
            px_put_count(view, "copies", *copies);
            px_put_real(view, "mass", subunit->forms[f].mass);
        }
    }
}
