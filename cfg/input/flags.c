/* Flags that are not listed here pass; Clang complains of those it does not know, and goes on. */
#include "cfg/input/flags.h"

#include "cfg/text/patterns.h"

#include <string.h>

enum {
    RESPONSE_FILE_DEPTH = 4
};

static const char *const kept_with_value[] = {"-I",
                                              "-D",
                                              "-U",
                                              "-include",
                                              "-imacros",
                                              "-isystem",
                                              "-iquote",
                                              "-idirafter",
                                              "-iprefix",
                                              "-iwithprefix",
                                              "-iwithprefixbefore",
                                              "-isysroot",
                                              "--sysroot",
                                              "-target",
                                              "-arch",
                                              "-resource-dir",
                                              "-B",
                                              NULL};

static const char *const dropped_with_value[] = {"-o",
                                                 "-x",
                                                 "-MF",
                                                 "-MT",
                                                 "-MQ",
                                                 "-MJ",
                                                 "-Xlinker",
                                                 "-Xassembler",
                                                 "-Xclang",
                                                 "-Xpreprocessor",
                                                 "-mllvm",
                                                 "--param",
                                                 "-aux-info",
                                                 "-dumpdir",
                                                 "-dumpbase",
                                                 "-include-pch",
                                                 "--serialize-diagnostics",
                                                 "--output",
                                                 "--config",
                                                 NULL};

/* OpenMP is left off, so that its pragmas do not hide the code under them. */
static const char *const dropped[] = {"-c",
                                      "-S",
                                      "-E",
                                      "-M*",
                                      "-o*",
                                      "-x*",
                                      "-W*",
                                      "-pedantic*",
                                      "--pedantic*",
                                      "-g*",
                                      "-v",
                                      "-H",
                                      "-###",
                                      "-*save-temps*",
                                      "-*save-stats*",
                                      "-fopenmp*",
                                      "-fplugin*",
                                      "-fpass-plugin*",
                                      "-fmodules*",
                                      "-ftime-*",
                                      "-fdump-*",
                                      "-fprofile-*",
                                      "-flto*",
                                      "-*specs=*",
                                      "-print-*",
                                      "--print-*",
                                      "--version",
                                      "--help",
                                      "-dump*",
                                      "-emit-*",
                                      "--output=*",
                                      "--config=*",
                                      "--write-*",
                                      "--*dependencies",
                                      "-fsyntax-only",
                                      "-pipe",
                                      "-l*",
                                      "-L*",
                                      "--",
                                      "-",
                                      NULL};

/* CMake names a precompiled header so. */
static bool includes_through_xclang(const char *const *words)
{
    return !strcmp(words[0], "-Xclang") && !g_strcmp0(words[1], "-include") &&
           !g_strcmp0(words[2], "-Xclang") && words[3];
}

static void filter(GPtrArray *kept, const char *const *words, const char *directory, int depth);

static void read_response_file(GPtrArray *kept, const char *name, const char *directory, int depth)
{
    g_autofree char *path = g_canonicalize_filename(name, directory);
    g_autofree char *text = NULL;
    g_auto(GStrv) words = NULL;
    if (depth < RESPONSE_FILE_DEPTH && g_file_test(path, G_FILE_TEST_IS_REGULAR) &&
        g_file_get_contents(path, &text, NULL, NULL) &&
        g_shell_parse_argv(text, NULL, &words, NULL))
        filter(kept, (const char *const *)words, directory, depth + 1);
    else if (!text || text[strspn(text, " \t\r\n")])
        g_ptr_array_add(kept, g_strconcat("-include", path, NULL)); /* so that Clang reports it */
}

static void filter(GPtrArray *kept, const char *const *words, const char *directory, int depth)
{
    for (; words && *words; words++) {
        const char *word = *words;
        if (word[0] == '@') {
            read_response_file(kept, word + 1, directory, depth);
        } else if (g_strv_contains(kept_with_value, word)) {
            if (!words[1])
                return;
            g_ptr_array_add(kept, g_strdup(word));
            g_ptr_array_add(kept, g_strdup(*++words));
        } else if (includes_through_xclang(words)) {
            g_ptr_array_add(kept, g_strconcat("-include", words[3], NULL));
            words += 3;
        } else if (g_strv_contains(dropped_with_value, word)) {
            words += words[1] != NULL;
        } else if (g_str_has_prefix(word, "-Wp,")) {
            g_auto(GStrv) inner = g_strsplit(word + strlen("-Wp,"), ",", -1);
            filter(kept, (const char *const *)inner, directory, depth + 1);
        } else if (!strcmp(word, "-Werror=declaration-after-statement") ||
                   !strcmp(word, "-Wdeclaration-after-statement")) {
            g_ptr_array_add(kept,
                            g_strdup("-Wdeclaration-after-statement")); /* the rewriter heeds it */
        } else if (word[0] == '-' &&
                   (!matches_any(dropped, word) || g_str_has_prefix(word, "-Wno-"))) {
            g_ptr_array_add(kept, g_strdup(word));
        }
    }
}

void flags_filter(GPtrArray *kept, const char *const *words, const char *directory)
{
    filter(kept, words, directory, 0);
}

/* "aarch64-linux-gnu-gcc-12" gives "aarch64-linux-gnu". */
static char *target_of(const char *compiler)
{
    static const char *const suffixes[] = {"-gcc", "-clang", "-cc"};
    for (size_t i = 0; i < G_N_ELEMENTS(suffixes); i++) {
        const char *suffix = strstr(compiler, suffixes[i]);
        if (suffix && memchr(compiler, '-', (size_t)(suffix - compiler)))
            return g_strndup(compiler, (size_t)(suffix - compiler));
    }
    return NULL;
}

static bool names_other_language(const char *compiler, const char *const *words)
{
    bool is_other = strstr(compiler, "++") != NULL;
    for (; *words; words++)
        if (g_str_has_prefix(*words, "-x") && (words[0][2] || words[1]))
            is_other = strcmp(words[0][2] ? *words + 2 : words[1], "c") != 0;
    return is_other;
}

bool flags_from_command(GPtrArray *kept, const char *const *words, const char *directory)
{
    static const char *const launchers[] = {"*ccache", "*distcc", "*icecc", NULL};
    while (words[0] && words[1] && words[1][0] != '-' && matches_any(launchers, words[0]))
        words++;
    if (!words[0])
        return true;
    g_autofree char *compiler = g_path_get_basename(words[0]);
    g_autofree char *target = target_of(compiler);
    if (target)
        g_ptr_array_add(kept, g_strconcat("--target=", target, NULL));
    if (!strstr(compiler, "clang"))
        g_ptr_array_add(kept, g_strdup("-Wno-error=implicit-function-declaration"));
    filter(kept, words + 1, directory, 0);
    return !names_other_language(compiler, words + 1);
}

bool flag_is_dispensable(const char *flag)
{
    static const char *const needed[] = {
        "-m32",      "-m64",           "-mx32",           "-f*signed-char",
        "-fshort-*", "-fpack-struct*", "-fms-extensions", "-fgnu89-inline",
        NULL};
    return (g_str_has_prefix(flag, "-m") || g_str_has_prefix(flag, "-f")) &&
           !matches_any(needed, flag);
}
