#include "io/text/file_lock.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "kernels/base/text.h"

struct px_file_lock {
    px_io *io;
    const char *path, *lock_path;
    int descriptor;
    bool is_found;
    struct stat found;
};

static void let_go(void *handle)
{
    const px_file_lock *lock = handle;
    unlink(lock->lock_path);
    close(lock->descriptor);
}

/* A holder removes the lock file as it leaves, so the one that we waited on may be stale. */
static bool hold(const px_file_lock *lock)
{
    if (flock(lock->descriptor, LOCK_EX) != 0)
        return errno != EINTR; /* on a file system without locks, publishing is the only guard */
    struct stat held, named;
    return fstat(lock->descriptor, &held) == 0 && stat(lock->lock_path, &named) == 0 &&
           held.st_ino == named.st_ino;
}

px_status px_file_lock_take(px_io *io, const char *path, px_file_lock **out)
{
    px_file_lock *lock = *out = PX_NEW(io->pool, px_file_lock, 1);
    *lock = (px_file_lock){.io = io, .path = path};
    lock->lock_path = px_format(io->pool, "%s.plexome-lock", path);
    for (;;) {
        lock->descriptor = open(lock->lock_path, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
        if (lock->descriptor < 0)
            return PX_FAIL(io->error, PX_ESYSTEM, "%s: cannot write it: %s", lock->lock_path,
                           strerror(errno));
        if (hold(lock))
            break;
        close(lock->descriptor);
    }
    px_pool_defer(io->pool, let_go, lock);
    lock->is_found = stat(path, &lock->found) == 0;
    return PX_OK;
}

bool px_file_lock_found(const px_file_lock *lock)
{
    return lock->is_found;
}

static bool is_unchanged(const px_file_lock *lock)
{
    struct stat now;
    if (stat(lock->path, &now) != 0)
        return !lock->is_found;
    return lock->is_found && now.st_ino == lock->found.st_ino &&
           now.st_mtim.tv_sec == lock->found.st_mtim.tv_sec &&
           now.st_mtim.tv_nsec == lock->found.st_mtim.tv_nsec;
}

px_status px_file_lock_publish(const px_file_lock *lock, px_draft draft)
{
    if (lock->is_found)
        chmod(draft.path, lock->found.st_mode & ACCESSPERMS); /* not every file system has modes */
    if (!is_unchanged(lock))
        return PX_FAIL(lock->io->error, PX_ESYSTEM,
                       "%s: another program changed it meanwhile, so it was left alone; try again",
                       lock->path);
    return px_draft_publish(lock->io, draft);
}
