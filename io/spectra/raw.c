#include "io/spectra/raw.h"

#include <math.h>

#include "io/spectra/formats.h"
#include "io/spectra/raw_formats.h"
#include "io/text/xml.h"
#include "kernels/base/order.h"
#include "kernels/base/text.h"

static const double HIGHEST_INTENSITY = 1e30;

static px_status check_points(const px_raw_reading *in, const px_raw_spectrum *spectrum,
                              bool *is_sorted)
{
    *is_sorted = true;
    for (size_t i = 0; i < spectrum->n_points; i++) {
        const double mz = spectrum->mz[i], intensity = spectrum->intensity[i];
        if (!(mz >= 0 && mz <= PX_HEAVIEST_ION && fabs(intensity) <= HIGHEST_INTENSITY))
            return PX_FAIL(in->io->error, PX_EINPUT,
                           "%s: point %zu of spectrum '%.80s' has the m/z %g and the intensity %g; "
                           "an m/z must be from 0 to %g, and an intensity at most %g",
                           in->out->source, i + 1, spectrum->id, mz, intensity, PX_HEAVIEST_ION,
                           HIGHEST_INTENSITY);
        *is_sorted &= i == 0 || mz >= spectrum->mz[i - 1];
    }
    return PX_OK;
}

/* Intensities at one m/z are added, as when scans or drift times are listed in turn. */
static void copy_points(px_raw_reading *in, const px_raw_spectrum *from, const size_t *order,
                        px_raw_spectrum *to)
{
    size_t n = 0;
    bool has_repeats = false, has_negatives = false;
    to->mz = PX_UNSET(in->io->pool, double, from->n_points);
    to->intensity = PX_UNSET(in->io->pool, double, from->n_points);
    for (size_t i = 0; i < from->n_points; i++) {
        const size_t at = order ? order[i] : i;
        const double mz = from->mz[at], value = from->intensity[at];
        const double intensity = value > 0 ? value : 0;
        has_negatives |= value < 0;
        if (n && mz == to->mz[n - 1]) {
            to->intensity[n - 1] = fmin(to->intensity[n - 1] + intensity, HIGHEST_INTENSITY);
            has_repeats = true;
        } else if (mz > 0) {
            to->mz[n] = mz;
            to->intensity[n++] = intensity;
        }
    }
    to->n_points = n;
    if (has_repeats)
        px_notes_add(in->io->notes, PX_NOTE, "%s: intensities at the same m/z are added",
                     in->out->source);
    if (has_negatives)
        px_notes_add(in->io->notes, PX_NOTE, "%s: negative intensities are taken as 0",
                     in->out->source);
}

px_status px_raw_add(px_raw_reading *in, const px_raw_spectrum *spectrum)
{
    px_io *io = in->io;
    px_raw_spectra *all = in->out;
    bool is_sorted;
    in->n_points += spectrum->n_points;
    if (in->n_points > in->most_points || all->count == PX_MOST_RAW_SPECTRA)
        return PX_FAIL(
            io->error, PX_EINPUT,
            "%s: at spectrum '%.80s' there are more than %zu points or %d spectra; split "
            "the file",
            all->source, spectrum->id, in->most_points, PX_MOST_RAW_SPECTRA);
    PX_TRY(check_points(in, spectrum, &is_sorted));
    px_pool *scratch = px_pool_new(io->pool);
    if (!is_sorted)
        px_notes_add(io->notes, PX_NOTE, "%s: the points are put in order of m/z", all->source);
    px_raw_spectrum copy = *spectrum;
    copy.id = px_text_copy(io->pool, spectrum->id);
    copy.activation = spectrum->activation ? px_text_copy(io->pool, spectrum->activation) : "";
    copy_points(in, spectrum,
                is_sorted ? NULL
                          : px_order(scratch, spectrum->mz, spectrum->n_points, PX_ASCENDING),
                &copy);
    PX_PUSH(io->pool, all->items, all->count) = copy;
    px_pool_free(scratch);
    return PX_OK;
}

px_status px_raw_spectra_read(px_io *io, const char *path, px_raw_spectra *out)
{
    const px_file *file;
    PX_TRY(px_open(io, path, &file));
    return px_raw_spectra_parse(io, file, PX_MOST_RAW_POINTS, out);
}

px_status px_raw_spectra_parse(px_io *io, const px_file *file, size_t most_points,
                               px_raw_spectra *out)
{
    bool is_xml;
    px_pool *scratch = px_pool_new(io->pool);
    PX_TRY(px_is_xml(io, file, &is_xml));
    *out = (px_raw_spectra){.source = file->path, .format = is_xml ? "mzML" : "text"};
    px_raw_reading in = {.io = io, .out = out, .most_points = most_points};
    PX_TRY(is_xml ? px_raw_mzml_read(&in, scratch, file) : px_raw_text_read(&in, scratch, file));
    if (!in.n_points)
        return PX_FAIL(io->error, PX_EINPUT,
                       "%s: there is no raw spectrum with points of m/z and intensity", file->path);
    px_make_ids_distinct(io, scratch, out->source, &out->items->id, out->count, sizeof *out->items);
    px_pool_free(scratch);
    return PX_OK;
}

px_status px_spectra_are_raw(px_io *io, const char *path, bool *out)
{
    const px_file *file;
    bool is_xml;
    px_pool *scratch = px_pool_new(io->pool);
    PX_TRY(px_open(io, path, &file));
    PX_TRY(px_is_xml(io, file, &is_xml));
    PX_TRY(is_xml ? px_mzml_is_raw(io, scratch, file, out)
                  : px_text_is_raw(io, scratch, file, out));
    px_pool_free(scratch);
    return PX_OK;
}
