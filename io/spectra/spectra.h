/* spectra.h - deconvolved fragment spectra: msalign, mzML and plain mass lists. */
#ifndef PX_SPECTRA_SPECTRA_H
#define PX_SPECTRA_SPECTRA_H

#include "io/text/file.h"

typedef struct {
    const char *id;
    double precursor;       /* neutral mass; 0 if unknown */
    bool is_electron_based; /* ETD or ECD, as far as the file says */
    double *fragments;      /* neutral monoisotopic masses, in any order, with repeats */
    size_t n_fragments;
} px_spectrum;

typedef struct {
    const char *source, *format;
    px_spectrum *items;
    size_t count;
} px_spectra;

PX_MUST_CHECK px_status px_spectra_read(px_io *io, const char *path, px_spectra *out);

#endif
