/* completion.h - completion scripts for shells, made from the commands' option tables. */
#ifndef PX_CLI_COMPLETION_H
#define PX_CLI_COMPLETION_H

#include <stdio.h>

#include "engine/cli/options.h"

/* `all` has the settings of every command, and ends with one that has no command. */
void px_print_bash_completion(FILE *stream, px_pool *pool, const px_settings *all);
void px_print_zsh_completion(FILE *stream, px_pool *pool, const px_settings *all);

#endif
