/* From the files that the user names, or the steps of a build, to parse commands. */
#include "cfg/input/command.h"

#include "base/error.h"
#include "cfg/input/compiler.h"
#include "cfg/input/precompiled.h"
#include "cfg/input/source_check.h"
#include "cfg/program.h"
#include "cfg/text/patterns.h"

#include <string.h>

typedef struct {
    const ParseRequest *request;
    Program *program;
    CompileCommands *commands;
    CommandLine given;       /* after `--` */
    GHashTable *wanted;      /* the real paths of the files named along with a database */
    GHashTable *settled;     /* those of the files that have a command, or were left out */
    GHashTable *texts;       /* of the commands so far */
    GHashTable *compilers;   /* as named -> Compiler */
    GHashTable *precompiled; /* see precompiled_headers */
} Collector;

static const char *const *flags_of(const CommandLine *line)
{
    return (const char *const *)line->flags->pdata;
}

static bool either_has(const Collector *collector, const CommandLine *own,
                       const char *const *patterns)
{
    return flags_find(flags_of(&collector->given), patterns) ||
           (own && flags_find(flags_of(own), patterns));
}

static const Compiler *compiler_named(const Collector *collector, const char *name,
                                      const char *directory)
{
    g_autofree char *key =
        strchr(name, '/') ? g_canonicalize_filename(name, directory) : g_strdup(name);
    Compiler *compiler = g_hash_table_lookup(collector->compilers, key);
    if (!compiler) {
        compiler = compiler_ask(name, directory);
        g_hash_table_insert(collector->compilers, g_steal_pointer(&key), compiler);
    }
    return compiler;
}

static void add_implied_flags(const Collector *collector, const Recipe *recipe,
                              const Compiler *compiler, GPtrArray *flags)
{
    static const char *const other_library[] = {"--target=*", "--sysroot=*", "-isysroot*",
                                                "-nostd*inc", NULL};
    if (compiler->target)
        g_ptr_array_add(flags, g_strconcat("--target=", compiler->target, NULL));
    if (!compiler->is_clang)
        g_ptr_array_add(flags, g_strdup("-Wno-error=implicit-function-declaration"));
    if (compiler->is_c23)
        g_ptr_array_add(flags, g_strdup("-std=gnu23"));
    const GPtrArray *folders = compiler->library_folders;
    if (folders->len == 0 || either_has(collector, &recipe->line, other_library))
        return;
    g_ptr_array_add(flags, g_strdup("-nostdlibinc"));
    for (unsigned i = 0; i < folders->len; i++)
        g_ptr_array_add(flags, g_strconcat("-idirafter", folders->pdata[i], NULL));
}

static void *copy_text(const void *text, void *unused)
{
    (void)unused;
    return g_strdup(text);
}

/* Debian packages Clang's <omp.h> apart from Clang, so GCC's stands in for it. */
static const char *borrowed_headers(const Collector *collector, const CommandLine *own)
{
    return either_has(collector, own, (const char *[]){"-D_OPENMP=*", NULL})
               ? compiler_named(collector, "gcc", NULL)->gcc_headers
               : NULL;
}

static void command_clear(CompileCommand *command)
{
    g_free(command->file);
    g_free(command->directory);
    g_strfreev(command->flags);
    g_free(command->gcc_version);
    g_free(command->gcc_headers);
}

/* Takes the command and the flags. One that is the same as an earlier one counts once. */
static void add_command(const Collector *collector, CompileCommand command, GPtrArray *flags)
{
    g_ptr_array_extend(flags, collector->given.flags, copy_text, NULL);
    precompiled_replace(collector->precompiled, flags, command.directory);
    g_ptr_array_add(flags, NULL);
    command.flags = (GStrv)g_ptr_array_free(flags, false);
    char *real_path = path_resolve(NULL, command.file);
    g_autofree char *joined = g_strjoinv("\n", command.flags);
    char *text = g_strjoin("\n", real_path, joined, command.gcc_version ? command.gcc_version : "",
                           command.directory, NULL);
    g_hash_table_add(collector->settled, real_path);
    if (g_hash_table_add(collector->texts, text))
        VEC_PUSH(*collector->commands, command);
    else
        command_clear(&command);
}

