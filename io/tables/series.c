#include "io/tables/series.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "kernels/base/index.h"

static const char SEPARATORS[] = "_-. :";

typedef struct {
    size_t word, start, end; /* the letters before the number start at `word` */
} number_place;

static bool follows_word(const char *name, number_place *place, const char *words)
{
    size_t end = place->start;
    while (end > 0 && strchr(SEPARATORS, name[end - 1]))
        end--;
    size_t start = end;
    while (start > 0 && isalpha((unsigned char)name[start - 1]))
        start--;
    char word[16] = "";
    const char *candidate = word;
    if (end > start && end - start < sizeof word)
        memcpy(word, name + start, end - start);
    place->word = start;
    return *word && px_find_any_name(&candidate, 1, words) != PX_NONE;
}

/* `end` is 0 if the name has no fraction number. */
static number_place fraction_number(const char *name, bool heeds_words, bool only_at_end)
{
    number_place last = {0}, last_other = {0};
    for (size_t at = strcspn(name, "0123456789"); name[at];
         at += strcspn(name + at, "0123456789")) {
        number_place place = {at, at, at + strspn(name + at, "0123456789")};
        at = place.end;
        if (heeds_words && follows_word(name, &place, "f|fr|frac|fraction|slice|band"))
            return place;
        if (!heeds_words || !follows_word(name, &place, "r|rep|repl|replicate"))
            last_other = place;
        last = place;
    }
    number_place chosen = last_other.end ? last_other : last;
    chosen.word = chosen.start;
    return only_at_end && name[last.end] ? (number_place){0} : chosen;
}

/* "WT_F12_rep1" is of the lane "WT_rep1", and "WT_12" of "WT". */
static const char *lane_name(px_pool *pool, const char *name, number_place place)
{
    const char *rest = name + place.end + strspn(name + place.end, SEPARATORS);
    size_t end = *rest ? place.word : place.start;
    while (end > 0 && strchr(SEPARATORS, name[end - 1]))
        end--;
    return px_format(pool, "%.*s%s%s", (int)end, name, end && *rest ? "_" : "", rest);
}

/* Returns the length of the longest. */
static size_t group_names(px_pool *pool, const char *const *names, size_t count, bool heeds_words,
                          bool only_at_end, px_series_list *all)
{
    *all = (px_series_list){PX_NEW(pool, px_series, count), 0};
    px_index *by_name = px_index_new(pool);
    size_t longest = 0;
    for (size_t i = 0; i < count; i++) {
        const number_place place = fraction_number(names[i], heeds_words, only_at_end);
        if (place.end == 0)
            continue;
        const char *lane = lane_name(pool, names[i], place);
        px_series *found =
            &all->items[px_index_add(by_name, px_text_upper(pool, lane), all->count)];
        if (found->count == 0)
            all->items[all->count++].name = lane;
        size_t n = found->count;
        PX_PUSH(pool, found->numbers, n) =
            strtod(px_text_slice(pool, names[i] + place.start, place.end - place.start), NULL);
        PX_PUSH(pool, found->places, found->count) = i;
        longest = px_max(longest, n);
    }
    return longest;
}

/* Fractions are numbered closely or evenly, which patient codes and dates are not. */
static bool is_numbered_like_fractions(const px_series *series)
{
    double least = series->numbers[0], most = least;
    bool is_even = series->count > 2;
    for (size_t i = 1; i < series->count; i++) {
        least = series->numbers[i] < least ? series->numbers[i] : least;
        most = series->numbers[i] > most ? series->numbers[i] : most;
        is_even &=
            series->numbers[i] - series->numbers[i - 1] == series->numbers[1] - series->numbers[0];
    }
    return series->count >= 2 && (is_even || most - least < 5 * (double)series->count);
}

px_series_list px_find_series(px_pool *pool, const char *const *names, size_t count,
                              bool only_at_end)
{
    /* In "F1_01" to "F1_60" the F is part of the lane's name, so words count only if they help. */
    px_series_list by_words, by_end;
    const size_t longest_by_words = group_names(pool, names, count, true, only_at_end, &by_words);
    const size_t longest_by_end = group_names(pool, names, count, false, only_at_end, &by_end);
    const px_series_list all = longest_by_words > longest_by_end ? by_words : by_end;
    /* A few numbered columns beside long lanes are annotation, such as "Score 1" and "Score 2". */
    px_series_list lanes = {all.items, 0};
    for (size_t i = 0; i < all.count; i++)
        if (is_numbered_like_fractions(&all.items[i]) &&
            8 * all.items[i].count > px_max(longest_by_words, longest_by_end))
            lanes.items[lanes.count++] = all.items[i];
    return lanes;
}
