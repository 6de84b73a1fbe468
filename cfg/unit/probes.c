/* Each probe parses a line or two that exist only in memory. */
#include "cfg/unit/probes.h"

#include "cfg/program.h"

#include <clang-c/Index.h>
#include <string.h>

struct Probes {
    GMutex lock;
    CXIndex index;
    char *resource_folder;
    GHashTable *comparisons; /* the flags of both sides -> what probe_macros returns */
    GMutex notes_lock;
    GHashTable *notes;
};

/* Each with its optional features on, since a build for it may have them. */
typedef struct {
    const char *name, *triple, *features;
} Architecture;

static const Architecture *architecture_named(const char *name)
{
    static const Architecture all[] = {
        {"arm", "arm-linux-gnueabihf", "-mcpu=cortex-a15"},
        {"aarch64", "aarch64-linux-gnu", "-mcpu=neoverse-v2"},
        {"x86_64", "x86_64-linux-gnu", "-march=x86-64-v4"},
    };
    size_t i = 0;
    while (i + 1 < G_N_ELEMENTS(all) && strcmp(all[i].name, name) != 0)
        i++;
    return &all[i];
}

const char *architecture_triple(const char *architecture)
{
    return architecture_named(architecture)->triple;
}

Probes *probes_new(void)
{
    Probes *probes = g_new0(Probes, 1);
    g_mutex_init(&probes->lock);
    g_mutex_init(&probes->notes_lock);
    probes->notes = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    probes->comparisons =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_hash_table_unref);
    return probes;
}

void probes_free(Probes *probes)
{
    g_mutex_clear(&probes->lock);
    g_mutex_clear(&probes->notes_lock);
    g_hash_table_unref(probes->notes);
    g_clear_pointer(&probes->index, clang_disposeIndex);
    g_free(probes->resource_folder);
    g_hash_table_unref(probes->comparisons);
    g_free(probes);
}

const char *probes_recall(Probes *probes, const char *question)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&probes->notes_lock);
    return g_hash_table_lookup(probes->notes, question);
}

void probes_note(Probes *probes, const char *question, const char *answer)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&probes->notes_lock);
    if (!g_hash_table_contains(probes->notes, question))
        g_hash_table_insert(probes->notes, g_strdup(question), g_strdup(answer));
}

/* `flags` has one a line. NULL if Clang refuses them. */
static CXTranslationUnit parse(Probes *probes, const char *text, const char *flags)
{
    if (!probes->index)
        probes->index = clang_createIndex(false, false);
    g_auto(GStrv) words = g_strsplit(flags, "\n", -1);
    struct CXUnsavedFile file = {"/<picket>/probe.c", text, strlen(text)};
    return clang_parseTranslationUnit(probes->index, file.Filename, (const char *const *)words,
                                      (int)g_strv_length(words), &file, 1,
                                      CXTranslationUnit_DetailedPreprocessingRecord);
}

static char *take_string(CXString string)
{
    char *text = g_strdup(clang_getCString(string));
    clang_disposeString(string);
    return text;
}

static void note_folder(CXFile file, CXSourceLocation *stack, unsigned depth, void *context)
{
    (void)stack;
    char **folder = context;
    if (depth != 1 || *folder)
        return;
    g_autofree char *header = take_string(clang_getFileName(file));
    g_autofree char *headers = g_path_get_dirname(header);
    g_autofree char *real_path = path_resolve(NULL, headers);
    *folder = g_path_get_dirname(real_path);
}

/* Debian's libclang finds its headers for the host, but not for every target. */
const char *probe_resource_folder(Probes *probes)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&probes->lock);
    if (probes->resource_folder)
        return probes->resource_folder;
    CXTranslationUnit tu = parse(probes, "#include <__stddef_null.h>", "-w");
    if (tu)
        clang_getInclusions(tu, note_folder, (void *)&probes->resource_folder);
    clang_disposeTranslationUnit(tu);
    if (!probes->resource_folder)
        probes->resource_folder = g_strdup("");
    return probes->resource_folder;
}

