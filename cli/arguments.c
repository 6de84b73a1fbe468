/* Splits the command line with GOption. Every value is taken as a file name, which is to say as
 * bytes, so that the locale has no say. */
#include "cli/arguments.h"

#include "report/names.h"

#include <string.h>

static char *quote_line(char *const *argv)
{
    GString *line = g_string_new("picket");
    for (char *const *word = argv + 1; *word; word++) {
        bool is_plain = **word && !strpbrk(*word, " \t\n\"'\\$`*?[]{}()<>|&;#~!");
        g_autofree char *quoted = is_plain ? g_strdup(*word) : g_shell_quote(*word);
        g_string_append_printf(line, " %s", quoted);
    }
    return g_string_free(line, FALSE);
}

/* `word` is "-p", "--from" or "--from=sc". NULL if there is no such flag. */
static const Flag *find_flag(const char *word)
{
    g_autofree char *name = g_strndup(word + 2, strcspn(word + 2, "="));
    for (const Flag *flag = flags; flag < flags + FLAG_COUNT; flag++)
        if (word[1] == '-' ? g_str_equal(name, flag->name) : word[1] == flag->letter && !word[2])
            return flag;
    return NULL;
}

/* A switch may be given as true or false, so that a setting can be turned off. */
static bool take_switch(Arguments *arguments, const char *word, GStrvBuilder *words)
{
    const Flag *flag = g_str_has_prefix(word, "--") ? find_flag(word) : NULL;
    const char *value = flag && !flag->argument ? strchr(word, '=') : NULL;
    bool is_on = g_strcmp0(value, "=true") == 0;
    if (!value || (!is_on && !g_str_equal(value, "=false")))
        return false;
    g_autofree char *bare = g_strndup(word, (size_t)(value - word));
    arguments->is_off[flag - flags] = !is_on;
    if (is_on)
        g_strv_builder_add(words, bare);
    return true;
}

/* Takes off the compiler's flags, and spells "-j4" and "-p=build" as GOption wants them. */
static char **own_words(Arguments *arguments, char *const *argv)
{
    g_autoptr(GStrvBuilder) words = g_strv_builder_new();
    for (; *argv && !g_str_equal(*argv, "--"); argv++) {
        const char *word = *argv;
        if (g_str_has_prefix(word, "-j") && g_ascii_isdigit(word[2]))
            g_strv_builder_add_many(words, "-j", word + 2, NULL);
        else if (g_str_has_prefix(word, "-p=") || g_str_has_prefix(word, "-j="))
            g_strv_builder_add_many(words, word[1] == 'p' ? "-p" : "-j", word + 3, NULL);
        else if (!take_switch(arguments, word, words))
            g_strv_builder_add(words, word);
    }
    arguments->compiler_flags = *argv ? g_strdupv((char **)argv + 1) : NULL;
    return g_strv_builder_end(words);
}

/* Whether the two differ by one slip: a letter missing, added or wrong, or two exchanged. */
static bool is_slip(const char *typed, const char *name)
{
    while (*typed && *typed == *name)
        typed++, name++;
    return (*typed && g_str_equal(typed + 1, name)) || (*name && g_str_equal(typed, name + 1)) ||
           (*typed && *name && g_str_equal(typed + 1, name + 1)) ||
           (*typed && *name && typed[0] == name[1] && typed[1] == name[0] &&
            g_str_equal(typed + 2, name + 2));
}

/* `word` has one dash or two, and is no option as it stands. */
static bool reject_option(const char *word, GError **error)
{
    const char *start = word + strspn(word, "-");
    g_autofree char *typed = g_strndup(start, strcspn(start, "="));
    for (const Flag *flag = flags; flag < flags + FLAG_COUNT; flag++)
        if (strlen(typed) > 2 &&
            (g_str_has_prefix(flag->name, typed) || is_slip(typed, flag->name)))
            return error_set(error, "unknown option %s; did you mean --%s?", word, flag->name);
    return error_set(error,
                     "unknown option %s; 'picket --help' lists picket's own, and flags for the "
                     "compiler go last, after '--', as in 'picket check ring.c -- -Iinclude'",
                     word);
}

