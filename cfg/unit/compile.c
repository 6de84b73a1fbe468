/* Runs libclang's parser, and reports what it objects to as a compiler would. */
#include "cfg/unit/unit.h"

#include "base/error.h"
#include "cfg/input/flags.h"

#include <string.h>

enum {
    SHOWN_ERRORS = 20,
    SHOWN_LINE_LIMIT = 200,
};

/* Older C that GCC still takes, and no inline copies of library functions. */
static const char *const standing_flags[] = {
    "-D__PICKET__",
    "-D__NO_INLINE__",
    "-Wno-error=implicit-int",
    "-Wno-error=int-conversion",
    "-Wno-error=incompatible-pointer-types",
    "-Wno-error=return-mismatch",
    "-fno-spell-checking",
    "-w",
    "-xc",
};

static enum CXErrorCode run_clang(Unit *unit, CXIndex index, bool is_frugal)
{
    const Command *command = unit->command;
    VEC(const char *) arguments = {0};
    g_autofree char *directory = g_strconcat("-working-directory=", command->directory, NULL);
    if (command->directory)
        VEC_PUSH(arguments, directory);
    for (char **flag = command->flags; *flag; flag++)
        if (!is_frugal || !flag_is_dispensable(*flag))
            VEC_PUSH(arguments, *flag);
    for (size_t i = 0; i < G_N_ELEMENTS(standing_flags); i++)
        VEC_PUSH(arguments, standing_flags[i]);
    VEC(struct CXUnsavedFile) overlays = {0};
    if (unit->request->overlays) {
        GHashTableIter iterator;
        void *path, *bytes;
        g_hash_table_iter_init(&iterator, unit->request->overlays);
        while (g_hash_table_iter_next(&iterator, &path, &bytes)) {
            size_t size;
            const char *text = g_bytes_get_data(bytes, &size);
            VEC_PUSH(overlays, (struct CXUnsavedFile){path, text ? text : "", size});
        }
    }
    unsigned options = unit->request->record_sites ? CXTranslationUnit_DetailedPreprocessingRecord
                                                   : CXTranslationUnit_None;
    enum CXErrorCode code =
        clang_parseTranslationUnit2(index, command->file, arguments.at, (int)arguments.count,
                                    overlays.at, overlays.count, options, &unit->tu);
    VEC_FREE(overlays);
    VEC_FREE(arguments);
    return code;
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

static bool check_diagnostics(Unit *unit, const char *path, GError **error)
{
    g_autoptr(GString) text = g_string_new(NULL);
    unsigned count = clang_getNumDiagnostics(unit->tu);
    for (unsigned i = 0, shown = 0; i < count && shown < SHOWN_ERRORS; i++) {
        CXDiagnostic diagnostic = clang_getDiagnostic(unit->tu, i);
        enum CXDiagnosticSeverity severity = clang_getDiagnosticSeverity(diagnostic);
        if (severity == CXDiagnostic_Fatal ||
            (severity == CXDiagnostic_Error && !is_about_gcc_flag(unit, diagnostic))) {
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
    return text->len == 0 || error_set(error, "%s does not compile:%s", path, text->str);
}

bool unit_compile(Unit *unit, CXIndex index, GError **error)
{
    g_autofree char *real_path = path_resolve(NULL, unit->command->file);
    g_autofree char *path = path_for_display(real_path);
    if (run_clang(unit, index, false) == CXError_Success)
        return check_diagnostics(unit, path, error);
    if (run_clang(unit, index, true) != CXError_Success) {
        g_autofree char *flags = g_strjoinv(" ", unit->command->flags);
        return error_set(error,
                         "%s: Clang does not accept these flags; check -std and --target: %s", path,
                         flags);
    }
    program_assume(unit->program, (Position){0}, NO_ID,
                   "Clang does not accept some of the -m or -f flags, so the code is taken to mean "
                   "the same without them");
    return check_diagnostics(unit, path, error);
}
