#include "io/store/costs_store.h"

#include <math.h>

static const char KIND[] = "costs";
enum { FORMAT_VERSION = 1, LONGEST_PATH = 1 << 30 };

static px_hdf_shape pair_shape(const px_stored_costs *costs)
{
    return (px_hdf_shape){costs->lane_keys.count * (costs->lane_keys.count - 1) / 2, 0};
}

static px_hdf_shape step_shape(const px_stored_costs *costs)
{
    size_t count = 0;
    for (size_t i = 0; i < costs->merge_keys.count; i++)
        count += (size_t)costs->merge_lengths[i];
    return (px_hdf_shape){count, 0};
}

px_status px_costs_store_write(px_io *io, px_draft draft, const px_stored_costs *costs)
{
    const px_hdf_shape merges = {costs->merge_keys.count, 0};
    px_hdf *hdf;
    PX_TRY(px_hdf_create(io, draft, KIND, FORMAT_VERSION, &hdf));
    px_hdf_write_texts(hdf, "lanes/key", costs->lane_keys.items, costs->lane_keys.count);
    px_hdf_write(hdf, "pairs/cost", PX_HDF_REAL, pair_shape(costs), costs->pair_costs);
    px_hdf_write(hdf, "pairs/length", PX_HDF_REAL, pair_shape(costs), costs->pair_lengths);
    px_hdf_write_texts(hdf, "merges/key", costs->merge_keys.items, merges.n_rows);
    px_hdf_write(hdf, "merges/cost", PX_HDF_REAL, merges, costs->merge_costs);
    px_hdf_write(hdf, "merges/length", PX_HDF_REAL, merges, costs->merge_lengths);
    px_hdf_write(hdf, "merges/steps", PX_HDF_BYTE, step_shape(costs), costs->steps);
    return px_hdf_close(hdf);
}

static px_status read_reals(px_hdf *hdf, const char *name, px_hdf_shape shape, double least,
                            double most, double **out)
{
    void *values;
    PX_TRY(px_hdf_read(hdf, name, PX_HDF_REAL, shape, &values));
    *out = values;
    for (size_t i = 0; i < shape.n_rows; i++)
        if (!((*out)[i] >= least && (*out)[i] <= most))
            return PX_HDF_FAIL(hdf, name, "a value is out of range");
    return PX_OK;
}

px_status px_costs_store_read(px_io *io, const px_file *file, px_stored_costs *out)
{
    px_hdf *hdf;
    PX_TRY(px_hdf_open(io, file, &hdf));
    PX_TRY(px_hdf_expect(hdf, KIND, FORMAT_VERSION));
    PX_TRY(px_hdf_read_texts(hdf, "lanes/key", PX_NONE, &out->lane_keys));
    if (out->lane_keys.count < 2)
        return PX_HDF_FAIL(hdf, "lanes/key", "there are fewer than two lanes");
    const px_hdf_shape merges = {out->lane_keys.count - 1, 0};
    PX_TRY(px_hdf_read_texts(hdf, "merges/key", merges.n_rows, &out->merge_keys));
    PX_TRY(read_reals(hdf, "pairs/cost", pair_shape(out), 0, INFINITY, &out->pair_costs));
    PX_TRY(read_reals(hdf, "pairs/length", pair_shape(out), 1, LONGEST_PATH, &out->pair_lengths));
    PX_TRY(read_reals(hdf, "merges/cost", merges, 0, INFINITY, &out->merge_costs));
    PX_TRY(read_reals(hdf, "merges/length", merges, 1, LONGEST_PATH, &out->merge_lengths));
    void *steps;
    PX_TRY(px_hdf_read(hdf, "merges/steps", PX_HDF_BYTE, step_shape(out), &steps));
    out->steps = steps;
    return px_hdf_close(hdf);
}
