/* streams.h - which random draws serve which keys, and how they are cut into tasks.
 *
 * A key is a size and a number of samples, or under PTCS a set of samples. A matched group is a
 * key of its own. */
#ifndef PX_ANALYSES_COREG_NULL_STREAMS_H
#define PX_ANALYSES_COREG_NULL_STREAMS_H

#include "engine/analyses/coreg/inputs/groups.h"
#include "engine/analyses/coreg/null/filing.h"

/* Keys that the same draws serve: under PCS all of one size, otherwise one. */
typedef struct {
    size_t n, first_key, n_keys;
    size_t first_task, end_task, draws_per_task;
    size_t first_member; /* of a matched group, among `members`; otherwise PX_NONE */
} px_draw_stream;

/* Draw numbers first..end-1 of each stream. */
typedef struct {
    px_null_source source;
    uint64_t first, end;
    px_draw_stream *items;
    size_t count, n_keys, n_tasks;
    size_t *key_t;
    uint64_t *key_samples;
    px_member_traits *members;
    size_t n_members;
} px_draw_streams;

px_draw_streams px_streams_new(px_pool *pool, const px_null_source *source, uint64_t first,
                               uint64_t end, size_t most_keys);
/* Whether a key of size n starts a stream, after one of `previous_n` (0 if there is none). */
bool px_starts_stream(const px_null_source *source, size_t previous_n, size_t n);
/* Keys of one size come together. `samples` is read only under PTCS. */
void px_streams_add_key(px_draw_streams *streams, size_t n, size_t t, const uint64_t *samples);
void px_streams_add_matched(px_pool *pool, px_draw_streams *streams, const px_group *group);
void px_share_streams(px_wire *wire, px_draw_streams *streams);

const px_draw_stream *px_stream_of(const px_draw_streams *streams, size_t task);
/* The draw numbers that are worth one call, if each makes `per_number` groups of n. */
size_t px_draws_at_once(size_t n, size_t per_number);
/* Draw numbers first..end-1. Their `t` is replaced by their key, counted from the stream's first.
 */
px_draws px_stream_draw(px_pool *pool, const px_kernels *kernels, const px_draw_streams *streams,
                        const px_draw_stream *own, uint64_t first, uint64_t end);
/* Those of the task. */
px_draws px_streams_draw(const px_draw_streams *streams, px_task *task);

static inline px_filing px_filing_of(const px_draw_streams *streams, const px_draw_stream *own)
{
    return (px_filing){
        .n = own->n, .n_runs = 2 * streams->source.models.n_models, .n_keys = own->n_keys};
}

#endif
