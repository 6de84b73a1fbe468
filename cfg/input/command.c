/* From the files that the user names, or a compile database, to one parse command for each file.
 * libclang can read a database too, but it rejects one for an unknown key, prints its complaints
 * itself, and makes up commands for files that are not listed. */
#include "cfg/input/command.h"

#include "base/error.h"
#include "cfg/input/flags.h"
#include "cfg/input/source_check.h"
#include "cfg/program.h"

#include <jansson.h>
#include <string.h>

typedef struct {
    const ParseRequest *request;
    Program *program;
    Commands *commands;
    GHashTable *seen;   /* real path -> index in `commands` + 1, or 0 if it was left out */
    GHashTable *wanted; /* the real paths of the files named along with a database */
    GHashTable *varied; /* the files that are listed again with other macros */
} Collector;

static GStrv finish_flags(const Collector *collector, GPtrArray *flags)
{
    flags_filter(flags, collector->request->flags, NULL);
    g_ptr_array_add(flags, NULL);
    return (GStrv)g_ptr_array_free(flags, false);
}

static void add_command(const Collector *collector, Command command)
{
    uint32_t index = VEC_PUSH(*collector->commands, command);
    g_hash_table_insert(collector->seen, path_resolve(NULL, command.file),
                        GUINT_TO_POINTER(index + 1));
}

static bool collect_files(const Collector *collector, GError **error)
{
    const ParseRequest *request = collector->request;
    for (const char *const *file = request->files; file && *file; file++) {
        g_autofree char *real_path = path_resolve(NULL, *file);
        bool is_overlaid = request->overlays && g_hash_table_contains(request->overlays, real_path);
        if (!is_overlaid && !source_check(*file, error))
            return false;
        if (!g_hash_table_contains(collector->seen, real_path))
            add_command(collector, (Command){g_strconcat(**file == '-' ? "./" : "", *file, NULL),
                                             NULL, finish_flags(collector, g_ptr_array_new())});
    }
    return true;
}

