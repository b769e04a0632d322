#include "io/tables/profiles.h"

#include <string.h>

#include "io/text/number.h"

void px_annotation_add(px_pool *pool, px_annotation *annotation, const char *name,
                       const char **values)
{
    size_t count = annotation->count;
    PX_PUSH(pool, annotation->names, count) = name;
    PX_PUSH(pool, annotation->values, annotation->count) = values;
}

const char **px_empty_column(px_pool *pool, size_t count)
{
    const char **column = PX_NEW(pool, const char *, count);
    for (size_t i = 0; i < count; i++)
        column[i] = "";
    return column;
}

static size_t keep_rows(void *rows, size_t row_size, const bool *keep, size_t count)
{
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (keep[i])
            memmove((char *)rows + kept++ * row_size, (char *)rows + i * row_size, row_size);
    return kept;
}

void px_profiles_keep(px_profiles *profiles, const bool *keep)
{
    const size_t count = profiles->n_proteins;
    for (size_t s = 0; s < profiles->n_samples; s++)
        keep_rows(profiles->samples[s].values, profiles->samples[s].n_slices * sizeof(double), keep,
                  count);
    for (size_t c = 0; c < profiles->protein_annotation.count; c++)
        keep_rows(profiles->protein_annotation.values[c], sizeof(char *), keep, count);
    profiles->n_proteins = keep_rows(profiles->ids, sizeof(char *), keep, count);
}

px_flag px_flag_of(const char *cell)
{
    static const char *const words[][2] = {{"0", "1"},        {"0.0", "1.0"}, {"0,0", "1,0"},
                                           {"false", "true"}, {"no", "yes"},  {"n", "y"},
                                           {"-", "+"}};
    for (size_t i = 0; i < PX_COUNT(words); i++)
        for (px_flag flag = PX_FLAG_NO; flag <= PX_FLAG_YES; flag++)
            if (px_text_equal_nocase(cell, words[i][flag]))
                return flag;
    return px_is_missing(cell) ? PX_FLAG_NO : PX_FLAG_OTHER;
}
