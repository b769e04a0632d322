/* notes.h - what a run has to tell its user, kept for the terminal and for run.json. */
#ifndef PX_BASE_NOTES_H
#define PX_BASE_NOTES_H

#include "kernels/base/pool.h"

typedef enum {
    PX_NOTE,    /* what was read, assumed or left out */
    PX_WARNING, /* may change how the result should be read */
    PX_FINDING, /* the result, in plain words */
} px_note_level;

typedef struct {
    px_note_level level;
    const char *text;
} px_note;

/* Start it as {.pool = pool}. */
typedef struct {
    px_pool *pool;
    px_note *items;
    size_t count;
} px_notes;

/* A note that is already there is not added again. */
PX_PRINTF(3, 4) void px_notes_add(px_notes *notes, px_note_level level, const char *format, ...);

#endif
