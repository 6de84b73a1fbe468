/* Runs libclang on one file, lowers what it finds, and lets go of the syntax tree. */
#include "cfg/lower/lower.h"
#include <string.h>

static void read_target(Unit *unit)
{
    CXTargetInfo target = clang_getTranslationUnitTargetInfo(unit->tu);
    unit->program->pointer_size = (uint32_t)clang_TargetInfo_getPointerWidth(target) / 8;
    const char *triple = unit->triple = unit_string(unit, clang_TargetInfo_getTriple(target));
    clang_TargetInfo_dispose(target);
    unit->program->triple = program_intern(unit->program, triple);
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
    g_autoptr(GHashTable) trimmed = unit->trimmed = unit_index_trimmed(unit);
    entities_init(unit);
    types_init(unit);
    read_target(unit);
    unit_file(unit, clang_getFile(unit->tu, unit->command->file), clang_getNullLocation());
    unit_scan_directives(unit);
    unit_note_inclusions(unit);
    unit_queue_roots(unit);
    lower_unit(unit);
    if (unit->literals != NO_ID)
        unit->program->objects.at[unit->literals].image =
            image_finish(&unit->literal_bytes, unit->program);
    choosers_define(unit->program, &unit->choosers);
    if (unit->trim->preamble)
        preamble_add_assumptions(unit->trim->preamble, unit->program);
    if (unit->precompiles)
        unit_precompile(unit, unit->precompiles);
    types_clear(unit);
    entities_clear(unit);
    VEC_FREE(unit->file_handles);
    if (!unit->error)
        return true;
    g_propagate_error(error, unit->error);
    return false;
}

static bool translate(Unit *unit, GError **error)
{
    unit->program = unit->fragment->program = program_new();
    bool hides_precompiled = unit->trim->preamble != NULL;
    CXIndex index = clang_createIndex(hides_precompiled, false);
    bool ok = unit_compile(unit, index, error) && lower_parsed(unit, error);
    clang_disposeTranslationUnit(unit->tu);
    clang_disposeIndex(index);
    return ok;
}

bool fragment_parse(Fragment *fragment, const CompileCommand *command, const ParseRequest *request,
                    Probes *probes, Trim *trim, GError **error)
{
    return translate(&(Unit){.command = command,
                             .request = request,
                             .probes = probes,
                             .trim = trim,
                             .fragment = fragment},
                     error);
}

void preamble_precompile(Preamble *preamble, const ParseRequest *request, Probes *probes)
{
    g_autoptr(GBytes) text = preamble_text(preamble);
    g_autoptr(GHashTable) overlays = g_hash_table_new(g_str_hash, g_str_equal);
    g_hash_table_insert(overlays, preamble->command.file, text);
    ParseRequest own = {.overlays = overlays, .architecture = request->architecture};
    Fragment fragment = {0};
    Trim none = {0};
    translate(&(Unit){.command = &preamble->command,
                      .request = &own,
                      .probes = probes,
                      .trim = &none,
                      .precompiles = preamble,
                      .fragment = &fragment},
              NULL);
    preamble->program = g_steal_pointer(&fragment.program);
    fragment_clear(&fragment);
}
