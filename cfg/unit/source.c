/* From libclang's strings, files and locations to the program's. */
#include "cfg/unit/unit.h"
#include <string.h>

const char *unit_string(Unit *unit, CXString string)
{
    const char *text = clang_getCString(string);
    text = program_intern(unit->program, text ? text : "");
    clang_disposeString(string);
    return text;
}

const char *unit_spelling(Unit *unit, CXCursor cursor)
{
    return unit_string(unit, clang_getCursorSpelling(cursor));
}

/* libclang has no unique key for a declaration: hashes and USRs both collide. The cursor's first
 * word is the declaration's address, which is what clang_equalCursors compares. */
void *declaration_key(CXCursor declaration)
{
    return (void *)clang_getCanonicalCursor(declaration).data[0];
}

void *statement_key(CXCursor statement)
{
    return (void *)statement.data[1];
}

const char *unit_first_token(Unit *unit, CXCursor cursor)
{
    CXSourceLocation start = clang_getRangeStart(clang_getCursorExtent(cursor));
    CXToken *tokens = NULL;
    unsigned count = 0;
    clang_tokenize(unit->tu, clang_getRange(start, start), &tokens, &count);
    const char *text = count ? unit_string(unit, clang_getTokenSpelling(unit->tu, tokens[0])) : "";
    clang_disposeTokens(unit->tu, tokens, count);
    return text;
}

Lexer unit_lexer(const Unit *unit, CXSourceLocation location, Locate *locate)
{
    CXFile file;
    unsigned offset;
    size_t size;
    locate(location, &file, NULL, NULL, &offset);
    const char *text = file ? clang_getFileContents(unit->tu, file, &size) : NULL;
    return text ? (Lexer){text, (uint32_t)size, offset} : (Lexer){"", 0, 0};
}

char *declaration_print(CXCursor declaration, bool with_body)
{
    CXPrintingPolicy policy = clang_getCursorPrintingPolicy(declaration);
    clang_PrintingPolicy_setProperty(policy, CXPrintingPolicy_TerseOutput, !with_body);
    clang_PrintingPolicy_setProperty(policy, CXPrintingPolicy_SuppressInitializers, !with_body);
    CXString printed = clang_getCursorPrettyPrinted(declaration, policy);
    char *text = g_strdup(clang_getCString(printed));
    clang_disposeString(printed);
    clang_PrintingPolicy_dispose(policy);
    return text;
}

/* By the file itself, since a hard link is another name for it. */
static guint hash_file(gconstpointer file)
{
    CXFileUniqueID id = {{0}};
    clang_getFileUniqueID((CXFile)file, &id);
    return (guint)id.data[1];
}

static gboolean files_equal(gconstpointer a, gconstpointer b)
{
    return clang_File_isEqual((CXFile)a, (CXFile)b);
}

GHashTable *unit_index_trimmed(const Unit *unit)
{
    GHashTable *index = g_hash_table_new(hash_file, files_equal);
    VEC_EACH (trimmed, unit->trim->headers) {
        CXFile file = clang_getFile(unit->tu, trimmed->name);
        if (file)
            g_hash_table_insert(index, file, trimmed);
    }
    return index;
}

bool unit_is_blank(Unit *unit, CXCursor definition)
{
    if (unit->trim->headers.count == 0)
        return false;
    CXSourceRange extent = clang_getCursorExtent(definition);
    CXFile file = NULL;
    unsigned begin = 0, end = 0;
    clang_getExpansionLocation(clang_getRangeStart(extent), NULL, NULL, NULL, &begin);
    clang_getExpansionLocation(clang_getRangeEnd(extent), &file, NULL, NULL, &end);
    const Trimmed *trimmed = file ? g_hash_table_lookup(unit->trimmed, file) : NULL;
    return trimmed && trimmed_overlaps(trimmed, MIN(begin, end), end);
}

bool unit_answers_for(Unit *unit, CXCursor definition)
{
    CXFile file = NULL;
    clang_getExpansionLocation(clang_getCursorLocation(definition), &file, NULL, NULL, NULL);
    Trimmed *trimmed = file ? g_hash_table_lookup(unit->trimmed, file) : NULL;
    if (trimmed)
        trimmed->has_functions = true;
    return !trimmed || trimmed->is_promised;
}

/* The folder is what the path has before the name that was asked for. */
static void note_system_folder(Unit *unit, CXFile file, CXSourceLocation include)
{
    if (!clang_Location_isInSystemHeader(clang_getLocationForOffset(unit->tu, file, 0)))
        return;
    Lexer at = unit_lexer(unit, include, clang_getFileLocation);
    const char *opening = at.text + at.offset, *closing = memchr(opening, '>', at.size - at.offset);
    if (!closing || *opening != '<')
        return;
    g_autofree char *name = g_strdup_printf("/%.*s", (int)(closing - opening - 1), opening + 1);
    const char *path = unit_string(unit, clang_getFileName(file));
    if (g_str_has_suffix(path, name))
        g_hash_table_add(unit->trim->system_folders, g_strndup(path, strlen(path) - strlen(name)));
}