static bool collect_files(const Collector *collector, GError **error)
{
    const ParseRequest *request = collector->request;
    for (const char *const *file = request->files; file && *file; file++) {
        g_autofree char *real_path = path_resolve(NULL, *file);
        bool is_overlaid = request->overlays && g_hash_table_contains(request->overlays, real_path);
        if (!is_overlaid && !source_check(*file, error))
            return false;
        add_command(collector,
                    (CompileCommand){.file = g_strconcat(**file == '-' ? "./" : "", *file, NULL),
                                     .gcc_headers = g_strdup(borrowed_headers(collector, NULL))},
                    g_ptr_array_new_with_free_func(g_free));
    }
    return collector->commands->count > 0 || error_set(error, "no input files");
}

static void note_unknown_compiler(const Collector *collector, const char *name)
{
    if (g_hash_table_add(collector->texts, g_strdup(name)))
        program_assume(collector->program, (Position){0}, NO_ID,
                       "'%s' is neither Clang nor a GCC on the PATH, so the code is taken to mean "
                       "the same with Clang's values of __GNUC__ and the like",
                       name);
}

static void add_compilation(const Collector *collector, const Recipe *recipe, const char *file)
{
    const Compiler *compiler = compiler_named(collector, recipe->compiler, recipe->directory);
    if (!compiler->is_clang && !compiler->gcc_version)
        note_unknown_compiler(collector, recipe->compiler);
    GPtrArray *flags = g_ptr_array_new_with_free_func(g_free);
    add_implied_flags(collector, recipe, compiler, flags);
    g_ptr_array_extend(flags, recipe->line.flags, copy_text, NULL);
    const char *headers =
        compiler->gcc_headers ? compiler->gcc_headers : borrowed_headers(collector, &recipe->line);
    add_command(collector,
                (CompileCommand){g_strdup(file), g_strdup(recipe->directory), NULL,
                                 g_strdup(compiler->gcc_version), g_strdup(headers)},
                flags);
}

static bool is_c_file(const char *path)
{
    return g_str_has_suffix(path, ".c") || g_str_has_suffix(path, ".i");
}

static bool compiles_as_c(const Recipe *recipe, const char *file)
{
    if (!recipe->compiler || recipe_precompiles(recipe) || other_language_of(file))
        return false;
    if (recipe->line.language)
        return is_one_of(recipe->line.language, " c cpp-output ");
    g_autofree char *name = g_path_get_basename(recipe->compiler);
    return is_c_file(file) && !strstr(name, "++");
}

/* NULL if there is nothing to tell: the step links, say, or runs a generator. */
static const char *reason_to_leave_out(const Recipe *recipe, const char *file)
{
    static const char *const linked[] = {"*.o", "*.obj", "*.lo", "*.a", "*.so", "*.so.*", NULL};
    if (recipe_precompiles(recipe) || matches_any(linked, file))
        return NULL;
    if (other_language_of(file))
        return other_language_of(file);
    if (compiles_as_c(recipe, file))
        return "it does not exist; the build may generate it";
    if (recipe->compiler)
        return "it is not compiled as C";
    return is_c_file(file) ? "its command runs no compiler" : NULL;
}

static bool is_wanted(const Collector *collector, const char *real_path)
{
    return g_hash_table_size(collector->wanted) == 0 ||
           g_hash_table_contains(collector->wanted, real_path);
}

static bool take_if_c(const Collector *collector, const Recipe *recipe, const char *file,
                      GError **error)
{
    g_autofree char *real_path = path_resolve(NULL, file);
    if (!is_wanted(collector, real_path) || !compiles_as_c(recipe, file) ||
        !g_file_test(file, G_FILE_TEST_EXISTS))
        return true;
    g_autofree char *shown = path_for_display(real_path);
    if (!source_check(shown, error))
        return false;
    add_compilation(collector, recipe, file);
    return true;
}

static bool tell_if_left_out(const Collector *collector, const Recipe *recipe, const char *file,
                             GError **error)
{
    (void)error;
    g_autofree char *real_path = path_resolve(NULL, file);
    const char *reason = reason_to_leave_out(recipe, file);
    if (!reason || !is_wanted(collector, real_path) ||
        !g_hash_table_add(collector->settled, g_strdup(real_path)))
        return true;
    g_autofree char *shown = path_for_display(real_path);
    program_assume(collector->program, (Position){0}, NO_ID,
                   "%s was left out (%s), and is taken to start no thread of its own", shown,
                   reason);
    return true;
}

