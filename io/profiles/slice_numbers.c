#include "io/profiles/slice_numbers.h"

#include <stdlib.h>
#include <string.h>

#include "io/profiles/lane_names.h"

static const char *const DIRECTIONS[] = {[PX_DIRECTION_UNKNOWN] = "auto",
                                         [PX_HEAVY_FIRST] = "heavy-first",
                                         [PX_LIGHT_FIRST] = "light-first",
                                         [PX_NOT_BY_MASS] = "none"};

/* NAME_1, NAME_2 and so on, as we name slices. A cohort's store has thousands of such lanes. */
static bool has_plain_names(const px_sample *sample)
{
    const size_t length = sample->name ? strlen(sample->name) : 0;
    bool is_plain = length > 0 && sample->n_slices > 2;
    for (size_t j = 0; is_plain && j < sample->n_slices; j++) {
        const char *name = sample->slice_names[j];
        char *end = NULL;
        is_plain = strncmp(name, sample->name, length) == 0 && name[length] == '_' &&
                   px_is_digit(name[length + 1]) && strtoul(name + length + 1, &end, 10) == j + 1 &&
                   !*end;
    }
    return is_plain;
}

double *px_fractions_in_names(px_pool *pool, const px_sample *sample)
{
    const size_t count = sample->n_slices;
    if (has_plain_names(sample)) {
        double *numbers = PX_NEW(pool, double, count);
        for (size_t j = 0; j < count; j++)
            numbers[j] = (double)(j + 1);
        return numbers;
    }
    px_pool *scratch = px_pool_new(pool);
    const px_series_list found = px_series_of(
        scratch,
        px_read_slice_names(scratch, (px_strings){.items = sample->slice_names, .count = count},
                            false),
        count);
    bool is_rising = found.count == 1 && found.items->count == count;
    for (size_t j = 1; is_rising && j < count; j++)
        is_rising = found.items->places[j] == j &&
                    found.items->numbers[j] > found.items->numbers[j - 1] &&
                    found.items->numbers[j] <= PX_LARGEST_INTENSITY;
    double *numbers = is_rising ? PX_COPY(pool, double, found.items->numbers, count) : NULL;
    px_pool_free(scratch);
    return numbers;
}

bool px_names_give_fractions(px_pool *pool, const px_sample *sample)
{
    const px_lane_axis named = {.fractions = px_fractions_in_names(pool, sample)};
    bool is_same = true;
    for (size_t j = 0; j < sample->n_slices; j++)
        is_same &= px_fraction_of(&named, j) == px_fraction_of(&sample->axis, j);
    px_release(named.fractions);
    return is_same;
}

const char *px_direction_text(px_lane_direction direction)
{
    return direction == PX_DIRECTION_UNKNOWN ? "" : DIRECTIONS[direction];
}

bool px_direction_from_text(const char *text, px_lane_direction *out)
{
    const size_t found = *text ? px_find_name(DIRECTIONS, PX_COUNT(DIRECTIONS), text) : 0;
    *out = found == PX_NONE ? PX_DIRECTION_UNKNOWN : (px_lane_direction)found;
    return found != PX_NONE;
}

void px_fill_directions(px_io *io, px_lane_direction direction, px_profiles *profiles)
{
    px_strings others = {0};
    for (size_t s = 0; direction != PX_DIRECTION_UNKNOWN && s < profiles->n_samples; s++) {
        px_sample *sample = &profiles->samples[s];
        if (sample->axis.direction == PX_DIRECTION_UNKNOWN)
            sample->axis.direction = direction;
        else if (sample->axis.direction != direction)
            PX_PUSH(io->pool, others.items, others.count) = sample->name;
    }
    if (others.count)
        px_notes_add(io->notes, PX_WARNING,
                     "%s gives these lanes a direction of their own, so --direction %s does not "
                     "apply to them: %s",
                     profiles->source, DIRECTIONS[direction],
                     px_examples(io->pool, others.items, others.count));
}
