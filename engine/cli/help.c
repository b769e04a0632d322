#include "engine/cli/help.h"

#include <string.h>

enum { PAGE_WIDTH = 88, HELP_COLUMN = 28 };

/* The cursor is at `indent` already. */
static void print_wrapped(FILE *stream, const char *text, size_t indent)
{
    for (size_t column = indent; *text; text += strspn(text, " ")) {
        const size_t length = strcspn(text, " ");
        if (column > indent && column + 1 + length > PAGE_WIDTH) {
            fprintf(stream, "\n%*s", (int)indent, "");
            column = indent;
        }
        column += (size_t)fprintf(stream, "%s%.*s", column > indent ? " " : "", (int)length, text);
        text += length;
    }
    fputc('\n', stream);
}

void px_print_overview(FILE *stream)
{
    fputs("plexome " PX_VERSION ": analysis of protein complexes\n\n"
          "Usage: [mpirun -n N] plexome COMMAND INPUT [options] --out DIR\n\nCommands:\n",
          stream);
    for (const px_command *const *command = px_commands; *command; command++)
        fprintf(stream, "  %-14s%s\n", (*command)->name, (*command)->summary);
    fputs("\n'plexome COMMAND --help' describes one.\n", stream);
}

static void print_option(FILE *stream, px_pool *pool, const px_option *option)
{
    const int width = fprintf(stream, "  --%s%s%s", option->name, option->value ? " " : "",
                              option->value ? option->value : "");
    if (width + 2 > HELP_COLUMN)
        fprintf(stream, "\n%*s", HELP_COLUMN, "");
    else
        fprintf(stream, "%*s", HELP_COLUMN - width, "");
    print_wrapped(stream,
                  option->fallback
                      ? px_format(pool, "%s (default: %s)", option->help, option->fallback)
                      : option->help,
                  HELP_COLUMN);
}

void px_print_help(FILE *stream, px_pool *pool, const px_settings *settings)
{
    const px_command *command = settings->command;
    fprintf(stream, "Usage: plexome %s", command->name);
    if (command->input)
        fprintf(stream, " %s%s", command->input, command->takes_several_inputs ? "..." : "");
    for (size_t i = 0; i < settings->count; i++)
        if (settings->items[i].option->is_required)
            fprintf(stream, " --%s %s", settings->items[i].option->name,
                    settings->items[i].option->value);
    fputs(" [options]\n\n", stream);
    print_wrapped(stream, command->description, 0);
    for (size_t i = 0; i < settings->count; i++) {
        if (i == 0 || settings->items[i].is_common != settings->items[i - 1].is_common)
            fputs(settings->items[i].is_common ? "\nOptions of all commands:\n" : "\nOptions:\n",
                  stream);
        print_option(stream, pool, settings->items[i].option);
    }
    fprintf(stream, "\nExample:\n  plexome %s %s\n", command->name, command->example);
}
