/* roles.h - the commands that can be steps of a job, and what each leaves in its folder. */
#ifndef PX_JOBS_ROLES_H
#define PX_JOBS_ROLES_H

#include "engine/analyses/command.h"

typedef struct {
    const char *command;
    /* What "@step" stands for; for a command that writes one file, that file's usual name. */
    const char *product;
    const char *files;       /* the others that a later step may read, between blanks */
    const char *side_output; /* an option that names one more file to write */
} px_role;

/* Ends with an empty one. */
extern const px_role px_roles[];

/* False for options that only the whole run has, such as --force. `command` may be NULL for a
 * common option. */
bool px_is_step_key(const px_command *command, const px_option *option);
/* Whether the option's value is a file to read. */
bool px_names_file(const px_option *option);
/* Or a folder to read, unless it is "none". */
bool px_names_folder(const px_option *option);

#endif
