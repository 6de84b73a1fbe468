/* Flags that are not listed here pass; Clang complains of those it does not know, and goes on. */
#include "cfg/input/flags.h"

#include "cfg/text/patterns.h"

#include <string.h>

enum { RESPONSE_FILE_DEPTH = 4 };

/* The flags whose value matters and may be the next word, and how we spell each before its value. A
 * name with two dashes may also be followed by `=`. */
static const struct {
    const char *names, *joined;
} with_value[] = {
    {" -I --include-directory ", "-I"},
    {" -D --define-macro ", "-D"},
    {" -U --undefine-macro ", "-U"},
    {" -include --include ", INCLUDE_FLAG},
    {" -include-pch ", PRECOMPILED_FLAG},
    {" -imacros --imacros ", "-imacros"},
    {" -isystem ", "-isystem"},
    {" -iquote ", "-iquote"},
    {" -idirafter --include-directory-after ", "-idirafter"},
    {" -iprefix --include-prefix ", "-iprefix"},
    {" -iwithprefix --include-with-prefix --include-with-prefix-after ", "-iwithprefix"},
    {" -iwithprefixbefore --include-with-prefix-before ", "-iwithprefixbefore"},
    {" -iwithsysroot ", "-iwithsysroot"},
    {" -isysroot ", "-isysroot"},
    {" -iframework ", "-iframework"},
    {" -ivfsoverlay -vfsoverlay --vfsoverlay ", "-ivfsoverlay"},
    {" -F ", "-F"},
    {" -B --prefix ", "-B"},
    {" --sysroot ", "--sysroot="},
    {" -target ", "--target="},
    {" --std ", "-std="},
    {" -resource-dir ", "-resource-dir="},
    {" -working-directory ", "-working-directory="},
    {" --system-header-prefix ", "--system-header-prefix="},
    {" --no-system-header-prefix ", "--no-system-header-prefix="},
    {" -o --output ", "-o"},
    {" -x --language ", "-x"},
};

/* The other flags of GCC and Clang whose value is the next word. */
static const char dropped_with_value[] =
    /* dependencies, dumps and diagnostics */
    " -MF -MT -MQ -MJ -aux-info -dependency-dot -dependency-file -dumpbase -dumpbase-ext -dumpdir"
    " --dump --dumpbase --dumpbase-ext --dumpdir --analyzer-output -dsym-dir -gen-cdb-fragment-path"
    " -module-dependency-dir -serialize-diagnostics --serialize-diagnostics --output-pch="
    " -object-file-name -fdebug-compilation-dir -ftrapv-handler -fxray-instruction-threshold"
    /* the driver and the code generator */
    " -specs --specs -wrapper --config --param -mllvm -mmlir -meabi -mthread-model -G -b -V -arch"
    " -ccc-gcc-name -ccc-install-dir -gcc-toolchain -darwin-target-variant --rtlib --stdlib "
    "--mhwdiv"
    " -darwin-target-variant-triple --print-file-name --print-prog-name --for-assembler"
    /* the linker */
    " -l -L -T -Tbss -Tdata -Ttext -e -u -z -h -R -rpath -rpath-link -soname --entry --for-linker"
    " --force-link --library-directory --dyld-prefix -framework -weak_framework -weak_library"
    " -reexport_framework -install_name -compatibility_version -current_version -undefined"
    " -bundle_loader -exported_symbols_list -unexported_symbols_list -filelist -force_load -init"
    " -allowable_client -arch_only -client_name -dylib_file -dylinker_install_name -image_base"
    " -lazy_framework -lazy_library -multiply_defined -multiply_defined_unused -pagezero_size"
    " -read_only_relocs -seg1addr -seg_addr_table -seg_addr_table_filename -segs_read_only_addr"
    " -segs_read_write_addr -sub_library -sub_umbrella -umbrella -weak_reference_mismatches"
    " -sectalign -sectcreate -sectobjectsymbols -sectorder -segaddr -segcreate -segprot"
    /* other languages, and folders that Clang does not search for C */
    " -A --assert -imultiarch -imultilib -isystem-after -cxx-isystem -stdlib++-isystem -J -Hd -Hf"
    " -iapinotes-modules -iframeworkwithsysroot -fmodules-user-build-path -fintrinsic-modules-path"
    " -fmodule-implementation-of -fexperimental-openacc-macro-override -gnatO -hlsl-entry"
    " -fnew-alignment --encoding --CLASSPATH --classpath --bootclasspath --extdirs --resource"
    " --output-class-directory ";

