#include "engine/cli/completion.h"

#include <string.h>

#include "engine/cli/help.h"

/* Each of `options` is NAME for a flag, and else NAME=VALUES: words between '|', or '/' for a
 * file. Bash splits "--fill=re" into three words. */
static const char BASH_BODY[] =
    "    local current=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]}\n"
    "    [[ $current != = ]] || current=\n"
    "    [[ $before != = ]] || before=${COMP_WORDS[COMP_CWORD - 2]}\n"
    "    local item offer=/ names=\n"
    "    for item in \"${options[@]}\"; do\n"
    "        names+=\"${item%%=*}|\"\n"
    "    done\n"
    "    if [[ $current == -* ]]; then\n"
    "        offer=$names\n"
    "    elif [[ -n $commands ]]; then\n"
    "        offer=$commands\n"
    "    fi\n"
    "    for item in \"${options[@]}\"; do\n"
    "        [[ $item != \"$before\"=* ]] || offer=${item#*=}\n"
    "    done\n"
    "    if [[ $offer == / ]]; then\n"
    "        compopt -o filenames 2>/dev/null\n"
    "        compopt -o default 2>/dev/null\n"
    "        COMPREPLY=()\n"
    "    else\n"
    "        mapfile -t COMPREPLY < <(compgen -W \"${offer//|/ }\" -- \"$current\")\n"
    "    fi\n"
    "}\n"
    "complete -F _plexome plexome\n";

/* The words that it may take, between '|'; "/" if it may be a file; "" if there is no telling. */
static const char *values_of(const px_option *option)
{
    if (option->type == PX_OPTION_CHOICE)
        return option->value;
    return option->type == PX_OPTION_TEXT ? "/" : "";
}

static const char *first_word(px_pool *pool, const px_command *command)
{
    return px_text_slice(pool, command->name, strcspn(command->name, " "));
}

static void add_once(px_pool *pool, px_strings *words, const char *word)
{
    if (px_find_name(words->items, words->count, word) == PX_NONE)
        PX_PUSH(pool, words->items, words->count) = word;
}

static px_strings first_words(px_pool *pool)
{
    px_strings words = {0};
    for (const px_command *const *command = px_commands; *command; command++)
        add_once(pool, &words, first_word(pool, *command));
    return words;
}

/* Of the commands that start with `first`; none if that is a whole command. */
static px_strings second_words(px_pool *pool, const char *first)
{
    px_strings words = {0};
    for (const px_command *const *command = px_commands; *command; command++) {
        const char *space = strchr((*command)->name, ' ');
        if (space && px_text_equal(first_word(pool, *command), first))
            add_once(pool, &words, space + 1);
    }
    return words;
}

/* The cases of a `case` over the words before the cursor, where a command's name is to come. */
static void print_command_cases(FILE *stream, px_pool *pool)
{
    const px_strings firsts = first_words(pool);
    fprintf(stream, "    ' ' | 'help ' | '--manual ') commands='%s' ;;\n",
            px_join(pool, firsts.items, firsts.count, " "));
    for (size_t i = 0; i < firsts.count; i++) {
        const char *first = firsts.items[i];
        const px_strings seconds = second_words(pool, first);
        if (seconds.count > 0)
            fprintf(stream, "    '%s ' | 'help %s ' | '--manual %s ') commands='%s' ;;\n", first,
                    first, first, px_join(pool, seconds.items, seconds.count, " "));
    }
}

typedef void option_printer(FILE *stream, px_pool *pool, const px_option *option);

/* Shell code that sets `commands` and `options` from `typed`. */
static void print_tables(FILE *stream, px_pool *pool, const px_settings *all,
                         option_printer *print_option)
{
    fputs("    local commands=\n    local -a options=()\n    case $typed in\n", stream);
    print_command_cases(stream, pool);
    fputs("    esac\n    case $typed in\n    ' ' | --completion*) options=(\n", stream);
    for (const px_option *option = px_program_options; option->name; option++)
        print_option(stream, pool, option);
    for (const px_settings *settings = all; settings->command; settings++) {
        fprintf(stream, "    ) ;;\n    '%s '*) options=(\n", settings->command->name);
        print_option(stream, pool, &px_program_options[0]);
        for (size_t i = 0; i < settings->count; i++)
            print_option(stream, pool, settings->items[i].option);
    }
    fputs("    ) ;;\n    esac\n", stream);
}

static void print_bash_option(FILE *stream, px_pool *pool, const px_option *option)
{
    fprintf(stream, "        '--%s%s'\n", option->name,
            option->type == PX_OPTION_FLAG ? "" : px_format(pool, "=%s", values_of(option)));
}

void px_print_bash_completion(FILE *stream, px_pool *pool, const px_settings *all)
{
    fputs("# Written by 'plexome --completion bash'.\n_plexome() {\n"
          "    local IFS=$' \\t\\n'\n"
          "    local typed=\"${COMP_WORDS[*]:1:COMP_CWORD-1} \"\n",
          stream);
    print_tables(stream, pool, all, print_bash_option);
    fputs(BASH_BODY, stream);
}

/* For a field of _arguments, within single quotes. */
static void print_zsh_text(FILE *stream, const char *text)
{
    for (; *text; text++) {
        if (*text == '\'')
            fputs("'\\''", stream);
        else
            fprintf(stream, "%s%c", strchr("[]:\\", *text) ? "\\" : "", *text);
    }
}

static void print_zsh_option(FILE *stream, px_pool *pool, const px_option *option)
{
    const bool is_flag = option->type == PX_OPTION_FLAG;
    fprintf(stream, "        '--%s%s[", option->name, is_flag ? "" : "=");
    print_zsh_text(stream, px_option_help(pool, option));
    fputc(']', stream);
    if (!is_flag) {
        fputc(':', stream);
        print_zsh_text(stream, option->value);
        const px_strings words = px_split(pool, values_of(option), "|");
        if (option->type == PX_OPTION_CHOICE)
            fprintf(stream, ":(%s)", px_join(pool, words.items, words.count, " "));
        else
            fputs(option->type == PX_OPTION_TEXT ? ":_files" : ": ", stream);
    }
    fputs("'\n", stream);
}

void px_print_zsh_completion(FILE *stream, px_pool *pool, const px_settings *all)
{
    fputs("#compdef plexome\n# Written by 'plexome --completion zsh'.\n_plexome() {\n"
          "    local typed=\"${words[2,CURRENT-1]} \"\n",
          stream);
    print_tables(stream, pool, all, print_zsh_option);
    fputs("    if [[ -n $commands && $PREFIX != -* ]]; then\n"
          "        compadd -- ${=commands}\n"
          "    else\n"
          "        _arguments : $options '*:file:_files'\n"
          "    fi\n"
          "}\n_plexome \"$@\"\n",
          stream);
}
