/* file_lock.h - one writer at a time for a file that is replaced by its own next version. */
#ifndef PX_TEXT_FILE_LOCK_H
#define PX_TEXT_FILE_LOCK_H

#include "io/text/draft.h"

typedef struct px_file_lock px_file_lock;

/* Waits until no other process holds `path`, which need not exist. The lock goes with io's pool,
 * or with the process. */
PX_MUST_CHECK px_status px_file_lock_take(px_io *io, const char *path, px_file_lock **out);
/* Whether the file was there when the lock was taken. */
bool px_file_lock_found(const px_file_lock *lock);
/* Renames a synced draft to the locked file, whose permissions it takes. Refuses if a writer that
 * knows no locks has changed the file meanwhile. */
PX_MUST_CHECK px_status px_file_lock_publish(const px_file_lock *lock, px_draft draft);

#endif
