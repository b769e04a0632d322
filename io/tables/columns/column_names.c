#include "io/tables/columns/column_names.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

static const char ANNOTATION_WORDS[] =
    "length|coverage|peptide|peptides|psm|psms|qvalue|pvalue|pval|qval|padj|fdr|charge|score|"
    "probability|mw|kda|weight|entrez|taxonomy|logfc|mmono|mapp|rapp|aas";
/* These also occur in the names of samples: "total lysate", "SUM159". */
static const char AMBIGUOUS_WORDS[] =
    "total|totals|sum|summed|mean|average|median|max|maximum|pep|pi|mass|mm|mz|rt|row|index|"
    "no|number|rank|id|ids|proteins|count|counts|spectra|angle|fold|size|da|value|val|"
    "intensity|ibaq|lfq|abundance";
static const char FILLER_WORDS[] =
    "sequence|seq|protein|gene|group|unique|razor|mol|molecular|of|in|num|calc|percent|ms|"
    "spectral|combined|top|best|adj|adjusted|change|aa|theoretical|"
    "identified|all|global|pg|stripped";

static const char MASS_WORDS[] = "mass|masses|weight|mw|kda|mda|mapp|calibration";
static const char MASS_FILLER_WORDS[] =
    "apparent|app|approx|approximate|estimated|calibrated|calculated|native|molecular|mol|size|"
    "marker|markers|standard|standards|complex|slice|fraction|in|of|da|mr|m|k";

typedef struct {
    const char *start;
    size_t length;
} word;

/* The bytes of the blank or punctuation mark that starts the text, or 0. */
static size_t gap_length(const unsigned char *text)
{
    if (*text < 128)
        return *text && !isalnum(*text);
    return text[0] == 0xc2 && text[1] == 0xa0 ? 2 : 0; /* a no-break space */
}

/* A run of letters or of digits; with `by_case`, "TotalCount" is two. Empty at the text's end. */
static word next_word(word last, bool by_case)
{
    const unsigned char *start = (const unsigned char *)last.start + last.length;
    while (gap_length(start))
        start += gap_length(start);
    const unsigned char *end = start + (*start != 0);
    while (*end && !gap_length(end) && !isdigit(*end) == !isdigit(*start) &&
           !(by_case && end - start > 2 && isupper(*end) && islower(end[-1])))
        end++;
    return (word){.start = (const char *)start, .length = (size_t)(end - start)};
}

static word first_word(const char *text, bool by_case)
{
    return next_word((word){.start = text}, by_case);
}

static bool is_among(word one, const char *words)
{
    const int initial = tolower((unsigned char)*one.start);
    while (*words) {
        const char *end = words;
        while (*end && *end != '|')
            end++;
        if (*words == initial && (size_t)(end - words) == one.length &&
            strncasecmp(words, one.start, one.length) == 0)
            return true;
        words = end + (*end != '\0');
    }
    return false;
}

bool px_has_word(const char *name, const char *words)
{
    for (word one = first_word(name, true); one.length; one = next_word(one, true))
        if (is_among(one, words))
            return true;
    return false;
}

px_naming px_naming_of(const char *name)
{
    bool has_sure = false, has_ambiguous = false, has_other = false;
    for (word one = first_word(name, true); one.length; one = next_word(one, true)) {
        if (is_among(one, ANNOTATION_WORDS))
            has_sure = true;
        else if (is_among(one, AMBIGUOUS_WORDS))
            has_ambiguous = true;
        else
            has_other |= !is_among(one, FILLER_WORDS) &&
                         !(is_among(one, "p|q|e") && px_has_word(name, "value|val"));
    }
    if (!has_other && (has_sure || has_ambiguous)) /* RT and MM may as well be conditions */
        return has_sure || strlen(name) > 2 ? PX_NAMED_ANNOTATION : PX_NAMED_LIKE_ANNOTATION;
    return has_sure ? PX_NAMED_LIKE_ANNOTATION : PX_NAMED_FREELY;
}

bool px_is_mass_label(const char *text)
{
    for (const char *next = text; *next; next++) /* every row is asked, and most have a digit */
        if (px_is_digit(*next))
            return false;
    bool has_mass = false;
    for (word one = first_word(text, false); one.length; one = next_word(one, false)) {
        if (is_among(one, MASS_WORDS))
            has_mass = true;
        else if (!is_among(one, MASS_FILLER_WORDS))
            return false;
    }
    return has_mass;
}

double px_mass_unit(const char *text)
{
    return px_has_word(text, "kda|kd") ? 1
           : px_has_word(text, "mda")  ? 1000
           : px_has_word(text, "da")   ? 0.001
                                       : 0;
}
