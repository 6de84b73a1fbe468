/* A command may be a line of shell, with the compiler somewhere in it behind a launcher. */
#include "cfg/input/database.h"

#include "base/error.h"
#include "cfg/input/source_check.h"
#include "cfg/program.h"
#include "cfg/text/patterns.h"

#include <jansson.h>
#include <string.h>

/* NULL if the entry has neither a list of strings nor a command that a shell could split. */
static GStrv words_of(const json_t *entry)
{
    const json_t *arguments = json_object_get(entry, "arguments");
    const char *command = json_string_value(json_object_get(entry, "command"));
    GStrv words = NULL;
    if (!json_is_array(arguments) && command && !command[strspn(command, " \t")])
        return g_strsplit("", " ", -1); /* no words */
    if (!json_is_array(arguments))
        return command && g_shell_parse_argv(command, NULL, &words, NULL) ? words : NULL;
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    for (size_t i = 0; i < json_array_size(arguments); i++) {
        const char *word = json_string_value(json_array_get(arguments, i));
        if (!word)
            return NULL;
        g_strv_builder_add(builder, word);
    }
    return g_strv_builder_end(builder);
}

static bool is_named_like_compiler(const char *word)
{
    static const char *const compilers[] = {
        "*cc", "*cc-[0-9]*", "*clang", "*clang-[0-9]*", "*++", "*++-[0-9]*", "c[89]9", "icx", NULL};
    static const char *const others[] = {"*=*", "*.cc", "*distcc", "icecc", "*yacc", "rcc", NULL};
    g_autofree char *name = g_path_get_basename(word);
    return word[0] != '-' && matches_any(compilers, name) && !matches_any(others, name);
}

/* Launchers come before the compiler, with no flags but long ones. A program that we do not know
 * counts as a compiler if it is given -c. */
static const char *const *find_compiler(const char *const *words)
{
    for (const char *const *at = words; *at && (**at != '-' || (*at)[1] == '-'); at++)
        if (is_named_like_compiler(*at))
            return at;
    return g_strv_contains(words, "-c") ? words : NULL;
}

static bool mentions_file(const Recipe *recipe, const CommandLine *line, const char *directory)
{
    g_autofree char *wanted = path_resolve(NULL, recipe->file);
    for (unsigned i = 0; i < line->inputs->len; i++) {
        g_autofree char *input = path_resolve(directory, line->inputs->pdata[i]);
        if (!strcmp(input, wanted))
            return true;
    }
    return false;
}

/* Of several compilers in one line, the one that is given the file wins, or else the first. */
static void read_simple_command(Recipe *recipe, const char *const *words, const char *directory)
{
    const char *const *compiler = find_compiler(words);
    if (!compiler || (recipe->compiler && mentions_file(recipe, &recipe->line, recipe->directory)))
        return;
    g_auto(CommandLine) line = command_line_read(compiler + 1, directory);
    if (recipe->compiler && !mentions_file(recipe, &line, directory))
        return;
    command_line_clear(&recipe->line);
    g_free(recipe->compiler);
    g_free(recipe->directory);
    *recipe = (Recipe){recipe->file, g_strdup(directory), g_strdup(*compiler), line};
    line = (CommandLine){0};
}

static void read_shell_line(Recipe *recipe, const char *const *words, const char *start)
{
    g_autofree char *directory = g_strdup(start);
    while (*words) {
        g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
        for (; *words && !is_one_of(*words, " && || ; | "); words++)
            g_strv_builder_add(builder, *words);
        words += *words != NULL;
        g_auto(GStrv) simple = g_strv_builder_end(builder);
        if (!g_strcmp0(simple[0], "cd") && simple[1]) {
            g_autofree char *before = directory;
            directory = path_resolve(before, simple[1]);
        } else {
            read_simple_command(recipe, (const char *const *)simple, directory);
        }
    }
}

/* An entry in another language is left out, so its command need not be well-formed. */
static bool read_entry(Recipes *recipes, const json_t *entry, const char *folder)
{
    const char *file = json_string_value(json_object_get(entry, "file"));
    const char *directory = json_string_value(json_object_get(entry, "directory"));
    g_auto(GStrv) words = words_of(entry);
    if (!file || (!words && !other_language_of(file)))
        return false;
    g_autofree char *start = path_resolve(folder, directory ? directory : ".");
    Recipe recipe = {.file = g_path_is_absolute(file) ? g_strdup(file)
                                                      : g_build_filename(start, file, NULL)};
    if (words)
        read_shell_line(&recipe, (const char *const *)words, start);
    VEC_PUSH(*recipes, recipe);
    return true;
}

static bool read_entries(Recipes *recipes, const char *path, const json_t *entries, GError **error)
{
    if (!json_is_array(entries))
        return error_set(error, "%s: a compile database is a list of commands, and this is not",
                         path);
    g_autofree char *folder = g_path_get_dirname(path);
    for (size_t i = 0; i < json_array_size(entries); i++)
        if (!read_entry(recipes, json_array_get(entries, i), folder))
            return error_set(
                error,
                "%s: entry %zu needs a \"file\", and a well-formed \"command\" or \"arguments\"",
                path, i + 1);
    return true;
}

bool recipes_load(Recipes *recipes, const char *path, GError **error)
{
    g_autofree char *text = NULL;
    size_t size;
    if (!g_file_test(path, G_FILE_TEST_IS_REGULAR) ||
        !g_file_get_contents(path, &text, &size, NULL))
        return error_set(error,
                         "%s: cannot be read; make one with 'cmake "
                         "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON', with Meson, or with 'bear -- make'",
                         path);
    size_t mark = g_str_has_prefix(text, "\xef\xbb\xbf") ? 3 : 0;
    json_error_t fault;
    json_t *entries = json_loadb(text + mark, size - mark, 0, &fault);
    if (!entries)
        return error_set(error, "%s:%d: not valid JSON: %s%s", path, fault.line, fault.text,
                         g_str_has_suffix(path, ".json")
                             ? ""
                             : "; -p takes the folder that holds compile_commands.json, or that "
                               "file");
    bool ok = read_entries(recipes, path, entries, error);
    json_decref(entries);
    return ok;
}

void recipes_clear(Recipes *recipes)
{
    VEC_EACH (recipe, *recipes) {
        g_free(recipe->file);
        g_free(recipe->directory);
        g_free(recipe->compiler);
        command_line_clear(&recipe->line);
    }
    VEC_FREE(*recipes);
}
