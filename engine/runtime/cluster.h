/* cluster.h - the ranks of a job and the messages between them: the only code that calls MPI.
 *
 * Without a launcher there is one rank, and MPI is never started. Only the main thread may call
 * these. An MPI error ends the whole job. */
#ifndef PX_RUNTIME_CLUSTER_H
#define PX_RUNTIME_CLUSTER_H

#include "engine/runtime/batch.h"

typedef struct {
    size_t rank, n_ranks;
    uint32_t *cores;      /* each rank's fair share */
    unsigned native_isas; /* a bit for each px_isa that every rank has */
    unsigned shared_isas; /* and for each whose results every rank can give */
    size_t moved_bytes;   /* in the batches that this rank has sent and received */
} px_cluster;

typedef struct {
    const char *name;     /* NULL in a build without MPI */
    const char *launcher; /* the path of its mpiexec, where the build found one; or empty */
} px_mpi;

px_mpi px_mpi_of_build(px_pool *pool);

px_cluster px_cluster_alone(px_pool *pool);
px_cluster *px_cluster_join(px_pool *pool);
void px_cluster_leave(px_cluster *cluster);
/* Collective: see px_runtime_first_unlike. */
size_t px_cluster_first_unlike(px_cluster *cluster, px_payload own, px_payload *theirs);

/* Collective, from rank 0. For a short message that the others may long wait for: they sleep. */
void px_cluster_announce(px_cluster *cluster, void *bytes, size_t size);
/* Collective, from rank 0. Of any size. */
void px_cluster_broadcast(px_cluster *cluster, void *bytes, size_t size);

/* Takes the batch, and returns at once; it is freed when it has gone. */
void px_cluster_send(px_cluster *cluster, size_t rank, px_batch *batch);
/* A batch that has arrived whole, or NULL; it never waits. Also moves earlier sends along. */
px_batch *px_cluster_receive(px_cluster *cluster);
/* How long to sleep before the next look: little while a message is on its way, since MPI moves it
 * only when it is called. Each look takes time from a computing thread, so they are rarer if no
 * thread will need a message for `slack` seconds. */
double px_cluster_patience(const px_cluster *cluster, double slack);
/* Waits until every send has gone. */
void px_cluster_flush(px_cluster *cluster);

#endif
