#include "engine/runtime/cluster.h"

#include <math.h>
#include <mpi.h>
#include <string.h>
#include <time.h>

#include "engine/runtime/clock.h"
#include "engine/runtime/cores.h"
#include "engine/runtime/launcher.h"

#ifndef PX_LARGEST_MESSAGE
#define PX_LARGEST_MESSAGE ((size_t)1 << 30) /* MPI counts are ints, so more goes in pieces */
#endif

#ifndef PX_MPI_LAUNCHER
#define PX_MPI_LAUNCHER ""
#endif

enum { TAG_LABEL, TAG_PAYLOAD };

/* Between two looks for messages, in seconds. */
static const double SHORTEST_NAP = 6e-5, IDLE_NAP = 1e-3, BUSY_NAP = 5e-3;
/* More than this may leave in many steps, each of which needs a look. */
enum { SENT_AT_ONCE = 1 << 20 };

typedef struct {
    px_batch *batch;
    MPI_Request *requests;
    size_t n_requests;
} parcel;

typedef struct {
    px_cluster shown; /* first, so that the public pointer is also ours */
    px_pool *pool;
    bool uses_mpi;
    parcel *sending, *arriving;
    size_t n_sending, n_arriving;
    double last_message; /* when one was sent or began to arrive */
} ranks;

static uint32_t own_share_of_node(px_pool *pool, const cpu_set_t *own)
{
    MPI_Comm node;
    int rank, size;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    MPI_Comm_rank(node, &rank);
    MPI_Comm_size(node, &size);
    cpu_set_t *allowed = PX_NEW(pool, cpu_set_t, (size_t)size);
    MPI_Allgather(own, sizeof *own, MPI_BYTE, allowed, sizeof *own, MPI_BYTE, node);
    MPI_Comm_free(&node);
    return (uint32_t)px_fair_cores(allowed, (size_t)size, (size_t)rank);
}

px_mpi px_mpi_of_build(px_pool *pool)
{
    char *name = PX_NEW(pool, char, MPI_MAX_LIBRARY_VERSION_STRING);
    int length;
    MPI_Get_library_version(name, &length);
    name[strcspn(name, ",\n")] = '\0';
    for (char *tab; (tab = strchr(name, '\t'));)
        *tab = ' ';
    return (px_mpi){.name = name, .launcher = PX_MPI_LAUNCHER};
}

px_cluster *px_cluster_join(px_pool *pool)
{
    ranks *job = PX_NEW(pool, ranks, 1);
    *job = (ranks){
        .shown = px_cluster_alone(pool), .pool = pool, .uses_mpi = px_launcher_find().offers_mpi};
    px_cluster *cluster = &job->shown;
    if (!job->uses_mpi)
        return cluster;
    int rank, size, provided;
    px_launcher_tune_mpi();
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    cluster->rank = (size_t)rank;
    cluster->n_ranks = (size_t)size;
    cluster->cores = PX_NEW(pool, uint32_t, cluster->n_ranks);
    const cpu_set_t allowed = px_allowed_cores();
    const uint32_t share = own_share_of_node(pool, &allowed);
    const unsigned own_isas[] = {cluster->native_isas, cluster->shared_isas};
    unsigned isas[2];
    MPI_Allgather(&share, 1, MPI_UINT32_T, cluster->cores, 1, MPI_UINT32_T, MPI_COMM_WORLD);
    MPI_Allreduce(own_isas, isas, 2, MPI_UNSIGNED, MPI_BAND, MPI_COMM_WORLD);
    cluster->native_isas = isas[0];
    cluster->shared_isas = isas[1];
    return cluster;
}

static px_payload bytes_of_rank(ranks *job, int rank, px_payload own)
{
    uint64_t size = own.size;
    MPI_Bcast(&size, 1, MPI_UINT64_T, rank, MPI_COMM_WORLD);
    void *bytes = px_alloc(job->pool, size, 1);
    if (job->shown.rank == (size_t)rank && size > 0)
        memcpy(bytes, own.bytes, size);
    MPI_Bcast(bytes, (int)size, MPI_BYTE, rank, MPI_COMM_WORLD);
    return (px_payload){.bytes = bytes, .size = size};
}