typedef bool Visit(const Collector *collector, const Recipe *recipe, const char *file,
                   GError **error);

/* An entry names one file, but its command may compile several. */
static bool visit_sources(const Collector *collector, const Recipes *recipes, Visit *visit,
                          GError **error)
{
    VEC_EACH (recipe, *recipes) {
        if (!visit(collector, recipe, recipe->file, error))
            return false;
        const GPtrArray *inputs = recipe->line.inputs;
        for (unsigned i = 0; inputs && inputs->len > 1 && i < inputs->len; i++) {
            g_autofree char *file = g_canonicalize_filename(inputs->pdata[i], recipe->directory);
            if ((is_c_file(file) || other_language_of(file)) &&
                !visit(collector, recipe, file, error))
                return false;
        }
    }
    return true;
}

/* The first step that compiles one of the named files as C, or NULL. */
static const Recipe *first_named(const Collector *collector, const Recipes *recipes)
{
    VEC_EACH (recipe, *recipes) {
        g_autofree char *real_path = path_resolve(NULL, recipe->file);
        if (is_wanted(collector, real_path) && compiles_as_c(recipe, recipe->file))
            return recipe;
    }
    return NULL;
}

/* A new test is not in the build yet, but the code that it tests is. */
static bool take_unlisted_files(const Collector *collector, const Recipes *recipes,
                                const char *database, GError **error)
{
    for (const char *const *file = collector->request->files; file && *file; file++) {
        g_autofree char *real_path = path_resolve(NULL, *file);
        if (!source_check(*file, error))
            return false;
        if (g_hash_table_contains(collector->settled, real_path))
            continue;
        const Recipe *model = first_named(collector, recipes);
        if (!model)
            return error_set(
                error,
                "%s: not listed in %s; name a listed file too, and it gets the flags of that one",
                *file, database);
        g_autofree char *shown = path_for_display(model->file);
        program_assume(collector->program, (Position){0}, NO_ID,
                       "%s is not listed in %s, and is taken to be compiled as %s is", *file,
                       database, shown);
        add_compilation(collector, model, real_path);
    }
    return true;
}

static bool collect_recipes(const Collector *collector, const Recipes *recipes,
                            const char *database, GError **error)
{
    for (const char *const *file = collector->request->files; file && *file; file++)
        g_hash_table_add(collector->wanted, path_resolve(NULL, *file));
    return visit_sources(collector, recipes, take_if_c, error) &&
           visit_sources(collector, recipes, tell_if_left_out, error) &&
           take_unlisted_files(collector, recipes, database, error) &&
           (collector->commands->count > 0 ||
            error_set(error, "%s: lists no C file that exists", database));
}

static GHashTable *new_set(void)
{
    return g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
}

static char *database_path(const char *given)
{
    return !given || g_file_test(given, G_FILE_TEST_IS_REGULAR)
               ? g_strdup(given)
               : g_build_filename(given, "compile_commands.json", NULL);
}

bool commands_collect(CompileCommands *commands, const ParseRequest *request, Program *program,
                      GError **error)
{
    g_autofree char *database = database_path(request->build_dir);
    Recipes recipes = {0};
    bool ok = !database || recipes_load(&recipes, database, error);
    g_auto(CommandLine) given = command_line_read(request->flags, NULL);
    g_autoptr(GHashTable) wanted = new_set(), settled = new_set(), texts = new_set();
    g_autoptr(GHashTable) compilers =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)compiler_free);
    g_autoptr(GHashTable) precompiled = precompiled_headers(&recipes);
    Collector collector = {request, program, commands,  given,      wanted,
                           settled, texts,   compilers, precompiled};
    ok = ok && (database ? collect_recipes(&collector, &recipes, database, error)
                         : collect_files(&collector, error));
    recipes_clear(&recipes);
    return ok;
}

void commands_clear(CompileCommands *commands)
{
    VEC_EACH (command, *commands)
        command_clear(command);
    VEC_FREE(*commands);
}
