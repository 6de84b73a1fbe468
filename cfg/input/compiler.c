/* One run of GCC's preprocessor on no input prints its macros and the folders that it searches. */
#include "cfg/input/compiler.h"

#include "cfg/program.h"

#include <stdlib.h>
#include <string.h>

enum { C23 = 202311 };

/* "aarch64-linux-gnu-gcc-12" gives "aarch64-linux-gnu". */
static char *target_of(const char *name)
{
    static const char *const suffixes[] = {"-gcc", "-clang", "-cc"};
    for (size_t i = 0; i < G_N_ELEMENTS(suffixes); i++) {
        const char *suffix = strstr(name, suffixes[i]);
        if (suffix && memchr(name, '-', (size_t)(suffix - name)))
            return g_strndup(name, (size_t)(suffix - name));
    }
    return NULL;
}

static bool is_named_like_gcc(const char *name)
{
    return g_regex_match_simple("^((musl|\\w+(-[\\w.]+){1,3})-)?g?cc(-?[0-9.]+)?$", name,
                                G_REGEX_RAW, 0);
}

/* The file on the PATH that `program` stands for, or NULL. */
static char *find_installed(const char *program, const char *name, const char *directory)
{
    g_autofree char *wanted = strchr(program, '/') ? path_resolve(directory, program) : NULL;
    g_autofree char *path =
        g_strjoin(":", g_getenv("PATH") ? g_getenv("PATH") : "", "/usr/bin", NULL);
    g_auto(GStrv) folders = g_strsplit(path, ":", -1);
    for (char **folder = folders; *folder; folder++) {
        g_autofree char *file = g_build_filename(*folder, name, NULL);
        g_autofree char *real_path = path_resolve(NULL, file);
        if (g_path_is_absolute(*folder) && g_file_test(file, G_FILE_TEST_IS_EXECUTABLE) &&
            (!wanted || !strcmp(wanted, real_path)))
            return g_steal_pointer(&file);
    }
    return NULL;
}

/* 0 if it is not defined. */
static long macro_number(const char *macros, const char *name)
{
    g_autofree char *start = g_strdup_printf("#define %s ", name);
    const char *found = strstr(macros, start);
    return found ? strtol(found + strlen(start), NULL, 10) : 0;
}

static void read_macros(Compiler *compiler, const char *macros)
{
    long major = macro_number(macros, "__GNUC__");
    compiler->is_clang = macro_number(macros, "__clang__") != 0;
    compiler->is_c23 = macro_number(macros, "__STDC_VERSION__") >= C23;
    if (major > 0 && !compiler->is_clang)
        compiler->gcc_version =
            g_strdup_printf("%ld.%ld.%ld", major, macro_number(macros, "__GNUC_MINOR__"),
                            macro_number(macros, "__GNUC_PATCHLEVEL__"));
}

/* Clang finds the native library by itself, and follows flags such as -m32 as it does. */
static void read_folders(Compiler *compiler, const char *log, bool is_native)
{
    const char *list = strstr(log, "#include <...>");
    g_auto(GStrv) lines = g_strsplit(list ? list : "\n", "\n", -1);
    for (char **line = lines + 1; *line && **line == ' '; line++) {
        g_autofree char *folder = path_resolve(NULL, *line + 1);
        g_autofree char *sign = g_build_filename(folder, "stdint-gcc.h", NULL);
        if (!compiler->gcc_headers && g_file_test(sign, G_FILE_TEST_EXISTS))
            compiler->gcc_headers = g_steal_pointer(&folder);
        else if (!is_native && !g_str_has_suffix(folder, "/include-fixed"))
            g_ptr_array_add(compiler->library_folders, g_steal_pointer(&folder));
    }
}

static void run(Compiler *compiler, const char *file, bool is_native)
{
    const char *words[] = {file, "-E", "-dM", "-v", "-xc", "/dev/null", NULL};
    g_auto(GStrv) environment = g_environ_setenv(g_get_environ(), "LC_ALL", "C", true);
    g_autofree char *macros = NULL, *log = NULL;
    int status;
    if (!g_spawn_sync("/", (char **)words, environment, G_SPAWN_DEFAULT, NULL, NULL, &macros, &log,
                      &status, NULL) ||
        status != 0)
        return;
    read_macros(compiler, macros);
    if (compiler->gcc_version)
        read_folders(compiler, log, is_native);
}

Compiler *compiler_ask(const char *program, const char *directory)
{
    g_autofree char *name = g_path_get_basename(program);
    Compiler *compiler = g_new(Compiler, 1);
    *compiler = (Compiler){.is_clang = strstr(name, "clang") != NULL,
                           .target = target_of(name),
                           .library_folders = g_ptr_array_new_with_free_func(g_free)};
    g_autofree char *file =
        is_named_like_gcc(name) ? find_installed(program, name, directory) : NULL;
    if (file)
        run(compiler, file, !compiler->target && !g_str_has_prefix(name, "musl"));
    return compiler;
}

void compiler_free(Compiler *compiler)
{
    g_free(compiler->target);
    g_free(compiler->gcc_version);
    g_free(compiler->gcc_headers);
    g_ptr_array_unref(compiler->library_folders);
    g_free(compiler);
}
