#include "io/store/hdf_facts.h"

#include <errno.h>

#include "io/store/hdf_private.h"

px_hdf_content px_hdf_content_of(px_hdf *hdf, const char *name)
{
    const hid_t dataset = px_hdf_own(hdf, H5Dopen2(hdf->file, name, H5P_DEFAULT));
    const H5T_class_t type = H5Tget_class(px_hdf_own(hdf, H5Dget_type(dataset)));
    px_pool_clear(hdf->step);
    if (type == H5T_STRING)
        return PX_HDF_HOLDS_TEXTS;
    if (type == H5T_INTEGER)
        return PX_HDF_HOLDS_INTEGERS;
    return type == H5T_FLOAT ? PX_HDF_HOLDS_REALS : PX_HDF_HOLDS_OTHER;
}

void px_hdf_set_flag(px_hdf *hdf, const char *name, const char *flag)
{
    if (hdf->failure)
        return;
    errno = 0;
    const hid_t space = px_hdf_own(hdf, H5Screate(H5S_SCALAR));
    const hid_t attribute =
        px_hdf_own(hdf, H5Acreate_by_name(hdf->file, name, flag, H5T_NATIVE_INT, space, H5P_DEFAULT,
                                          H5P_DEFAULT, H5P_DEFAULT));
    if (H5Awrite(attribute, H5T_NATIVE_INT, &(int){1}) < 0)
        hdf->failure = errno ? errno : EIO;
    px_pool_clear(hdf->step);
}

bool px_hdf_has_flag(const px_hdf *hdf, const char *name, const char *flag)
{
    return H5Aexists_by_name(hdf->file, name, flag, H5P_DEFAULT) > 0;
}
