/* hdf_facts.h - what a store tells of a dataset or group, besides its values. */
#ifndef PX_STORE_HDF_FACTS_H
#define PX_STORE_HDF_FACTS_H

#include "io/store/hdf.h"

typedef enum {
    PX_HDF_HOLDS_OTHER,
    PX_HDF_HOLDS_TEXTS,
    PX_HDF_HOLDS_INTEGERS,
    PX_HDF_HOLDS_REALS
} px_hdf_content;

px_hdf_content px_hdf_content_of(px_hdf *hdf, const char *name);
/* A flag is an attribute with the value 1. */
void px_hdf_set_flag(px_hdf *hdf, const char *name, const char *flag);
bool px_hdf_has_flag(const px_hdf *hdf, const char *name, const char *flag);

#endif
