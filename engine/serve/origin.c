#include "engine/serve/origin.h"

#include <string.h>

static bool is_port_or_nothing(const char *text)
{
    return !*text || (*text == ':' && text[1] && !text[1 + strspn(text + 1, "0123456789")]);
}

bool px_host_is_among(const char *host, px_strings names)
{
    for (size_t i = 0; host && i < names.count; i++)
        if (px_starts_with_nocase(host, names.items[i]) &&
            is_port_or_nothing(host + strlen(names.items[i])))
            return true;
    return false;
}

bool px_origin_is_own(const char *origin, const char *host)
{
    /* A proxy in front may add TLS. */
    static const char *const SCHEMES[] = {"http://", "https://"};
    for (size_t i = 0; origin && i < PX_COUNT(SCHEMES); i++)
        if (px_starts_with_nocase(origin, SCHEMES[i]) &&
            px_text_equal_nocase(origin + strlen(SCHEMES[i]), host))
            return true;
    return !origin;
}
