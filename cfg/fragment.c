/* Runs libclang on one file, lowers what it finds, and lets go of the syntax tree. */
#include "cfg/fragment.h"

#include "base/error.h"
#include "cfg/lower/lower.h"

#include <string.h>

enum {
    SHOWN_ERRORS = 20
};

static enum CXErrorCode run_clang(Unit *unit, CXIndex index)
{
    const Command *command = unit->command;
    g_autoptr(GPtrArray) arguments = g_ptr_array_new_with_free_func(g_free);
    if (command->directory)
        g_ptr_array_add(arguments, g_strconcat("-working-directory=", command->directory, NULL));
    for (char **flag = command->flags; *flag; flag++)
        g_ptr_array_add(arguments, g_strdup(*flag));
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
    enum CXErrorCode code = clang_parseTranslationUnit2(
        index, command->file, (const char *const *)arguments->pdata, (int)arguments->len,
        overlays.at, overlays.count, CXTranslationUnit_None, &unit->tu);
    VEC_FREE(overlays);
    return code;
}

static bool check_diagnostics(Unit *unit, const char *path, GError **error)
{
    g_autoptr(GString) text = g_string_new(NULL);
    unsigned count = clang_getNumDiagnostics(unit->tu);
    for (unsigned i = 0, shown = 0; i < count && shown < SHOWN_ERRORS; i++) {
        CXDiagnostic diagnostic = clang_getDiagnostic(unit->tu, i);
        if (clang_getDiagnosticSeverity(diagnostic) >= CXDiagnostic_Error) {
            unsigned options = clang_defaultDiagnosticDisplayOptions();
            g_string_append_printf(text, "\n%s",
                                   unit_string(unit, clang_formatDiagnostic(diagnostic, options)));
            shown++;
        }
        clang_disposeDiagnostic(diagnostic);
    }
    return text->len == 0 || error_set(error, "%s does not compile:%s", path, text->str);
}

static void read_target(Unit *unit)
{
    CXTargetInfo target = clang_getTranslationUnitTargetInfo(unit->tu);
    unit->program->pointer_size = (uint32_t)clang_TargetInfo_getPointerWidth(target) / 8;
    const char *triple = unit_string(unit, clang_TargetInfo_getTriple(target));
    clang_TargetInfo_dispose(target);
    g_autofree char *processor = g_strndup(triple, strcspn(triple, "-"));
    if (g_str_has_prefix(triple, "aarch64") || g_str_has_prefix(triple, "arm64"))
        unit->architecture = "aarch64";
    else if (g_str_has_prefix(triple, "arm") || g_str_has_prefix(triple, "thumb"))
        unit->architecture = "arm";
    else if (strstr(processor, "86"))
        unit->architecture = "x86_64";
    else
        unit->architecture = program_intern(unit->program, processor);
}

static bool lower_parsed(Unit *unit, GError **error)
{
    g_autoptr(GHashTable) file_ids = unit->file_ids = g_hash_table_new(NULL, NULL);
    g_autoptr(GHashTable) entities = unit->entities = g_hash_table_new(NULL, NULL);
    g_autoptr(GHashTable) symbols = unit->symbols = g_hash_table_new(g_str_hash, g_str_equal);
    g_autoptr(GHashTable) noreturn = unit->noreturn = g_hash_table_new(NULL, NULL);
    types_init(unit);
    read_target(unit);
    unit_file(unit, clang_getFile(unit->tu, unit->command->file), clang_getNullLocation());
    unit_queue_roots(unit);
    lower_unit(unit);
    g_hash_table_unref(unit->types);
    g_hash_table_unref(unit->fields);
    g_clear_pointer(&unit->top_level, g_hash_table_unref);
    VEC_FREE(unit->file_handles);
    VEC_FREE(unit->pending_functions);
    VEC_FREE(unit->pending_objects);
    if (!unit->error)
        return true;
    g_propagate_error(error, unit->error);
    return false;
}

bool fragment_parse(Fragment *fragment, const Command *command, const ParseRequest *request,
                    GError **error)
{
    fragment->program = program_new();
    Unit unit = {.command = command,
                 .request = request,
                 .fragment = fragment,
                 .program = fragment->program,
                 .literals = NO_ID};
    g_autofree char *path = path_for_display(command->file);
    CXIndex index = clang_createIndex(false, false);
    bool ok = run_clang(&unit, index) == CXError_Success;
    if (!ok) {
        g_autofree char *flags = g_strjoinv(" ", command->flags);
        error_set(error, "%s: Clang does not accept these flags: %s", path, flags);
    }
    ok = ok && check_diagnostics(&unit, path, error) && lower_parsed(&unit, error);
    clang_disposeTranslationUnit(unit.tu);
    clang_disposeIndex(index);
    return ok;
}
