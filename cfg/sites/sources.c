/* Gives the expander a unit's text and macros, and runs the steps for one function. */
#include "cfg/sites/finder.h"

#include <string.h>

typedef struct Defined Defined;

struct Defined {
    CXCursor cursor;
    Defined *earlier; /* of the same name */
    Macro macro;
    bool is_read;
};

typedef struct {
    TokenList list;
    bool has_line_comments, names_stdatomic;
} FileTokens;

struct Sources {
    Unit *unit;
    GHashTable *macros; /* name -> its last Defined */
    GHashTable *files;  /* CXFile -> FileTokens */
    GString *name;
    CXSourceLocation now; /* the end of the function at hand */
    bool flags_forbid_mixing;
};

static void defined_free(void *memory)
{
    for (Defined *defined = memory, *earlier; defined; defined = earlier) {
        earlier = defined->earlier;
        macro_clear(&defined->macro);
        g_free(defined);
    }
}

static void file_tokens_free(void *memory)
{
    FileTokens *file = memory;
    VEC_FREE(file->list.tokens);
    g_free(file);
}

static enum CXChildVisitResult list_macro(CXCursor cursor, CXCursor parent, void *context)
{
    (void)parent;
    Sources *sources = context;
    if (cursor.kind != CXCursor_MacroDefinition)
        return CXChildVisit_Continue;
    const char *name = unit_string(sources->unit, clang_getCursorSpelling(cursor));
    Defined *defined = g_new0(Defined, 1);
    defined->cursor = cursor;
    g_hash_table_steal_extended(sources->macros, name, NULL, (void **)&defined->earlier);
    g_hash_table_insert(sources->macros, (void *)name, defined);
    return CXChildVisit_Continue;
}

static bool forbids_mixing(const char *flag)
{
    return !strcmp(flag, "-ansi") || !strcmp(flag, "-Wdeclaration-after-statement") ||
           g_pattern_match_simple("-*std=*89", flag) || g_pattern_match_simple("-*std=*90", flag) ||
           g_pattern_match_simple("-*std=*199409", flag);
}

Sources *sources_new(Unit *unit)
{
    Sources *sources = g_new0(Sources, 1);
    sources->unit = unit;
    sources->macros = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, defined_free);
    sources->files = g_hash_table_new_full(NULL, NULL, NULL, file_tokens_free);
    sources->name = g_string_new(NULL);
    for (char **flag = unit->command->flags; *flag; flag++)
        sources->flags_forbid_mixing |= forbids_mixing(*flag);
    clang_visitChildren(clang_getTranslationUnitCursor(unit->tu), list_macro, sources);
    return sources;
}

void sources_free(Sources *sources)
{
    g_hash_table_unref(sources->macros);
    g_hash_table_unref(sources->files);
    g_string_free(sources->name, true);
    g_free(sources);
}

static FileId editable_file(Unit *unit, CXFile file, CXSourceLocation inside)
{
    if (clang_Location_isInSystemHeader(inside))
        return NO_ID;
    FileId id = unit_file(unit, file, inside);
    return unit->program->files.at[id].is_system ? NO_ID : id;
}

static Defined *defined_now(const Sources *sources, const char *name)
{
    Defined *defined = g_hash_table_lookup(sources->macros, name);
    while (defined &&
           !clang_isBeforeInTranslationUnit(clang_getCursorLocation(defined->cursor), sources->now))
        defined = defined->earlier;
    return defined;
}

/* Macros from the command line and the compiler have no text, and stay unexpanded. */
static const Macro *look_up(void *context, const char *name, uint32_t length)
{
    Sources *sources = context;
    g_string_append_len(g_string_truncate(sources->name, 0), name, length);
    Defined *defined = defined_now(sources, sources->name->str);
    if (defined && !defined->is_read) {
        defined->is_read = true;
        CXSourceLocation location = clang_getCursorLocation(defined->cursor);
        CXFile file;
        unsigned offset;
        size_t size;
        clang_getSpellingLocation(location, &file, NULL, NULL, &offset);
        const char *text = file ? clang_getFileContents(sources->unit->tu, file, &size) : NULL;
        if (!text)
            return NULL;
        macro_read(&defined->macro, text, (uint32_t)size, offset);
        defined->macro.body.handle = file;
        defined->macro.body.file = editable_file(sources->unit, file, location);
    }
    return defined && defined->macro.body.text ? &defined->macro : NULL;
}

