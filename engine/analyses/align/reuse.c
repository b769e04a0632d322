#include "engine/analyses/align/reuse.h"

#include <float.h>
#include <sys/stat.h>

#include "io/store/costs_store.h"
#include "kernels/align/lanes.h"
#include "kernels/base/index.h"

static const char FILE_NAME[] = "costs.h5";
/* The first release with today's costs, and a count. Raise it with any change that moves a bit of a
 * pair's cost or of a merge. */
static const char METHOD[] = "0.1.0 1";

struct px_reuse {
    px_job *job;
    px_pool *pool;
    const px_align_study *study;
    const char *folder; /* NULL if nothing was read */
    px_stored_costs earlier, now;
    px_draft draft;
    size_t n_pairs, n_merges; /* that were reused */
};

static const char *key_of(px_pool *pool, px_builder text)
{
    return px_checksum(pool, text.text, text.length);
}

/* Proteins after a lane's last add only zeros to its sums, so --append changes no key. The common
 * unit of all lanes is a power of two, and matters only if a value underflows in it. */
static const char *lane_key(const px_reuse *reuse, size_t lane)
{
    const px_align_study *study = reuse->study;
    const px_sample_facts *facts = &study->facts[lane];
    const double unit = px_lanes_unit(study->largest), factor = study->factors[lane];
    size_t n_kept = 0;
    while (study->kept && n_kept < facts->n_rows && study->kept[n_kept])
        n_kept++;
    const bool is_whole = !study->kept || n_kept == facts->n_rows;
    px_builder text = {.pool = reuse->pool};
    px_append_text(&text,
                   px_format(reuse->pool, "%s %s %zu %s %a %a %s", METHOD,
                             px_isa_name(px_runtime_kernels(reuse->job->runtime)->isa),
                             study->proteins.profiles.samples[lane].n_slices, facts->checksum,
                             factor, facts->smallest * factor / unit < 2 * FLT_MIN ? unit : 0,
                             is_whole ? "" : px_checksum(reuse->pool, study->kept, facts->n_rows)));
    return key_of(reuse->pool, text);
}

/* Not through px_open: the file is no input, since no result depends on it. */
static px_status read_earlier(px_reuse *reuse, const char *path)
{
    struct stat facts;
    if (stat(path, &facts) != 0 || !S_ISREG(facts.st_mode))
        return PX_REFUSE(reuse->job, "--reuse: there is no %s; give the folder of an earlier align",
                         path);
    px_io io = {.pool = reuse->pool, .error = reuse->job->error};
    const px_file file = {.path = path, .size = (size_t)facts.st_size};
    return px_costs_store_read(&io, &file, &reuse->earlier);
}

px_status px_reuse_open(px_job *job, px_pool *pool, const px_align_study *study, const char *given,
                        px_reuse **out)
{
    const size_t n_lanes = study->proteins.profiles.n_samples;
    px_reuse *reuse = *out = PX_NEW(pool, px_reuse, 1);
    *reuse = (px_reuse){.job = job, .pool = pool, .study = study};
    reuse->now.lane_keys = (px_strings){PX_NEW(pool, const char *, n_lanes), n_lanes};
    for (size_t s = 0; s < n_lanes; s++)
        reuse->now.lane_keys.items[s] = lane_key(reuse, s);
    const char *folder = given ? given : job->common.out;
    if (given && px_text_equal(given, "none"))
        return PX_OK;
    const px_status status = read_earlier(reuse, px_format(pool, "%s/%s", folder, FILE_NAME));
    if (status == PX_OK)
        reuse->folder = folder;
    else
        reuse->earlier = (px_stored_costs){0};
    return given ? status : PX_OK;
}

/* The place of each key among the earlier ones, or PX_NONE. */
static size_t *find_keys(px_pool *pool, px_strings earlier, px_strings keys)
{
    px_index *index = px_index_new(pool);
    for (size_t i = 0; i < earlier.count; i++)
        px_index_add(index, earlier.items[i], i);
    size_t *places = PX_NEW(pool, size_t, keys.count);
    for (size_t i = 0; i < keys.count; i++)
        places[i] = px_index_find(index, keys.items[i]);
    return places;
}

const size_t *px_reuse_places(const px_reuse *reuse)
{
    return find_keys(reuse->pool, reuse->earlier.lane_keys, reuse->now.lane_keys);
}

size_t px_reuse_pairs(px_reuse *reuse, double *costs, double *lengths)
{
    px_stored_costs *earlier = &reuse->earlier;
    const size_t n_lanes = reuse->now.lane_keys.count, *was = px_reuse_places(reuse);
    reuse->now.pair_costs = costs;
    reuse->now.pair_lengths = lengths;
    for (size_t s = 0, pair = 0; s < n_lanes; s++) {
        for (size_t t = s + 1; t < n_lanes; t++, pair++) {
            if (!px_is_pair_reused(was, s, t))
                continue;
            const size_t place = px_pair_index(was[s], was[t], earlier->lane_keys.count);
            costs[pair] = earlier->pair_costs[place];
            lengths[pair] = earlier->pair_lengths[place];
            reuse->n_pairs++;
        }
    }
    px_release(earlier->pair_costs);
    px_release(earlier->pair_lengths);
    return reuse->n_pairs;
}