static enum CXChildVisitResult note_macro(CXCursor cursor, CXCursor parent, void *context)
{
    (void)parent;
    if (cursor.kind != CXCursor_MacroDefinition)
        return CXChildVisit_Continue;
    CXTranslationUnit tu = clang_Cursor_getTranslationUnit(cursor);
    CXToken *tokens = NULL;
    unsigned count = 0;
    clang_tokenize(tu, clang_getCursorExtent(cursor), &tokens, &count);
    GStrv words = g_new0(char *, count + 1);
    for (unsigned i = 0; i < count; i++)
        words[i] = take_string(clang_getTokenSpelling(tu, tokens[i]));
    clang_disposeTokens(tu, tokens, count);
    g_hash_table_insert(context, take_string(clang_getCursorSpelling(cursor)), (void *)words);
    return CXChildVisit_Continue;
}

/* Name -> the tokens of its definition. */
static GHashTable *macros_under(Probes *probes, const char *flags)
{
    GHashTable *macros =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_strfreev);
    g_autofree char *all =
        g_strconcat("-ffreestanding\n-resource-dir=", probes->resource_folder, "\n", flags, NULL);
    CXTranslationUnit tu = parse(probes, "#include <limits.h>\n#include <stdint.h>", all);
    if (tu)
        clang_visitChildren(clang_getTranslationUnitCursor(tu), note_macro, macros);
    clang_disposeTranslationUnit(tu);
    return macros;
}

static bool uses_any(const char *const *tokens, GHashTable *names)
{
    while (*tokens && !g_hash_table_contains(names, *tokens))
        tokens++;
    return *tokens != NULL;
}

/* Returns whether it found a difference that was not known. */
static bool add_differences(GHashTable *differences, GHashTable *side, GHashTable *other_side)
{
    unsigned known = g_hash_table_size(differences);
    GHashTableIter iterator;
    void *name, *tokens;
    g_hash_table_iter_init(&iterator, side);
    while (g_hash_table_iter_next(&iterator, &name, &tokens)) {
        const char *const *other = g_hash_table_lookup(other_side, name);
        if (!other || !g_strv_equal(tokens, other) || uses_any(tokens, differences))
            g_hash_table_insert(
                differences, g_strdup(name),
                GINT_TO_POINTER(other ? MACRO_DIFFERS_IN_VALUE : MACRO_ON_ONE_SIDE));
    }
    return g_hash_table_size(differences) > known;
}

static GHashTable *compare(Probes *probes, const char *parsed_flags, const char *wanted_flags)
{
    g_autoptr(GHashTable) parsed = macros_under(probes, parsed_flags);
    g_autoptr(GHashTable) wanted = macros_under(probes, wanted_flags);
    GHashTable *differences = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    add_differences(differences, wanted, parsed);
    while (add_differences(differences, parsed, wanted))
        continue;
    return differences;
}

static char *flags_for_architecture(const char *triple, const char *name)
{
    const Architecture *architecture = architecture_named(name);
    if (strstr(triple, "-linux"))
        return g_strdup_printf("--target=%s\n%s", architecture->triple, architecture->features);
    return g_strdup_printf("--target=%s%s\n%s", name, triple + strcspn(triple, "-"),
                           architecture->features);
}

char *processor_flags(const char *triple, const char *const *flags)
{
    GString *text = g_string_new("--target=");
    g_string_append(text, triple);
    for (; flags && *flags; flags++)
        if (g_str_has_prefix(*flags, "-m"))
            g_string_append_printf(text, "\n%s", *flags);
    return g_string_free(text, false);
}

GHashTable *probe_macros(Probes *probes, const char *triple, const char *parsed,
                         const char *architecture)
{
    g_autofree char *wanted = flags_for_architecture(triple, architecture);
    g_autofree char *key = g_strconcat(parsed, "\n", wanted, NULL);
    probe_resource_folder(probes);
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&probes->lock);
    GHashTable *differences = g_hash_table_lookup(probes->comparisons, key);
    if (!differences) {
        differences = compare(probes, parsed, wanted);
        g_hash_table_insert(probes->comparisons, g_steal_pointer(&key), differences);
    }
    return differences;
}
