#include "io/tables/layout.h"

#include <stdlib.h>
#include <string.h>

#include "io/tables/identifier.h"
#include "io/tables/profiles.h"
#include "kernels/base/index.h"
#include "kernels/base/order.h"

static const char ANONYMOUS_PREFIXES[] = "f|x|v|s|fr|frac|fraction|slice|band";

/* Columns that share a prefix and end in a number. */
typedef struct {
    px_lane_columns lane;
    double *numbers;
} series;

typedef struct {
    series *items;
    size_t count;
} series_list;

static series_list find_series(px_pool *pool, const px_rows *rows)
{
    series_list all = {PX_NEW(pool, series, rows->n_columns), 0};
    px_index *by_prefix = px_index_new(pool);
    size_t longest = 0;
    for (size_t column = 0; column < rows->n_columns; column++) {
        const char *name = rows->header[column];
        size_t end = strlen(name);
        while (end > 0 && px_is_digit(name[end - 1]))
            end--;
        if (name[end] == '\0')
            continue;
        const double number = strtod(name + end, NULL);
        while (end > 0 && strchr("_-. :", name[end - 1]))
            end--;
        const char *prefix = px_text_slice(pool, name, end);
        const size_t place = px_index_add(by_prefix, px_text_upper(pool, prefix), all.count);
        if (place == all.count)
            all.items[all.count++] = (series){.lane.name = prefix};
        series *found = &all.items[place];
        size_t count = found->lane.n_slices;
        PX_PUSH(pool, found->numbers, count) = number;
        PX_PUSH(pool, found->lane.columns, found->lane.n_slices) = column;
        longest = px_max(longest, count);
    }
    /* A few numbered columns beside long lanes are annotation, such as "Score 1" and "Score 2". */
    series_list lanes = {all.items, 0};
    for (size_t i = 0; i < all.count; i++)
        if (all.items[i].lane.n_slices >= 2 && 8 * all.items[i].lane.n_slices > longest)
            lanes.items[lanes.count++] = all.items[i];
    return lanes;
}

static px_status lane_from_series(px_io *io, const px_rows *rows, const series *found,
                                  px_lane_columns *lane)
{
    const size_t count = found->lane.n_slices,
                 *order = px_order(io->pool, found->numbers, count, PX_ASCENDING);
    *lane = (px_lane_columns){found->lane.name, PX_NEW(io->pool, size_t, count), count};
    for (size_t j = 0; j < count; j++) {
        lane->columns[j] = found->lane.columns[order[j]];
        if (j > 0 && found->numbers[order[j]] == found->numbers[order[j - 1]])
            return PX_ROWS_FAIL(rows, lane->columns[j],
                                "column %zu has the same slice number, so the order is unclear; "
                                "give a sample sheet",
                                lane->columns[j - 1] + 1);
        if (order[j] != j)
            px_notes_add(io->notes, PX_NOTE,
                         "%s: slices were put in the order of their numbers, which is not the "
                         "order of the columns",
                         rows->file->path);
    }
    return PX_OK;
}

static px_status lane_from_range(px_io *io, const px_rows *rows, const px_lane_request *request,
                                 px_lane_columns *lane)
{
    size_t first, last;
    PX_TRY(px_rows_need(rows, request->first_column, &first));
    PX_TRY(px_rows_need(rows, request->last_column, &last));
    if (last < first)
        return PX_ROWS_FAIL(rows, last,
                            "the last column of sample '%s' comes before its first, '%s'",
                            request->sample, request->first_column);
    for (size_t column = first; column <= last; column++)
        if (rows->header[column][0] != '\0')
            PX_PUSH(io->pool, lane->columns, lane->n_slices) = column;
    return PX_OK;
}

static px_status requested_lane(px_io *io, const px_rows *rows, series_list found,
                                const px_lane_request *request, bool is_only_request,
                                px_lane_columns *lane)
{
    if (*request->first_column)
        return lane_from_range(io, rows, request, lane);
    const char **names = PX_NEW(io->pool, const char *, found.count);
    for (size_t i = 0; i < found.count; i++)
        names[i] = found.items[i].lane.name;
    const size_t chosen =
        found.count == 1 && is_only_request ? 0 : px_find_name(names, found.count, request->sample);
    if (chosen == PX_NONE)
        return PX_ROWS_FAIL(rows, PX_NONE,
                            "no numbered columns are named after sample '%s' (lanes found: %s); "
                            "give first_column and last_column in the sheet",
                            request->sample, px_examples(io->pool, names, found.count));
    return lane_from_series(io, rows, &found.items[chosen], lane);
}