/* The keys of both sides, and the order in which their lanes interleave. */
static const char *merge_key(px_pool *pool, const px_merge *merge, const char *const *node_keys)
{
    px_builder text = {.pool = px_pool_new(pool)};
    px_append_text(&text, node_keys[merge->rows.node]);
    px_append_text(&text, node_keys[merge->columns.node]);
    text.text =
        px_grow(text.pool, text.text, text.length + merge->rows.count + merge->columns.count, 1);
    for (size_t u = 0, v = 0; u < merge->rows.count && v < merge->columns.count;) {
        const bool is_row = merge->rows.lanes[u] < merge->columns.lanes[v];
        text.text[text.length++] = is_row ? 'r' : 'c';
        u += is_row;
        v += !is_row;
    }
    const char *key = key_of(pool, text);
    px_pool_free(text.pool);
    return key;
}

/* Has length 0 unless the steps lead from the first cell to the last. */
static px_path decode_path(px_pool *pool, const uint8_t *steps, size_t length, size_t n_rows,
                           size_t n_columns)
{
    px_path path = {.cost = 0,
                    .length = length,
                    .rows = PX_NEW(pool, uint32_t, length),
                    .columns = PX_NEW(pool, uint32_t, length)};
    for (size_t k = 1; k < length; k++) {
        path.rows[k] = path.rows[k - 1] + ((steps[k] & PX_STEP_ROW) != 0);
        path.columns[k] = path.columns[k - 1] + ((steps[k] & PX_STEP_COLUMN) != 0);
    }
    if (path.rows[length - 1] + 1 != n_rows || path.columns[length - 1] + 1 != n_columns)
        path.length = 0;
    return path;
}

void px_reuse_merges(px_reuse *reuse, const px_merge *merges, px_path *paths)
{
    px_pool *pool = reuse->pool;
    const px_stored_costs *earlier = &reuse->earlier;
    const size_t n_lanes = reuse->now.lane_keys.count;
    const char **node_keys = PX_NEW(pool, const char *, 2 * n_lanes);
    size_t *node_lengths = PX_NEW(pool, size_t, 2 * n_lanes);
    for (size_t s = 0; s < n_lanes; s++) {
        node_keys[s] = reuse->now.lane_keys.items[s];
        node_lengths[s] = reuse->study->proteins.profiles.samples[s].n_slices;
    }
    for (size_t i = 0; i + 1 < n_lanes; i++)
        node_keys[n_lanes + i] = merge_key(pool, &merges[i], node_keys);
    reuse->now.merge_keys = (px_strings){node_keys + n_lanes, n_lanes - 1};

    const size_t *was = find_keys(pool, earlier->merge_keys, reuse->now.merge_keys);
    size_t *starts = PX_NEW(pool, size_t, earlier->merge_keys.count + 1);
    for (size_t i = 0; i < earlier->merge_keys.count; i++)
        starts[i + 1] = starts[i] + (size_t)earlier->merge_lengths[i];
    for (size_t i = 0; i + 1 < n_lanes; i++) {
        if (was[i] == PX_NONE)
            continue;
        paths[i] =
            decode_path(pool, earlier->steps + starts[was[i]], starts[was[i] + 1] - starts[was[i]],
                        node_lengths[merges[i].rows.node], node_lengths[merges[i].columns.node]);
        paths[i].cost = earlier->merge_costs[was[i]];
        node_lengths[n_lanes + i] = paths[i].length;
        reuse->n_merges += paths[i].length > 0;
    }
}

static px_status write_costs(const void *input, const px_background *background, px_error *error)
{
    const px_reuse *reuse = input;
    px_io io = {.pool = px_pool_new(NULL), .error = error};
    px_hdf_lock();
    px_status status = px_costs_store_write(&io, reuse->draft, &reuse->now);
    px_pool_clear(io.pool);
    px_hdf_unlock();
    if (status == PX_OK && px_background_has_thread(background))
        status = px_draft_sync(&io, reuse->draft);
    px_pool_free(io.pool);
    return status;
}

px_status px_reuse_save(px_reuse *reuse, const px_path *paths, px_background **writing)
{
    px_job *job = reuse->job;
    px_stored_costs *now = &reuse->now;
    const size_t n_merges = now->merge_keys.count;
    if (reuse->folder)
        PX_SAY(job, PX_NOTE, "reused %zu of %zu pair costs and %zu of %zu merges from %s",
               reuse->n_pairs, px_pair_count(n_merges + 1), reuse->n_merges, n_merges,
               reuse->folder);
    now->merge_costs = PX_NEW(reuse->pool, double, n_merges);
    now->merge_lengths = PX_NEW(reuse->pool, double, n_merges);
    for (size_t i = 0, n_steps = 0; i < n_merges; i++) {
        const px_path path = paths[i];
        now->merge_costs[i] = path.cost;
        now->merge_lengths[i] = (double)path.length;
        for (size_t k = 0; k < path.length; k++)
            PX_PUSH(reuse->pool, now->steps, n_steps) =
                (uint8_t)((k == 0 || path.rows[k] > path.rows[k - 1] ? PX_STEP_ROW : 0) |
                          (k == 0 || path.columns[k] > path.columns[k - 1] ? PX_STEP_COLUMN : 0));
    }
    PX_TRY(px_folder_draft(job->folder, FILE_NAME, &reuse->draft));
    *writing = px_background_start(job->runtime, reuse->pool, write_costs, reuse);
    return PX_OK;
}
