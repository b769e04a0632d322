/* listener.h - the socket that the server listens on. */
#ifndef PX_SERVE_LISTENER_H
#define PX_SERVE_LISTENER_H

#include "kernels/base/pool.h"

typedef struct {
    int descriptor;   /* the caller's to close */
    const char *name; /* the address as a URL writes it */
    const char *url;
    bool is_loopback;
} px_listener;

/* `address` is numeric. Port 0 picks a free one. */
PX_MUST_CHECK px_status px_listen(px_pool *pool, const char *address, size_t port, px_error *error,
                                  px_listener *out);

#endif
