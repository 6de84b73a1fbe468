/* Runs libclang's parser, and reports what it objects to as a compiler would. */
#include "cfg/unit/unit.h"

#include "base/error.h"
#include "cfg/unit/dialect.h"

#include <string.h>

enum {
    SHOWN_ERRORS = 20,
    SHOWN_LINE_LIMIT = 200,
};

typedef VEC(struct CXUnsavedFile) UnsavedFiles;

/* `texts` maps paths to GBytes, or is NULL. */
static void add_unsaved(UnsavedFiles *files, GHashTable *texts)
{
    if (!texts)
        return;
    GHashTableIter iterator;
    void *path, *bytes;
    g_hash_table_iter_init(&iterator, texts);
    while (g_hash_table_iter_next(&iterator, &path, &bytes)) {
        size_t size;
        const char *text = g_bytes_get_data(bytes, &size);
        VEC_PUSH(*files, (struct CXUnsavedFile){path, text ? text : "", size});
    }
}

/* False if Clang refuses the flags. */
static bool run_clang(Unit *unit, CXIndex index, Manner manner)
{
    g_clear_pointer(&unit->tu, clang_disposeTranslationUnit);
    Setup setup = setup_new(unit->command, manner, unit->probes, unit->trim->poison);
    if (unit->trim->preamble)
        setup_use_precompiled(&setup, unit->trim->preamble->path);
    UnsavedFiles files = {0};
    trim_add_texts(unit->trim, setup.files);
    add_unsaved(&files, setup.files);
    add_unsaved(&files, unit->request->overlays);
    unsigned options = unit->request->record_sites ? CXTranslationUnit_DetailedPreprocessingRecord
                                                   : CXTranslationUnit_None;
    if (unit->precompiles)
        options = CXTranslationUnit_Incomplete | CXTranslationUnit_ForSerialization;
    enum CXErrorCode code = clang_parseTranslationUnit2(
        index, unit->command->file, (const char *const *)setup.flags->pdata, (int)setup.flags->len,
        files.at, files.count, options, &unit->tu);
    VEC_FREE(files);
    setup_clear(&setup);
    return code == CXError_Success;
}

static void append_excerpt(const Unit *unit, CXSourceLocation location, GString *out)
{
    CXFile file;
    unsigned line, column, offset;
    size_t size;
    clang_getFileLocation(location, &file, &line, &column, &offset);
    const char *text = clang_getFileContents(unit->tu, file, &size);
    const char *start = text + offset - (column - 1), *end = start;
    while (end < text + size && *end != '\n' && *end != '\r' && *end != '\0')
        end++;
    if (end - start > SHOWN_LINE_LIMIT)
        return;
    g_string_append_printf(out, "\n%5u | %.*s\n      | ", line, (int)(end - start), start);
    for (const char *at = start; at < text + offset; at++)
        if ((*at & 0xc0) != 0x80)
            g_string_append_c(out, *at == '\t' ? '\t' : ' ');
    g_string_append_c(out, '^');
}

static void append_diagnostic(Unit *unit, CXDiagnostic diagnostic, GString *out)
{
    static const char *const labels[] = {[CXDiagnostic_Note] = "note",
                                         [CXDiagnostic_Error] = "error",
                                         [CXDiagnostic_Fatal] = "fatal error"};
    CXSourceLocation location = clang_getDiagnosticLocation(diagnostic);
    CXFile file;
    unsigned line, column;
    clang_getFileLocation(location, &file, &line, &column, NULL);
    g_string_append_c(out, '\n');
    if (file) {
        g_autofree char *real_path = unit_real_path(unit, file);
        g_autofree char *path = path_for_display(real_path);
        g_string_append_printf(out, "%s:%u:%u: ", path, line, column);
    }
    const char *label = labels[clang_getDiagnosticSeverity(diagnostic)];
    g_string_append_printf(out, "%s: %s", label ? label : "warning",
                           unit_string(unit, clang_getDiagnosticSpelling(diagnostic)));
    if (file)
        append_excerpt(unit, location, out);
}

static bool is_about_gcc_flag(Unit *unit, CXDiagnostic diagnostic)
{
    const char *text = unit_string(unit, clang_getDiagnosticSpelling(diagnostic));
    return clang_equalLocations(clang_getDiagnosticLocation(diagnostic), clang_getNullLocation()) &&
           (g_str_has_prefix(text, "unknown argument") || strstr(text, "'-f") ||
            strstr(text, "'-m"));
}