/* Its macros may give a blank part another meaning. Our own headers are on no disk. */
static void note_stray(Unit *unit, CXFile file, CXSourceLocation include)
{
    g_autofree char *path = unit_real_path(unit, file);
    if (clang_File_isEqual(file, unit->file_handles.at[0]) ||
        !g_file_test(path, G_FILE_TEST_EXISTS))
        return;
    note_system_folder(unit, file, include);
    unit->trim->was_wrong |= trim_has_blanks(unit->trim);
    g_hash_table_add(unit->trim->strays, g_steal_pointer(&path));
}

static void note_inclusion(CXFile file, CXSourceLocation *stack, unsigned depth, void *context)
{
    Unit *unit = context;
    Trimmed *trimmed = g_hash_table_lookup(unit->trimmed, file);
    if (trimmed)
        trimmed->is_included = true;
    else if (depth > 0)
        note_stray(unit, file, stack[0]);
    /* If its guard has been undefined, a header of the preamble has been read twice. */
    if (depth == 1 && unit->trim->preamble) {
        g_autofree char *path = unit_real_path(unit, file);
        unit->trim->was_wrong |= g_hash_table_contains(unit->trim->preamble->headers, path) &&
                                 clang_isFileMultipleIncludeGuarded(unit->tu, file);
    }
}

void unit_note_inclusions(Unit *unit)
{
    if (unit->trim->strays)
        clang_getInclusions(unit->tu, note_inclusion, unit);
}

void unit_note_errors(const Unit *unit)
{
    g_autoptr(GHashTable) index = unit_index_trimmed(unit);
    for (unsigned i = 0; i < clang_getNumDiagnostics(unit->tu); i++) {
        CXDiagnostic diagnostic = clang_getDiagnostic(unit->tu, i);
        CXFile file = NULL;
        clang_getExpansionLocation(clang_getDiagnosticLocation(diagnostic), &file, NULL, NULL,
                                   NULL);
        Trimmed *trimmed = file ? g_hash_table_lookup(index, file) : NULL;
        if (trimmed)
            trimmed->has_errors = true;
        unit->trim->is_cut_short |= clang_getDiagnosticSeverity(diagnostic) == CXDiagnostic_Fatal;
        clang_disposeDiagnostic(diagnostic);
    }
}

void unit_load_text(Unit *unit, FileId file)
{
    SourceFile *source = &unit->program->files.at[file];
    if (source->text)
        return;
    const Trimmed *trimmed = g_hash_table_lookup(unit->trimmed, unit->file_handles.at[file]);
    size_t size = 0;
    const char *text =
        trimmed ? NULL : clang_getFileContents(unit->tu, unit->file_handles.at[file], &size);
    source->text =
        trimmed ? g_bytes_ref(trimmed->header->text) : g_bytes_new(text ? text : "", size);
}

char *unit_real_path(Unit *unit, CXFile file)
{
    const char *name = unit_string(unit, clang_getFileName(file));
    g_autofree char *question = g_strconcat("path\n", name, "\n", unit->command->directory, NULL);
    const char *known = probes_recall(unit->probes, question);
    if (known)
        return g_strdup(known);
    char *path = path_resolve(unit->command->directory, name);
    probes_note(unit->probes, question, path);
    return path;
}

FileId unit_file(Unit *unit, CXFile file, CXSourceLocation inside)
{
    FileId id = GPOINTER_TO_UINT(g_hash_table_lookup(unit->file_ids, file));
    if (id)
        return id - 1;
    Program *program = unit->program;
    g_autofree char *real_path = unit_real_path(unit, file);
    g_autofree char *path = path_for_display(real_path);
    SourceFile source = {program_intern(program, path), program_intern(program, real_path), NULL,
                         clang_Location_isInSystemHeader(inside)};
    id = VEC_PUSH(program->files, source);
    VEC_PUSH(unit->file_handles, file);
    g_hash_table_insert(unit->file_ids, file, GUINT_TO_POINTER(id + 1));
    if (!source.is_system)
        unit_load_text(unit, id);
    return id;
}

Position unit_position(Unit *unit, CXSourceLocation location)
{
    CXFile file = NULL;
    Position position = {0};
    clang_getFileLocation(location, &file, &position.line, &position.column, NULL);
    if (!file)
        return (Position){0};
    position.file = unit_file(unit, file, location);
    return position;
}
