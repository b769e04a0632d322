/* help.h - help texts, made from the commands' option tables. */
#ifndef PX_CLI_HELP_H
#define PX_CLI_HELP_H

#include <stdio.h>

#include "engine/cli/options.h"

void px_print_overview(FILE *stream);
void px_print_help(FILE *stream, px_pool *pool, const px_settings *settings);

#endif
