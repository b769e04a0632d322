#include "engine/serve/listener.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/in.h>
#include <string.h>
#include <unistd.h>

#include "kernels/base/text.h"

static bool is_loopback(const struct sockaddr *address)
{
    if (address->sa_family == AF_INET6)
        return IN6_IS_ADDR_LOOPBACK(&((const struct sockaddr_in6 *)address)->sin6_addr);
    return ntohl(((const struct sockaddr_in *)address)->sin_addr.s_addr) >> 24 == IN_LOOPBACKNET;
}

px_status px_listen(px_pool *pool, const char *address, size_t port, px_error *error,
                    px_listener *out)
{
    const struct addrinfo wanted = {.ai_flags = AI_NUMERICHOST, .ai_socktype = SOCK_STREAM};
    struct addrinfo *found;
    if (getaddrinfo(address, px_format(pool, "%zu", port), &wanted, &found))
        return PX_FAIL(error, PX_EINPUT, "--address needs numbers, such as 127.0.0.1, not '%s'",
                       address);
    const char *name = px_format(pool, found->ai_family == AF_INET6 ? "[%s]" : "%s", address);
    const bool is_local = is_loopback(found->ai_addr);
    const int listener = socket(found->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0), on = 1;
    struct sockaddr_in6 bound = {0}; /* both families have the port in the same place */
    const bool is_listening =
        listener >= 0 && setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) == 0 &&
        bind(listener, found->ai_addr, found->ai_addrlen) == 0 &&
        listen(listener, SOMAXCONN) == 0 &&
        getsockname(listener, (struct sockaddr *)&bound, &(socklen_t){sizeof bound}) == 0;
    const int cause = errno;
    freeaddrinfo(found);
    if (!is_listening && listener >= 0)
        close(listener);
    if (!is_listening)
        return PX_FAIL(error, PX_EINPUT, "cannot listen on %s:%zu: %s%s", name, port,
                       strerror(cause), cause == EADDRINUSE ? "; --port 0 picks a free port" : "");
    *out = (px_listener){listener, name,
                         px_format(pool, "http://%s:%d/", name, ntohs(bound.sin6_port)), is_local};
    return PX_OK;
}
