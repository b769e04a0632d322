#include "engine/analyses/mpc/views.h"

#include <math.h>

/* Past the first limit on copies, only best candidates are added. */
enum { MOST_BONDS = 2000000, MOST_RIVAL_COPIES = 15000, MOST_COPIES = 30000 };

static double number_at(const px_column *column, size_t row)
{
    return column->numbers[row * column->stride];
}

void px_view_cleavages(px_job *job, const px_table *fragments)
{
    px_table *view = px_job_view(job, "cleavages", "spectrum_id$ accession$ marks$");
    const px_column *n_to_end = px_table_column(fragments, "y_index"),
                    *b = px_table_column(fragments, "b_observed"),
                    *c = px_table_column(fragments, "c_observed"),
                    *y = px_table_column(fragments, "y_observed"),
                    *z = px_table_column(fragments, "z_dot_observed");
    for (size_t row = 0; row < px_min(fragments->n_rows, MOST_BONDS);) {
        const size_t n_bonds = (size_t)number_at(n_to_end, row);
        char *marks = PX_NEW(job->pool, char, n_bonds + 1);
        px_table_next_row(view);
        px_put_text(view, "spectrum_id", px_table_column(fragments, "spectrum_id")->texts[row]);
        px_put_text(view, "accession", px_table_column(fragments, "accession")->texts[row]);
        for (size_t bond = 0; bond < n_bonds; bond++, row++) {
            const bool has_n = !isnan(number_at(b, row)) || !isnan(number_at(c, row)),
                       has_c = !isnan(number_at(y, row)) || !isnan(number_at(z, row));
            marks[bond] = (char)('0' + has_n + 2 * has_c);
        }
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
    px_table *view = px_job_view(job, "observed", "observed_mass sigma");
    for (const px_case *one = cases->items; one < cases->items + cases->count; one++) {
        px_table_next_row(view);
        px_put_real(view, "observed_mass", one->observed_mass);
        px_put_real(view, "sigma", one->sigma);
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
