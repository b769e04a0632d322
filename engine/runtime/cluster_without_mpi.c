/* Takes the place of cluster.c in a build without MPI: there is one rank, and no one to talk to. */
#include <stdlib.h>

#include "engine/runtime/cluster.h"

px_mpi px_mpi_of_build(px_pool *pool)
{
    (void)pool;
    return (px_mpi){0};
}

px_cluster *px_cluster_join(px_pool *pool)
{
    const px_cluster alone = px_cluster_alone(pool);
    return PX_COPY(pool, px_cluster, &alone, 1);
}

void px_cluster_leave(px_cluster *cluster)
{
    (void)cluster;
}

size_t px_cluster_first_unlike(px_cluster *cluster, px_payload own, px_payload *theirs)
{
    (void)cluster, (void)own, (void)theirs;
    return PX_NONE;
}

void px_cluster_announce(px_cluster *cluster, void *bytes, size_t size)
{
    (void)cluster, (void)bytes, (void)size;
}

void px_cluster_broadcast(px_cluster *cluster, void *bytes, size_t size)
{
    (void)cluster, (void)bytes, (void)size;
}

void px_cluster_send(px_cluster *cluster, size_t rank, px_batch *batch)
{
    (void)cluster, (void)rank, (void)batch;
    abort(); /* no rank sends to itself */
}

px_batch *px_cluster_receive(px_cluster *cluster)
{
    (void)cluster;
    return NULL;
}

double px_cluster_patience(const px_cluster *cluster, double slack)
{
    (void)slack;
    (void)cluster;
    return 0;
}

void px_cluster_flush(px_cluster *cluster)
{
    (void)cluster;
}