static uint32_t offset_of(CXSourceLocation location)
{
    unsigned offset;
    clang_getExpansionLocation(location, NULL, NULL, NULL, &offset);
    return offset;
}

/* Leaves out directives and what #if skips, and marks the tokens that follow those. */
static void read_code(FileTokens *file, Lexer lexer, const CXSourceRangeList *skipped)
{
    unsigned range = 0;
    uint32_t previous_end = 0, stretch = 0;
    bool in_directive = false, follows_directive = false, follows_pragma = false;
    for (Token token; (token = lexer_next(&lexer)).kind != TOKEN_END; previous_end = token.end) {
        file->has_line_comments |=
            memmem(lexer.text + previous_end, token.begin - previous_end, "//", 2) != NULL;
        if (token.starts_line) {
            in_directive = token_is(lexer.text, token, "#");
            while (range < skipped->count &&
                   offset_of(clang_getRangeEnd(skipped->ranges[range])) <= token.begin)
                range++;
            in_directive |= range < skipped->count &&
                            offset_of(clang_getRangeStart(skipped->ranges[range])) <= token.begin;
        }
        token.follows_directive = follows_directive;
        token.follows_pragma = follows_pragma;
        follows_directive = in_directive;
        follows_pragma = in_directive && (follows_pragma || token_is(lexer.text, token, "pragma"));
        stretch += in_directive;
        token.stretch = stretch;
        if (!in_directive)
            VEC_PUSH(file->list.tokens, token);
    }
}

static const FileTokens *tokens_of(Sources *sources, CXFile handle, FileId id)
{
    FileTokens *file = g_hash_table_lookup(sources->files, handle);
    if (file)
        return file;
    size_t size;
    const char *text = clang_getFileContents(sources->unit->tu, handle, &size);
    file = g_new0(FileTokens, 1);
    file->list = (TokenList){.text = text, .handle = handle, .file = id};
    file->names_stdatomic = id == 0 || memmem(text, size, "stdatomic.h", strlen("stdatomic.h")) ||
                            memmem(text, size, "memory_order_", strlen("memory_order_"));
    CXSourceRangeList *skipped = clang_getSkippedRanges(sources->unit->tu, handle);
    read_code(file, (Lexer){text, (uint32_t)size, 0}, skipped);
    clang_disposeSourceRangeList(skipped);
    g_hash_table_insert(sources->files, handle, file);
    return file;
}

/* Whether some declaration follows a statement, or opens a `for`. */
static bool mixes_declarations(const Syntax *syntax)
{
    bool follows_statement = syntax->kind == SYNTAX_FOR;
    VEC_EACH (child, syntax->children) {
        bool is_declaration = (*child)->kind == SYNTAX_DECLARATIONS;
        if ((is_declaration && follows_statement) || mixes_declarations(*child))
            return true;
        follows_statement |= !is_declaration;
    }
    return false;
}

void sites_find(Sources *sources, Syntax *body)
{
    Unit *unit = sources->unit;
    CXSourceLocation start = syntax_start(body);
    Finder finder = {.unit = unit};
    clang_getExpansionLocation(start, &finder.file, NULL, NULL, NULL);
    if (!finder.file || clang_Location_isInSystemHeader(start))
        return;
    const FileTokens *file =
        tokens_of(sources, finder.file, editable_file(unit, finder.file, start));
    sources->now = clang_getRangeEnd(clang_getCursorExtent(body->cursor));
    finder.sees_stdatomic = file->names_stdatomic && defined_now(sources, "atomic_thread_fence");
    /* Code that shows no sign of C99 may well be built as C89, whatever flags we were given. */
    finder.declares_first =
        sources->flags_forbid_mixing ||
        !(finder.sees_stdatomic || file->has_line_comments || mixes_declarations(body));
    if (expand(&finder.expansion, &file->list, offset_of(start), offset_of(sources->now), look_up,
               sources)) {
        spans_find(&finder, body);
        find_fence_sites(&finder, body);
        find_order_sites(&finder, body);
        count_expansions(&finder, body->span);
    }
    expansion_clear(&finder.expansion);
    g_clear_pointer(&finder.argument_uses, g_hash_table_unref);
}
