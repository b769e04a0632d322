#include "io/text/file.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "kernels/base/hash.h"
#include "kernels/base/text.h"

enum { BLOCK = 1 << 17, LARGEST_PIPE = 1 << 29 };

static void close_cursor(void *cursor)
{
    close(((px_cursor *)cursor)->descriptor);
}

px_status px_cursor_open(px_pool *pool, const px_file *file, px_error *error, px_cursor **out)
{
    px_cursor *cursor = *out = PX_NEW(pool, px_cursor, 1);
    *cursor = (px_cursor){.file = file, .error = error, .descriptor = -1};
    if (file->bytes)
        return PX_OK;
    cursor->descriptor = open(file->path, O_RDONLY | O_CLOEXEC);
    if (cursor->descriptor < 0)
        return PX_FAIL(error, PX_EINPUT, "%s: cannot open it: %s", file->path, strerror(errno));
    px_pool_defer(pool, close_cursor, cursor);
    return PX_OK;
}

px_status px_cursor_read(px_cursor *cursor, void *buffer, size_t size, size_t *n_read)
{
    const px_file *file = cursor->file;
    *n_read = 0;
    if (file->bytes) {
        *n_read = px_min(size, file->size - cursor->offset);
        memcpy(buffer, file->bytes + cursor->offset, *n_read);
    }
    while (!file->bytes && *n_read < size) {
        const ssize_t count = read(cursor->descriptor, (char *)buffer + *n_read, size - *n_read);
        if (count == 0)
            break;
        if (count < 0 && errno != EINTR)
            return PX_FAIL(cursor->error, PX_ESYSTEM, "%s: cannot read it: %s", file->path,
                           strerror(errno));
        *n_read += count > 0 ? (size_t)count : 0;
    }
    cursor->offset += *n_read;
    return PX_OK;
}

static px_status keep_in_memory(px_io *io, px_file *file)
{
    px_cursor *cursor;
    PX_TRY(px_cursor_open(io->pool, file, io->error, &cursor));
    char *bytes = NULL;
    for (size_t count = BLOCK; count == BLOCK;) {
        if (cursor->offset > LARGEST_PIPE)
            return PX_FAIL(io->error, PX_EINPUT,
                           "%s: piped input is limited to %d MB; give a file instead", file->path,
                           LARGEST_PIPE >> 20);
        bytes = px_grow(io->pool, bytes, cursor->offset + BLOCK, 1);
        PX_TRY(px_cursor_read(cursor, bytes + cursor->offset, BLOCK, &count));
    }
    file->bytes = bytes;
    file->size = cursor->offset;
    return PX_OK;
}

static bool is_file(const px_file *file, const struct stat *facts)
{
    return file->device == facts->st_dev && file->inode == facts->st_ino;
}

/* FILE#WORKSHEET, unless a file has that whole name. Returns the worksheet, or NULL. */
static const char *split_worksheet(px_pool *pool, const char **path)
{
    if (access(*path, F_OK) == 0)
        return NULL;
    for (const char *mark = strchr(*path, '#'); mark; mark = strchr(mark + 1, '#')) {
        const char *front = px_text_slice(pool, *path, (size_t)(mark - *path));
        if (px_matches_pattern(front, "*.xls*") && access(front, F_OK) == 0) {
            *path = front;
            return px_text_copy(pool, mark + 1);
        }
    }
    return NULL;
}

px_status px_open(px_io *io, const char *path, const px_file **out)
{
    const char *worksheet = split_worksheet(io->pool, &path);
    struct stat facts;
    if (stat(path, &facts) != 0)
        return PX_FAIL(io->error, PX_EINPUT, "%s: cannot open it: %s", path, strerror(errno));
    if (S_ISDIR(facts.st_mode))
        return PX_FAIL(io->error, PX_EINPUT, "%s: this is a folder, and a file is needed", path);
    for (size_t i = 0; i < io->n_inputs; i++) {
        const px_file *known = *out = io->inputs[i];
        if (is_file(known, &facts) &&
            px_text_equal(known->worksheet ? known->worksheet : "", worksheet ? worksheet : ""))
            return PX_OK;
    }
    px_file *file = PX_NEW(io->pool, px_file, 1);
    *file = (px_file){.path = px_text_copy(io->pool, path),
                      .size = (size_t)facts.st_size,
                      .device = facts.st_dev,
                      .inode = facts.st_ino,
                      .worksheet = worksheet};
    if (!S_ISREG(facts.st_mode))
        PX_TRY(keep_in_memory(io, file));
    if (file->size == 0)
        return PX_FAIL(io->error, PX_EINPUT, "%s: the file is empty", path);
    *out = PX_PUSH(io->pool, io->inputs, io->n_inputs) = file;
    return PX_OK;
}

bool px_is_input(const px_io *io, const char *path)
{
    struct stat facts;
    const bool exists = stat(path, &facts) == 0;
    for (size_t i = 0; exists && i < io->n_inputs; i++)
        if (is_file(io->inputs[i], &facts))
            return true;
    return false;
}

bool px_is_same_file(const px_file *file, const char *path)
{
    struct stat facts;
    return !file->bytes && stat(path, &facts) == 0 && is_file(file, &facts);
}

static const char *hash_text(px_pool *pool, px_hash128 hash)
{
    return px_format(pool, "xxh128:%016llx%016llx", (unsigned long long)hash.high,
                     (unsigned long long)hash.low);
}

const char *px_checksum(px_pool *pool, const void *bytes, size_t size)
{
    const px_hashing *hashing = px_best_hashing();
    void *state = hashing->begin(pool);
    hashing->add(state, bytes, size);
    const px_hash128 hash = hashing->end(state);
    px_release(state);
    return hash_text(pool, hash);
}

void px_set_identity(const px_file *file, const char *identity)
{
    ((px_file *)file)->identity = identity;
}

px_status px_file_checksum(px_io *io, const px_file *file, const char **out)
{
    if ((*out = file->identity))
        return PX_OK;
    px_pool *scratch = px_pool_new(io->pool);
    px_cursor *cursor;
    PX_TRY(px_cursor_open(scratch, file, io->error, &cursor));
    char *block = PX_NEW(scratch, char, BLOCK);
    const px_hashing *hashing = px_best_hashing();
    void *state = hashing->begin(scratch);
    for (size_t count = BLOCK; count == BLOCK;) {
        PX_TRY(px_cursor_read(cursor, block, BLOCK, &count));
        hashing->add(state, block, count);
    }
    *out = hash_text(io->pool, hashing->end(state));
    px_pool_free(scratch);
    return PX_OK;
}

const char *px_file_stem(px_pool *pool, const px_file *file)
{
    if (file->worksheet)
        return file->worksheet;
    const char *slash = strrchr(file->path, '/');
    char *stem = px_text_copy(pool, slash ? slash + 1 : file->path);
    for (bool gzipped = true; gzipped;) {
        char *dot = strrchr(stem, '.');
        if (!dot || dot == stem)
            break;
        gzipped = px_text_equal_nocase(dot, ".gz");
        *dot = '\0';
    }
    return stem;
}

const char *px_path_beside(px_pool *pool, const px_file *file, const char *path)
{
    const char *slash = strrchr(file->path, '/');
    if (path[0] == '/' || !slash || file->bytes)
        return path;
    return px_format(pool, "%.*s/%s", (int)(slash - file->path), file->path, path);
}