/* GOption would read "-pthread" as -p, -t, -h and so on, and makes no suggestions. */
static bool reject_unknown_options(char *const *words, GError **error)
{
    for (size_t i = 1; words[i]; i++) {
        if (words[i][0] != '-' || !words[i][1])
            continue;
        const Flag *flag = find_flag(words[i]);
        if (!flag)
            return reject_option(words[i], error);
        if (!flag->argument && strchr(words[i], '='))
            return error_set(error, "--%s is a switch, and takes only =true or =false", flag->name);
        i += flag->argument && !strchr(words[i], '=') && words[i + 1];
    }
    return true;
}

static bool parse_flags(Arguments *arguments, char ***words, GError **error)
{
    gboolean switches[FLAG_COUNT] = {0};
    GOptionEntry entries[FLAG_COUNT + 1] = {0};
    for (FlagId id = 0; id < FLAG_COUNT; id++)
        entries[id] = (GOptionEntry){
            .long_name = flags[id].name,
            .short_name = flags[id].letter,
            .arg = flags[id].argument ? G_OPTION_ARG_FILENAME_ARRAY : G_OPTION_ARG_NONE,
            .arg_data = flags[id].argument ? (void *)&arguments->values[id] : &switches[id],
        };
    g_autoptr(GOptionContext) context = g_option_context_new(NULL);
    g_option_context_set_help_enabled(context, FALSE);
    g_option_context_add_main_entries(context, entries, NULL);
    g_autoptr(GError) cause = NULL;
    if (!g_option_context_parse_strv(context, words, &cause))
        return error_set(error, "%c%s; 'picket --help' lists the options",
                         g_ascii_tolower(cause->message[0]), cause->message + 1);
    for (FlagId id = 0; id < FLAG_COUNT; id++)
        if (switches[id] && !arguments->is_off[id])
            arguments->values[id] = g_new0(char *, 1);
    return true;
}

static bool find_command(Arguments *arguments, char **words, GError **error)
{
    if (words[0] && g_str_equal(words[0], "help")) {
        if (!arguments->values[FLAG_HELP])
            arguments->values[FLAG_HELP] = g_new0(char *, 1);
        words++;
    }
    if (!words[0])
        return true;
    int index = name_index(command_names, words[0]);
    if (index < 0 && g_file_test(words[0], G_FILE_TEST_EXISTS))
        return error_set(error, "a command must come first, as in 'picket scan %s'", words[0]);
    if (index < 0)
        return error_set(error,
                         "unknown command '%s'; the commands are scan, check, explore, fix, prune, "
                         "explain, report and dump",
                         words[0]);
    arguments->command = (Command)index;
    arguments->operands = g_strdupv(words + 1);
    for (FlagId id = 0; id < FLAG_COUNT; id++)
        if (arguments->values[id] && !flag_applies(id, arguments->command))
            return error_set(error, "'%s' does not take --%s; see 'picket %s --help'", words[0],
                             flags[id].name, words[0]);
    return true;
}

bool arguments_parse(Arguments *arguments, char *const *argv, GError **error)
{
    *arguments = (Arguments){.command = COMMAND_NONE};
    if (!argv[0])
        return true;
    arguments->line = quote_line(argv);
    g_auto(GStrv) words = own_words(arguments, argv);
    return reject_unknown_options(words, error) && parse_flags(arguments, &words, error) &&
           find_command(arguments, words + 1, error);
}

void arguments_clear(Arguments *arguments)
{
    for (FlagId id = 0; id < FLAG_COUNT; id++) {
        g_strfreev(arguments->values[id]);
        g_free(arguments->origins[id]);
    }
    g_strfreev(arguments->operands);
    g_strfreev(arguments->compiler_flags);
    g_free(arguments->line);
    *arguments = (Arguments){.command = COMMAND_NONE};
}
