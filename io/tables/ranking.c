#include "io/tables/ranking.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "io/tables/identifier.h"
#include "kernels/base/index.h"

typedef struct {
    px_rows *rows;
    size_t id_column, score_column;
    px_duplicates duplicates;
    px_index *place_of;
    size_t *lines;
    size_t n_skipped, n_repeated;
} reading;

static bool is_score(const char *cell)
{
    return px_is_number(cell) || px_is_missing(cell);
}

static px_status choose_columns(reading *in)
{
    const px_rows *rows = in->rows;
    size_t filled[2] = {0, 1}, n_filled = 0;
    for (size_t c = 0; c < rows->n_columns; c++)
        if (rows->header[c][0] != '\0' && n_filled++ < 2 && rows->n_columns > 2)
            filled[n_filled - 1] = c;
    if (rows->n_columns < 2)
        return PX_ROWS_FAIL(rows, PX_NONE,
                            "a ranked list needs two columns, an identifier and a score");
    const size_t named = px_rows_find(rows, "score|effect|stat|statistic|t|metric");
    /* Without a header, the first row may be that of the gene T. */
    const bool score_leads = named == filled[0] && !is_score(rows->header[filled[1]]);
    in->id_column = filled[score_leads];
    in->score_column = n_filled <= 2 ? filled[!score_leads] : named;
    if (in->score_column == PX_NONE)
        return PX_ROWS_FAIL(rows, PX_NONE,
                            "a ranked list has two columns, an identifier and a score; this has "
                            "%zu, and none is headed 'score'",
                            n_filled);
    return PX_OK;
}

static px_status add_row(reading *in, px_pool *pool, px_ranking *ranking)
{
    px_rows *rows = in->rows;
    const char *id = rows->cells[in->id_column];
    if (*id == '#' || px_rows_is_total(rows, in->id_column))
        return PX_OK;
    double score;
    PX_TRY(px_rows_number(rows, in->score_column, &score));
    if (isnan(score) || !*id) {
        in->n_skipped++;
        return PX_OK;
    }
    id = px_text_copy(pool, id);
    size_t place = px_index_add(in->place_of, id, ranking->count);
    if (ranking->count + in->n_repeated == PX_MOST_ROWS)
        return PX_ROWS_FAIL(rows, PX_NONE, "there are more rows than the limit of %d",
                            PX_MOST_ROWS);
    if (place == ranking->count) {
        size_t count = place;
        PX_PUSH(rows->pool, in->lines, count) = rows->line;
        PX_PUSH(pool, ranking->scores, place) = score;
        PX_PUSH(pool, ranking->ids, ranking->count) = id;
        return PX_OK;
    }
    if (in->duplicates == PX_DUPLICATES_ERROR)
        return PX_ROWS_FAIL(
            rows, PX_NONE,
            "the identifier '%.80s' is repeated from line %zu; choose a row with --duplicates "
            "first or --duplicates most-abundant (the largest absolute score)",
            id, in->lines[place]);
    in->n_repeated++;
    if (in->duplicates == PX_DUPLICATES_MOST_ABUNDANT && fabs(score) > fabs(ranking->scores[place]))
        ranking->scores[place] = score;
    return PX_OK;
}

px_status px_ranking_read(px_io *io, const char *path, px_duplicates duplicates, px_ranking *out)
{
    *out = (px_ranking){0};
    px_pool *scratch = px_pool_new(io->pool);
    reading in = {.duplicates = duplicates, .place_of = px_index_new(scratch)};
    const px_file *file;
    PX_TRY(px_open(io, path, &file));
    PX_TRY(px_rows_open(io, scratch, file, NULL, &in.rows));
    PX_TRY(choose_columns(&in));
    const char *first_score = in.rows->header[in.score_column];
    if (is_score(first_score)) { /* there is no header */
        in.rows->header = px_empty_column(scratch, in.rows->n_columns);
        in.rows->header[in.score_column] = "score";
        PX_TRY(add_row(&in, io->pool, out));
    } else if (!isalpha((unsigned char)*first_score) || strpbrk(first_score, ".,")) {
        px_notes_add(io->notes, PX_WARNING,
                     "%s, line %zu: '%.40s' is not a number, so this line was taken as the header",
                     path, in.rows->line, first_score);
    }
    while (px_rows_next(in.rows))
        PX_TRY(add_row(&in, io->pool, out));
    PX_TRY(in.rows->status);
    if (out->count < 2)
        return PX_FAIL(io->error, PX_EINPUT,
                       "%s: a ranked list needs at least two rows with a score; this has %zu", path,
                       out->count);
    px_warn_of_dates(io->notes, path, out->ids, out->count);
    if (in.n_skipped)
        px_notes_add(io->notes, PX_NOTE, "%s: skipped %zu rows without a score or an identifier",
                     path, in.n_skipped);
    if (in.n_repeated)
        px_notes_add(io->notes, PX_NOTE, "%s: dropped %zu rows with a repeated identifier", path,
                     in.n_repeated);
    px_pool_free(scratch);
    return PX_OK;
}