static px_status choose_lanes(px_io *io, const px_rows *rows, series_list found,
                              const px_lane_request *requests, size_t n_requests, px_layout *layout)
{
    layout->n_lanes = n_requests ? n_requests : found.count;
    if (layout->n_lanes == 0)
        return PX_ROWS_FAIL(rows, PX_NONE,
                            "found no slice columns (names that end in a number, such as WT_01, "
                            "WT_02) among %s; name them in a sample sheet",
                            px_examples(io->pool, rows->header, rows->n_columns));
    layout->lanes = PX_NEW(io->pool, px_lane_columns, layout->n_lanes);
    for (size_t i = 0; i < layout->n_lanes; i++) {
        px_lane_columns *lane = &layout->lanes[i];
        if (n_requests) {
            PX_TRY(requested_lane(io, rows, found, &requests[i], n_requests == 1, lane));
            lane->name = requests[i].sample;
        } else {
            PX_TRY(lane_from_series(io, rows, &found.items[i], lane));
            if (!*lane->name || (found.count == 1 &&
                                 px_find_any_name(&lane->name, 1, ANONYMOUS_PREFIXES) != PX_NONE))
                lane->name = px_file_stem(io->pool, rows->file);
        }
        if (lane->n_slices > PX_MOST_SLICES)
            return PX_ROWS_FAIL(rows, PX_NONE, "lane '%s' has %zu slices; the limit is %d",
                                lane->name, lane->n_slices, PX_MOST_SLICES);
    }
    return PX_OK;
}

static px_status choose_id_column(const px_rows *rows, const px_lane_request *requests,
                                  size_t n_requests, const bool *is_slice, size_t *id_column)
{
    *id_column = PX_NONE;
    for (size_t i = 0; i < n_requests; i++) {
        size_t named = *id_column;
        if (*requests[i].id_column)
            PX_TRY(px_rows_need(rows, requests[i].id_column, &named));
        if (*id_column != PX_NONE && named != *id_column)
            return PX_ROWS_FAIL(
                rows, named, "the sheet gives this file two identifier columns; the other is '%s'",
                rows->header[*id_column]);
        *id_column = named;
    }
    if (*id_column == PX_NONE)
        *id_column = px_rows_find(rows, PX_ID_COLUMNS);
    for (size_t column = 0; column < rows->n_columns && *id_column == PX_NONE; column++)
        if (!is_slice[column] && rows->header[column][0] != '\0')
            *id_column = column;
    if (*id_column == PX_NONE && !is_slice[0]) /* row names, as R and pandas save them */
        *id_column = 0;
    return *id_column != PX_NONE
               ? PX_OK
               : PX_ROWS_FAIL(rows, PX_NONE,
                              "every column is a slice, so there is no identifier column");
}

static void mark_slices(const px_lane_columns *lane, bool *is_slice)
{
    for (size_t j = 0; j < lane->n_slices; j++)
        is_slice[lane->columns[j]] = true;
}

px_status px_layout_of(px_io *io, const px_rows *rows, const px_lane_request *requests,
                       size_t n_requests, px_layout *out)
{
    *out = (px_layout){0};
    const series_list found = find_series(io->pool, rows);
    PX_TRY(choose_lanes(io, rows, found, requests, n_requests, out));
    bool *is_slice = PX_NEW(io->pool, bool, rows->n_columns);
    for (size_t i = 0; i < out->n_lanes; i++)
        mark_slices(&out->lanes[i], is_slice);
    for (size_t i = 0; i < found.count; i++) /* lanes that the sheet leaves out are no annotation */
        mark_slices(&found.items[i].lane, is_slice);
    PX_TRY(choose_id_column(rows, requests, n_requests, is_slice, &out->id_column));
    for (size_t column = 0; column < rows->n_columns; column++)
        if (!is_slice[column] && column != out->id_column && rows->header[column][0] != '\0')
            PX_PUSH(io->pool, out->annotation_columns, out->n_annotations) = column;
    return PX_OK;
}
