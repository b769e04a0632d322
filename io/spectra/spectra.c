#include "io/spectra/spectra.h"

#include "io/spectra/formats.h"
#include "io/spectra/raw_formats.h"
#include "io/text/xml.h"
#include "kernels/base/text.h"

typedef enum { MASS_LIST, MSALIGN, MZML } format;

static const char *const FORMAT_NAMES[] = {"mass list", "msalign", "mzML"};

static px_status recognise(px_io *io, px_pool *scratch, const px_file *file, format *out)
{
    bool is_xml;
    PX_TRY(px_is_xml(io, file, &is_xml));
    *out = is_xml ? MZML : MASS_LIST;
    if (is_xml)
        return PX_OK;
    px_lines *lines;
    PX_TRY(px_lines_open(io, scratch, file, &lines));
    while (px_lines_next(lines)) {
        const char *line = px_trim(lines->text);
        if (*line && *line != '#') {
            *out = px_starts_with_nocase(line, "BEGIN IONS") ? MSALIGN : MASS_LIST;
            return PX_OK;
        }
    }
    return lines->status;
}

px_spectrum px_spectrum_of_raw(px_io *io, const char *source, const px_raw_spectrum *raw)
{
    return (px_spectrum){
        .id = raw->id, .activation = px_activation_of(io, source, raw->activation), .points = raw};
}

static px_status read_raw(px_io *io, const px_file *file, px_spectra *out)
{
    px_raw_spectra raw;
    PX_TRY(px_raw_spectra_read(io, file->path, &raw));
    out->format = raw.format;
    for (const px_raw_spectrum *one = raw.items; one < raw.items + raw.count; one++)
        if (one->level != 1)
            PX_PUSH(io->pool, out->items, out->count) = px_spectrum_of_raw(io, out->source, one);
    return PX_OK;
}

static px_status read_as(px_io *io, px_pool *scratch, const px_file *file, format kind,
                         px_spectra_rules rules, px_spectra *out)
{
    bool is_raw = false;
    if (kind == MZML)
        PX_TRY(px_mzml_read(io, scratch, file, rules, out, &is_raw));
    if (kind == MASS_LIST && rules.values == PX_VALUES_AUTO)
        PX_TRY(px_text_is_raw(io, scratch, file, &is_raw));
    if (is_raw)
        return read_raw(io, file, out);
    if (kind == MZML)
        return PX_OK;
    px_spectra_text in = {.io = io, .rules = rules, .out = out};
    PX_TRY(px_lines_open(io, scratch, file, &in.lines));
    return kind == MSALIGN ? px_msalign_read(&in, scratch, file)
                           : px_mass_list_read(&in, px_file_stem(scratch, file));
}

static void set_precursors(px_io *io, double mass, px_spectra *spectra)
{
    size_t n_replaced = 0;
    for (size_t i = 0; i < spectra->count; i++) {
        n_replaced += spectra->items[i].precursor > 0;
        spectra->items[i].precursor = mass;
    }
    if (n_replaced)
        px_notes_add(io->notes, PX_WARNING,
                     "%s: --precursor-mass replaces the file's own precursor in %zu of %zu spectra",
                     spectra->source, n_replaced, spectra->count);
}

px_status px_spectra_read(px_io *io, const char *path, px_spectra_rules rules, px_spectra *out)
{
    const px_file *file;
    format kind;
    px_pool *scratch = px_pool_new(io->pool);
    PX_TRY(px_open(io, path, &file));
    PX_TRY(recognise(io, scratch, file, &kind));
    *out = (px_spectra){.source = file->path, .format = FORMAT_NAMES[kind]};
    PX_TRY(read_as(io, scratch, file, kind, rules, out));
    if (rules.precursor > 0)
        set_precursors(io, rules.precursor, out);
    if (out->count)
        px_make_ids_distinct(io, scratch, out->source, &out->items->id, out->count,
                             sizeof *out->items);
    px_pool_free(scratch);
    return out->count ? PX_OK
                      : PX_FAIL(io->error, PX_EINPUT, "%s: there are no fragment spectra", path);
}
