/* origin.h - whether a request is meant for this server, and comes from its own page.
 *
 * Any web page can make a browser send requests to loopback. Origin gives away those of another
 * site, and Host those of a site that has pointed its own name at this machine. */
#ifndef PX_SERVE_ORIGIN_H
#define PX_SERVE_ORIGIN_H

#include "kernels/base/text.h"

/* With any port, since a tunnel may change it. `host` may be NULL. */
bool px_host_is_among(const char *host, px_strings names);
/* Programs other than browsers send no `origin`, and pass. */
bool px_origin_is_own(const char *origin, const char *host);

#endif