static const char *const dropped[] = {"-c",
                                      "-S",
                                      "-E",
                                      "-M*",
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
                                      "-fpch-*",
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

typedef struct {
    CommandLine line;
    const char *directory;
    int depth;                /* of response files */
    GStrvBuilder *passed_on;  /* to the preprocessor or to Clang's front end */
    bool is_for_preprocessor; /* the words at hand are those */
} Reader;

const char *flag_value(const char *flag, const char *prefix)
{
    size_t length = strlen(prefix);
    return strncmp(flag, prefix, length) == 0 ? flag + length : NULL;
}

const char *flags_find(const char *const *flags, const char *const *patterns)
{
    const char *found = NULL;
    for (; *flags; flags++)
        found = matches_any(patterns, *flags) ? *flags : found;
    return found;
}

static void replace(char **text, const char *with)
{
    g_free(*text);
    *text = g_strdup(with);
}

/* The spelling to keep, or NULL. */
static const char *kept_form(const char *flag)
{
    /* The rewriter heeds this warning. */
    if (is_one_of(flag, " -Werror=declaration-after-statement -Wdeclaration-after-statement "))
        return "-Wdeclaration-after-statement";
    /* OpenMP itself is left off, so that its pragmas do not hide the code under them. */
    if (!strcmp(flag, "-fopenmp") || flag_value(flag, "-fopenmp="))
        return "-D_OPENMP=201511";
    return !matches_any(dropped, flag) || flag_value(flag, "-Wno-") ? flag : NULL;
}

static void take_flag(Reader *reader, const char *flag)
{
    static const char *const for_preprocessor[] = {"-[DUIi]?*", "-undef", "-nostdinc", NULL};
    if (reader->is_for_preprocessor && !matches_any(for_preprocessor, flag))
        return;
    if (flag_value(flag, "-o"))
        replace(&reader->line.output, flag_value(flag, "-o"));
    else if (flag_value(flag, "-x"))
        replace(&reader->line.language, strcmp(flag, "-xnone") ? flag_value(flag, "-x") : NULL);
    else if (kept_form(flag))
        g_ptr_array_add(reader->line.flags, g_strdup(kept_form(flag)));
}

static const char *joined_spelling(const char *name)
{
    for (size_t i = 0; i < G_N_ELEMENTS(with_value); i++)
        if (is_one_of(name, with_value[i].names))
            return with_value[i].joined;
    return NULL;
}

/* Returns whether the flag takes `next`, which may be NULL, for its value. */
static bool read_flag(Reader *reader, const char *word, const char *next)
{
    const char *sign = word[1] == '-' ? strchr(word, '=') : NULL;
    g_autofree char *name = sign ? g_strndup(word, (size_t)(sign - word)) : g_strdup(word);
    const char *spelling = joined_spelling(name), *value = sign ? sign + 1 : next;
    if (spelling) {
        g_autofree char *flag = g_strconcat(spelling, value, NULL);
        if (value && *value)
            take_flag(reader, flag);
        return !sign;
    }
    if (next && is_one_of(word, " -Xclang -Xpreprocessor "))
        g_strv_builder_add(reader->passed_on, next);
    if (is_one_of(word, dropped_with_value) || (word[1] == 'X' && !strchr(word, '=')))
        return true;
    if (g_str_has_prefix(word, "-Wp,")) {
        g_auto(GStrv) inner = g_strsplit(word + strlen("-Wp,"), ",", -1);
        g_strv_builder_addv(reader->passed_on, (const char **)inner);
    }
    take_flag(reader, word);
    return false;
}

static void read_words(Reader *reader, const char *const *words);

static void read_response_file(Reader *reader, const char *name)
{
    g_autofree char *path = g_canonicalize_filename(name, reader->directory);
    g_autofree char *text = NULL;
    g_auto(GStrv) words = NULL;
    reader->depth++;
    if (reader->depth <= RESPONSE_FILE_DEPTH && g_file_test(path, G_FILE_TEST_IS_REGULAR) &&
        g_file_get_contents(path, &text, NULL, NULL) &&
        g_shell_parse_argv(text, NULL, &words, NULL))
        read_words(reader, (const char *const *)words);
    else if (!text || text[strspn(text, " \t\r\n")]) /* so that Clang reports it */
        g_ptr_array_add(reader->line.flags, g_strconcat(INCLUDE_FLAG, path, NULL));
    reader->depth--;
}

static void read_words(Reader *reader, const char *const *words)
{
    for (; words && *words; words++) {
        if (**words == '@')
            read_response_file(reader, *words + 1);
        else if (**words == '-')
            words += read_flag(reader, *words, words[1]) && words[1];
        else if (!reader->is_for_preprocessor)
            g_ptr_array_add(reader->line.inputs, g_strdup(*words));
    }
}

/* Both compilers put the flags that they pass on after their own. */
CommandLine command_line_read(const char *const *words, const char *directory)
{
    g_autoptr(GStrvBuilder) passed_on = g_strv_builder_new();
    Reader reader = {.line = {.flags = g_ptr_array_new_null_terminated(1, g_free, true),
                              .inputs = g_ptr_array_new_with_free_func(g_free)},
                     .directory = directory,
                     .passed_on = passed_on};
    read_words(&reader, words);
    g_auto(GStrv) later = g_strv_builder_end(passed_on);
    reader.is_for_preprocessor = true;
    read_words(&reader, (const char *const *)later);
    return reader.line;
}

void command_line_clear(CommandLine *line)
{
    g_clear_pointer(&line->flags, g_ptr_array_unref);
    g_clear_pointer(&line->inputs, g_ptr_array_unref);
    g_clear_pointer(&line->output, g_free);
    g_clear_pointer(&line->language, g_free);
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