/* NULL if the entry has neither a list of strings nor a command that a shell could split. */
static GStrv words_of(const json_t *entry)
{
    const json_t *arguments = json_object_get(entry, "arguments");
    const char *command = json_string_value(json_object_get(entry, "command"));
    GStrv words = NULL;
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

static char *macro_flags(char *const *flags)
{
    GString *text = g_string_new(NULL);
    for (; *flags; flags++)
        if (g_str_has_prefix(*flags, "-D") || g_str_has_prefix(*flags, "-U"))
            g_string_append_printf(text, "%s%s ", *flags, (*flags)[2] || !flags[1] ? "" : flags[1]);
    return g_string_free(text, false);
}

static void note_repeat(const Collector *collector, const char *real_path, char *const *flags)
{
    uint32_t first = GPOINTER_TO_UINT(g_hash_table_lookup(collector->seen, real_path));
    g_autofree char *before = first ? macro_flags(collector->commands->at[first - 1].flags) : NULL;
    g_autofree char *now = macro_flags(flags);
    if (first && strcmp(before, now) != 0)
        g_hash_table_add(collector->varied, g_strdup(real_path));
}

static void leave_out(const Collector *collector, const char *real_path, const char *reason)
{
    g_autofree char *shown = path_for_display(real_path);
    program_assume(collector->program, (Position){0}, NO_ID,
                   "%s was left out (%s), and is taken to start no thread of its own", shown,
                   reason);
    g_hash_table_insert(collector->seen, g_strdup(real_path), NULL);
}

static bool collect_entry(const Collector *collector, const char *directory, const char *file,
                          const char *const *words, GError **error)
{
    g_autofree char *path =
        g_path_is_absolute(file) ? g_strdup(file) : g_build_filename(directory, file, NULL);
    g_autofree char *real_path = path_resolve(NULL, path);
    bool is_named = g_hash_table_contains(collector->wanted, real_path);
    if (!is_named && g_hash_table_size(collector->wanted) > 0)
        return true;
    GPtrArray *kept = g_ptr_array_new();
    bool is_c = flags_from_command(kept, words, directory);
    g_auto(GStrv) flags = finish_flags(collector, kept);
    g_autofree char *shown = path_for_display(real_path);
    if (g_hash_table_contains(collector->seen, real_path))
        note_repeat(collector, real_path, flags);
    else if (!is_named && other_language_of(path))
        leave_out(collector, real_path, other_language_of(path));
    else if (!is_named && !g_file_test(path, G_FILE_TEST_EXISTS))
        leave_out(collector, real_path, "it does not exist; the build may generate it");
    else if (!source_check(shown, error))
        return false;
    else if (!is_c)
        leave_out(collector, real_path, "it is not compiled as C");
    else
        add_command(collector, (Command){g_steal_pointer(&path), g_strdup(directory),
                                         g_steal_pointer(&flags)});
    return true;
}

static bool collect_entries(const Collector *collector, const char *database, const json_t *entries,
                            GError **error)
{
    if (!json_is_array(entries))
        return error_set(error, "%s: a compile database is a list of commands, and this is not",
                         database);
    g_autofree char *folder = g_path_get_dirname(database);
    for (size_t i = 0; i < json_array_size(entries); i++) {
        const json_t *entry = json_array_get(entries, i);
        const char *file = json_string_value(json_object_get(entry, "file"));
        const char *directory = json_string_value(json_object_get(entry, "directory"));
        g_auto(GStrv) words = words_of(entry);
        if (!file || !words)
            return error_set(
                error,
                "%s: entry %zu needs a \"file\", and a well-formed \"command\" or \"arguments\"",
                database, i + 1);
        g_autofree char *start = path_resolve(folder, directory ? directory : ".");
        if (!collect_entry(collector, start, file, (const char *const *)words, error))
            return false;
    }
    return true;
}

static json_t *load_database(const char *path, GError **error)
{
    g_autofree char *text = NULL;
    size_t size;
    if (!g_file_test(path, G_FILE_TEST_IS_REGULAR) ||
        !g_file_get_contents(path, &text, &size, NULL)) {
        error_set(error,
                  "%s: cannot be read; make one with 'cmake -DCMAKE_EXPORT_COMPILE_COMMANDS=ON', "
                  "with Meson, or with 'bear -- make'",
                  path);
        return NULL;
    }
    size_t mark = g_str_has_prefix(text, "\xef\xbb\xbf") ? 3 : 0;
    json_error_t fault;
    json_t *entries = json_loadb(text + mark, size - mark, 0, &fault);
    if (!entries)
        error_set(error, "%s:%d: not valid JSON: %s%s", path, fault.line, fault.text,
                  g_str_has_suffix(path, ".json")
                      ? ""
                      : "; -p takes the folder that holds compile_commands.json, or that file");
    return entries;
}

static bool collect_database(const Collector *collector, GError **error)
{
    const ParseRequest *request = collector->request;
    g_autofree char *path =
        g_file_test(request->build_dir, G_FILE_TEST_IS_REGULAR)
            ? g_strdup(request->build_dir)
            : g_build_filename(request->build_dir, "compile_commands.json", NULL);
    for (const char *const *file = request->files; file && *file; file++)
        g_hash_table_add(collector->wanted, path_resolve(NULL, *file));
    json_t *entries = load_database(path, error);
    bool ok = entries && collect_entries(collector, path, entries, error);
    json_decref(entries);
    for (const char *const *file = request->files; ok && file && *file; file++) {
        g_autofree char *real_path = path_resolve(NULL, *file);
        ok = g_hash_table_contains(collector->seen, real_path) ||
             (source_check(*file, error) && error_set(error, "%s: not listed in %s", *file, path));
    }
    unsigned varied = g_hash_table_size(collector->varied);
    if (varied)
        program_assume(collector->program, (Position){0}, NO_ID,
                       "%u file%s compiled more than once with different macros; the first command "
                       "for each is taken to be the one that matters",
                       varied, varied == 1 ? " is" : "s are");
    return ok && (collector->commands->count > 0 ||
                  error_set(error, "%s: lists no C file that exists", path));
}

bool commands_collect(Commands *commands, const ParseRequest *request, Program *program,
                      GError **error)
{
    g_autoptr(GHashTable) seen = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GHashTable) wanted = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GHashTable) varied = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    Collector collector = {request, program, commands, seen, wanted, varied};
    if (request->build_dir)
        return collect_database(&collector, error);
    return collect_files(&collector, error) &&
           (commands->count > 0 || error_set(error, "no input files"));
}

void commands_clear(Commands *commands)
{
    VEC_EACH (command, *commands) {
        g_free(command->file);
        g_free(command->directory);
        g_strfreev(command->flags);
    }
    VEC_FREE(*commands);
}
