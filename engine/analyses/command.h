/* command.h - a command: one option table for its flags, checks and help, and what it runs. */
#ifndef PX_ANALYSES_COMMAND_H
#define PX_ANALYSES_COMMAND_H

#include <stddef.h>

#include "engine/analyses/job.h"

typedef enum {
    PX_OPTION_FLAG,   /* bool */
    PX_OPTION_COUNT,  /* size_t, from `least` to `most` */
    PX_OPTION_REAL,   /* double, from `least` to `most` */
    PX_OPTION_BYTES,  /* size_t, given as 512M or 4G */
    PX_OPTION_CHOICE, /* an enum: the place of the word among the '|'-separated `value` */
    PX_OPTION_TEXT,   /* const char *, NULL if not given */
} px_option_type;

/* A table of these ends with an empty one. */
typedef struct {
    const char *name;
    px_option_type type;
    size_t offset;        /* of its field in the table's struct */
    const char *value;    /* how the help names its value */
    const char *fallback; /* its default, as a user would type it; NULL leaves the field zero */
    const char *help;
    double least, most;
    bool is_required;
    bool replaces_input; /* with it, the command needs none */
} px_option;

/* An option table, and where its struct lies in the command's settings. */
typedef struct {
    const px_option *options;
    size_t offset;
} px_option_group;

typedef enum {
    PX_WRITES_NOTHING, /* no --out */
    PX_WRITES_FILE,
    PX_WRITES_FOLDER, /* the job's tables, results.h5 and run.json */
} px_output;

enum { PX_MOST_GROUPS = 4, PX_MOST_KINDS = 8 };

typedef struct {
    const char *name;  /* one word, or two */
    const char *input; /* how the help names its argument; NULL if it takes none */
    bool takes_several_inputs;
    const char *summary, *description, *example;
    px_output output;
    size_t settings_size;
    bool sees_settings; /* its settings struct starts with a pointer to its own px_settings */
    px_option_group groups[PX_MOST_GROUPS];
    const px_task_kind *kinds[PX_MOST_KINDS]; /* those that it spreads over ranks */
    px_status (*run)(px_job *job, const void *settings);
} px_command;

/* Ends with NULL. */
extern const px_command *const px_commands[];
/* There must be one. */
const px_command *px_command_named(const char *name);
/* The options of px_common_settings. */
extern const px_option px_common_options[];

#endif
