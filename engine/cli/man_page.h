/* man_page.h - manual pages in roff, made from the commands' option tables. */
#ifndef PX_CLI_MAN_PAGE_H
#define PX_CLI_MAN_PAGE_H

#include <stdio.h>

#include "engine/cli/options.h"

void px_print_main_page(FILE *stream, px_pool *pool);
void px_print_command_page(FILE *stream, px_pool *pool, const px_settings *settings);

#endif