size_t px_cluster_first_unlike(px_cluster *cluster, px_payload own, px_payload *theirs)
{
    if (cluster->n_ranks == 1)
        return PX_NONE;
    const px_payload first = bytes_of_rank((ranks *)cluster, 0, own);
    const bool is_alike =
        !own.bytes || (own.size == first.size && memcmp(own.bytes, first.bytes, own.size) == 0);
    const int vote = (int)(is_alike ? cluster->n_ranks : cluster->rank);
    int unlike;
    MPI_Allreduce(&vote, &unlike, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
    if ((size_t)unlike == cluster->n_ranks)
        return PX_NONE;
    *theirs = bytes_of_rank((ranks *)cluster, unlike, own);
    return (size_t)unlike;
}

void px_cluster_leave(px_cluster *cluster)
{
    if (((ranks *)cluster)->uses_mpi)
        MPI_Finalize();
}

/* One by one, since GCC takes MPICH's MPI_STATUSES_IGNORE for an array that is too short. */
static bool are_done(MPI_Request *requests, size_t count)
{
    int done = 1;
    for (size_t i = 0; i < count && done; i++)
        MPI_Test(&requests[i], &done, MPI_STATUS_IGNORE);
    return done;
}

/* MPI's own waiting spins, and would take a core from the computing threads. */
static void wait_asleep(MPI_Request *requests, size_t count)
{
    enum { TRIES = 4, LONGEST_NAP_NS = 1000000 };
    for (long nap = 10000;; nap = nap + nap / 8 < LONGEST_NAP_NS ? nap + nap / 8 : LONGEST_NAP_NS) {
        for (size_t try = 0; try < TRIES; try++)
            if (are_done(requests, count))
                return;
        nanosleep(&(struct timespec){0, nap}, NULL);
    }
}

void px_cluster_announce(px_cluster *cluster, void *bytes, size_t size)
{
    if (cluster->n_ranks == 1)
        return;
    MPI_Request request;
    MPI_Ibcast(bytes, (int)size, MPI_BYTE, 0, MPI_COMM_WORLD, &request);
    wait_asleep(&request, 1);
}

static int piece_at(size_t offset, size_t size)
{
    return (int)px_min(size - offset, PX_LARGEST_MESSAGE);
}

void px_cluster_broadcast(px_cluster *cluster, void *bytes, size_t size)
{
    for (size_t offset = 0; offset < size && cluster->n_ranks > 1; offset += PX_LARGEST_MESSAGE)
        MPI_Bcast((char *)bytes + offset, piece_at(offset, size), MPI_BYTE, 0, MPI_COMM_WORLD);
}

void px_cluster_send(px_cluster *cluster, size_t rank, px_batch *batch)
{
    ranks *job = (ranks *)cluster;
    const size_t size = batch->label.n_bytes = batch->payloads.size;
    const size_t n_requests = 1 + px_ceil_div(size, PX_LARGEST_MESSAGE);
    MPI_Request *requests = PX_NEW(batch->payloads.pool, MPI_Request, n_requests),
                *request = requests;
    cluster->moved_bytes += px_label_size(&batch->label) + size;
    job->last_message = px_now();
    MPI_Isend(&batch->label, (int)px_label_size(&batch->label), MPI_BYTE, (int)rank, TAG_LABEL,
              MPI_COMM_WORLD, request++);
    for (size_t offset = 0; offset < size; offset += PX_LARGEST_MESSAGE)
        MPI_Isend(batch->payloads.bytes + offset, piece_at(offset, size), MPI_BYTE, (int)rank,
                  TAG_PAYLOAD, MPI_COMM_WORLD, request++);
    PX_PUSH(job->pool, job->sending, job->n_sending) =
        (parcel){.batch = batch, .requests = requests, .n_requests = n_requests};
}

static void free_sent(ranks *job)
{
    for (size_t i = job->n_sending; i-- > 0;) {
        if (are_done(job->sending[i].requests, job->sending[i].n_requests)) {
            px_batch_free(job->sending[i].batch);
            job->sending[i] = job->sending[--job->n_sending];
        }
    }
}

/* Takes in a label, if there is one, and lets its payload start to come. */
static void begin_receiving(ranks *job)
{
    int has_arrived = 0;
    MPI_Status status;
    for (size_t try = 0; try < 2 && !has_arrived; try++) /* the first may only move it in */
        MPI_Iprobe(MPI_ANY_SOURCE, TAG_LABEL, MPI_COMM_WORLD, &has_arrived, &status);
    if (!has_arrived)
        return;
    px_batch *batch = px_batch_new(0, 0);
    batch->rank = (size_t)status.MPI_SOURCE;
    MPI_Recv(&batch->label, sizeof batch->label, MPI_BYTE, status.MPI_SOURCE, TAG_LABEL,
             MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    const size_t size = batch->payloads.size = batch->label.n_bytes;
    const size_t n_requests = px_ceil_div(size, PX_LARGEST_MESSAGE);
    MPI_Request *requests = PX_NEW(batch->payloads.pool, MPI_Request, n_requests),
                *request = requests;
    job->shown.moved_bytes += px_label_size(&batch->label) + size;
    job->last_message = px_now();
    batch->payloads.bytes = px_alloc_unset(batch->payloads.pool, size, 1);
    for (size_t offset = 0; offset < size; offset += PX_LARGEST_MESSAGE)
        MPI_Irecv(batch->payloads.bytes + offset, piece_at(offset, size), MPI_BYTE,
                  status.MPI_SOURCE, TAG_PAYLOAD, MPI_COMM_WORLD, request++);
    PX_PUSH(job->pool, job->arriving, job->n_arriving) =
        (parcel){.batch = batch, .requests = requests, .n_requests = n_requests};
}

px_batch *px_cluster_receive(px_cluster *cluster)
{
    ranks *job = (ranks *)cluster;
    free_sent(job);
    begin_receiving(job);
    for (size_t i = 0; i < job->n_arriving; i++) {
        const parcel next = job->arriving[i];
        if (are_done(next.requests, next.n_requests)) {
            memmove(job->arriving + i, job->arriving + i + 1,
                    (--job->n_arriving - i) * sizeof next);
            return next.batch;
        }
    }
    return NULL;
}

double px_cluster_patience(const px_cluster *cluster, double slack)
{
    const ranks *job = (const ranks *)cluster;
    bool is_streaming = job->n_arriving > 0;
    for (size_t i = 0; i < job->n_sending; i++)
        is_streaming |= job->sending[i].batch->payloads.size > SENT_AT_ONCE;
    if (is_streaming)
        return SHORTEST_NAP;
    if (slack > 0 && job->n_sending == 0)
        return fmin(fmax(slack / 4, IDLE_NAP), BUSY_NAP);
    /* An answer often follows soon. */
    return fmin(fmax((px_now() - job->last_message) / 2, SHORTEST_NAP), IDLE_NAP);
}

void px_cluster_flush(px_cluster *cluster)
{
    ranks *job = (ranks *)cluster;
    for (; job->n_sending > 0; job->n_sending--) {
        const parcel *last = &job->sending[job->n_sending - 1];
        wait_asleep(last->requests, last->n_requests);
        px_batch_free(last->batch);
    }
}