/* GCC lets a later declaration add these attributes. Clang objects, drops them and loses nothing
 * else. */
static bool is_about_late_attribute(Unit *unit, CXDiagnostic diagnostic)
{
    const char *text = unit_string(unit, clang_getDiagnosticSpelling(diagnostic));
    return (g_str_has_prefix(text, "'warning' ") || g_str_has_prefix(text, "'error' ")) &&
           g_str_has_suffix(text, "attribute does not appear on the first declaration");
}

/* Returns how many it has appended. */
static unsigned append_errors(Unit *unit, GString *text)
{
    unsigned shown = 0;
    unsigned count = clang_getNumDiagnostics(unit->tu);
    for (unsigned i = 0; i < count && shown < SHOWN_ERRORS; i++) {
        CXDiagnostic diagnostic = clang_getDiagnostic(unit->tu, i);
        enum CXDiagnosticSeverity severity = clang_getDiagnosticSeverity(diagnostic);
        if (severity == CXDiagnostic_Fatal ||
            (severity == CXDiagnostic_Error && !is_about_gcc_flag(unit, diagnostic) &&
             !is_about_late_attribute(unit, diagnostic))) {
            append_diagnostic(unit, diagnostic, text);
            CXDiagnosticSet notes = clang_getChildDiagnostics(diagnostic);
            for (unsigned j = 0; j < clang_getNumDiagnosticsInSet(notes); j++)
                append_diagnostic(unit, clang_getDiagnosticInSet(notes, j), text);
            shown++;
        }
        clang_disposeDiagnostic(diagnostic);
    }
    if (strstr(text->str, "' file not found") && !unit->request->build_dir)
        g_string_append(text, "\nnote: give the compiler's flags after '--', as in '-- -Iinclude', "
                              "or the folder that holds compile_commands.json with -p");
    return shown;
}

/* The next manner to try after these errors; false if there is none. */
static bool relent(Manner *manner, const char *errors)
{
    if (!manner->mixes_atomics && (strstr(errors, "atomic") || strstr(errors, "_Atomic")))
        manner->mixes_atomics = true;
    else if (manner->claims_gcc)
        manner->claims_gcc = false;
    else
        return false;
    return true;
}

/* Starts from the first parse. If no manner will do, the one with the fewest errors is reported.
 * An error that the trim may have caused is no reason for another manner. */
static bool settle_manner(Unit *unit, CXIndex index, Manner *manner, const char *path,
                          GError **error)
{
    g_autofree char *best = NULL;
    g_autoptr(GString) errors = g_string_new(NULL);
    unsigned fewest = UINT_MAX;
    do {
        unsigned count = append_errors(unit, g_string_truncate(errors, 0));
        if (count == 0)
            return true;
        if (!trim_may_break(unit->trim))
            unit_note_errors(unit);
        if (count < fewest) {
            fewest = count;
            g_free(best);
            best = g_strdup(errors->str);
        }
    } while (!trim_may_break(unit->trim) && !unit->precompiles && relent(manner, errors->str) &&
             run_clang(unit, index, *manner));
    return error_set(error, "%s does not compile:%s", path, best);
}

bool unit_compile(Unit *unit, CXIndex index, GError **error)
{
    const CompileCommand *command = unit->command;
    g_autofree char *real_path = path_resolve(NULL, command->file);
    g_autofree char *path = path_for_display(real_path);
    Manner manner = {.claims_gcc = command->gcc_version != NULL,
                     .drops_warning_flags = trim_may_break(unit->trim)};
    manner.drops_machine_flags = !run_clang(unit, index, manner);
    if (manner.drops_machine_flags && !run_clang(unit, index, manner)) {
        g_autofree char *flags = g_strjoinv(" ", command->flags);
        return error_set(error,
                         "%s: Clang does not accept these flags; check -std and --target: %s", path,
                         flags);
    }
    if (!settle_manner(unit, index, &manner, path, error))
        return false;
    unit->has_machine_flags = !manner.drops_machine_flags;
    if (manner.drops_machine_flags)
        program_assume(unit->program, (Position){0}, NO_ID,
                       "Clang does not accept some of the -m or -f flags, so the code is taken to "
                       "mean the same without them");
    if (command->gcc_version && !manner.claims_gcc)
        program_assume(unit->program, (Position){0}, NO_ID,
                       "Clang cannot parse %s or its headers as GCC %s, so the code is taken to "
                       "mean the same with Clang's values of __GNUC__ and the like",
                       path, command->gcc_version);
    return true;
}
