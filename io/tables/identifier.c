#include "io/tables/identifier.h"

#include <ctype.h>
#include <string.h>

/* In a shape, A is a letter, 9 a digit, and * either. */
static bool has_shape(const char *text, const char *shape)
{
    for (; *shape; shape++, text++) {
        const bool letter = isalpha((unsigned char)*text), digit = px_is_digit(*text);
        if (!(*shape == 'A' ? letter : *shape == '9' ? digit : letter || digit))
            return false;
    }
    return !isalnum((unsigned char)*text);
}

size_t px_accession_length(const char *text)
{
    if (*text && strchr("OPQopq", *text))
        return has_shape(text, "A9***9") ? 6 : 0;
    return has_shape(text, "A9A**9") ? 6 : has_shape(text, "A9A**9A**9") ? 10 : 0;
}

const char *px_unwrap_entry(px_pool *pool, const char *entry)
{
    const char *start = entry + strspn(entry, "0123456789");
    start = start > entry && *start == '/' ? start + 1 : entry;
    if (!px_starts_with_nocase(start, "sp|") && !px_starts_with_nocase(start, "tr|"))
        return entry;
    return px_text_slice(pool, start + 3, strcspn(start + 3, "|"));
}

const char *px_base_accession(px_pool *pool, const char *entry)
{
    const size_t length = px_accession_length(entry);
    return length > 0 && entry[length] == '-' ? px_text_slice(pool, entry, length) : entry;
}

static bool starts_with_tag(const char *text)
{
    static const char *const tags[] = {"CON__", "contam_", "Cont_", "cRAP-",
                                       "cRAP_", "REV__",   "rev_",  "DECOY_"};
    for (size_t i = 0; i < PX_COUNT(tags); i++) /* case matters: REV_HV1H2 is a real protein */
        if (*text == tags[i][0] && strncmp(text, tags[i], strlen(tags[i])) == 0)
            return true;
    return false;
}

bool px_is_flagged(const char *group)
{
    for (bool tagged = false;; group++) {
        group += strspn(group, " ");
        tagged |= starts_with_tag(group);
        group += strcspn(group, ";|");
        if (*group == '|')
            continue;
        if (!tagged || *group == '\0' || group[1] == '\0')
            return tagged;
        tagged = false;
    }
}
