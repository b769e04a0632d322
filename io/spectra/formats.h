/* formats.h - what the readers of spectra share. Private to this folder. */
#ifndef PX_SPECTRA_FORMATS_H
#define PX_SPECTRA_FORMATS_H

#include "io/spectra/spectra.h"
#include "io/text/lines.h"

#define PX_PROTON 1.007276467
#define PX_UNKNOWN_PRECURSOR (-1.0) /* as FLASHDeconv writes it; TopFD writes 0 */
#define PX_HEAVIEST_ION 1e7
#define PX_POSSIBLE_MASSES "it must be above 0 and at most 10 MDa"

static inline bool px_is_ion_mass(double mass)
{
    return mass > 0 && mass <= PX_HEAVIEST_ION;
}

/* The neutral mass of a number that has no charge of its own. */
static inline double px_declared_mass(px_spectra_rules rules, double value)
{
    return rules.values == PX_VALUES_PROTONATED ? value - PX_PROTON : value;
}

/* Warns of a word that is unknown. NULL and "" are unstated. */
px_activation px_activation_of(px_io *io, const char *path, const char *word);

/* Joined files repeat their ids, and results must tell the spectra apart. `stride` is in bytes. */
void px_make_ids_distinct(px_io *io, px_pool *scratch, const char *source, const char **first,
                          size_t count, size_t stride);

/* A text file of spectra, while it is read. */
typedef struct {
    px_io *io;
    px_lines *lines;
    px_spectra_rules rules;
    px_spectra *out;
} px_spectra_text;

/* Sets an error that starts with the file and the current line. */
PX_PRINTF(2, 3) void px_spectra_complain(const px_spectra_text *in, const char *format, ...);
#define PX_SPECTRA_FAIL(in, ...) (px_spectra_complain(in, __VA_ARGS__), (px_status)PX_EINPUT)

/* These three set a part of the last spectrum. */
PX_MUST_CHECK px_status px_spectra_add_fragment(const px_spectra_text *in, const char *word);
PX_MUST_CHECK px_status px_spectra_set_precursor(const px_spectra_text *in, const char *word);
PX_MUST_CHECK px_status px_spectra_set_activation(const px_spectra_text *in, const char *word);

/* Gives no spectra, and sets `is_raw`, if only raw spectra have peaks. */
PX_MUST_CHECK px_status px_mzml_read(px_io *io, px_pool *scratch, const px_file *file,
                                     px_spectra_rules rules, px_spectra *out, bool *is_raw);
/* `in` has the lines of `file`. A large one is read in parts, on all threads. */
PX_MUST_CHECK px_status px_msalign_read(const px_spectra_text *in, px_pool *scratch,
                                        const px_file *file);
PX_MUST_CHECK px_status px_mass_list_read(const px_spectra_text *in, const char *default_id);

#endif
