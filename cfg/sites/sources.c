/* Gives the expander a unit's text and macros, and runs the steps for one function. */
#include "cfg/sites/finder.h"

#include "cfg/text/patterns.h"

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
    VEC(Extent) functions; /* the definitions, in order */
} FileTokens;

struct Sources {
    Unit *unit;
    GHashTable *macros; /* name -> its last Defined */
    GHashTable *files;  /* CXFile -> FileTokens */
    GString *name;
    VEC(CXSourceLocation) calls; /* of macros, in the project's own files */
    CXSourceLocation now;        /* the end of the text at hand */
    CXFile file;                 /* that holds it */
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
    VEC_FREE(file->functions);
    g_free(file);
}

static FileId editable_file(Unit *unit, CXFile file, CXSourceLocation inside)
{
    if (clang_Location_isInSystemHeader(inside))
        return NO_ID;
    FileId id = unit_file(unit, file, inside);
    return unit->program->files.at[id].is_system ? NO_ID : id;
}

static bool is_defined_by(const Sources *sources, const Defined *defined, uint32_t offset)
{
    CXSourceLocation location = clang_getCursorLocation(defined->cursor);
    CXFile file;
    unsigned own;
    clang_getSpellingLocation(location, &file, NULL, NULL, &own);
    return file == sources->file ? own < offset
                                 : clang_isBeforeInTranslationUnit(location, sources->now);
}

/* The last definition before `offset` in the file at hand. */
static Defined *defined_at(const Sources *sources, const char *name, uint32_t offset)
{
    Defined *defined = g_hash_table_lookup(sources->macros, name);
    while (defined && !is_defined_by(sources, defined, offset))
        defined = defined->earlier;
    return defined;
}

/* Macros from the command line and the compiler have no text, and stay unexpanded. */
static const Macro *look_up(void *context, const char *name, uint32_t length, uint32_t offset)
{
    Sources *sources = context;
    g_string_append_len(g_string_truncate(sources->name, 0), name, length);
    Defined *defined = defined_at(sources, sources->name->str, offset);
    if (defined && !defined->is_read) {
        defined->is_read = true;
        CXSourceLocation location = clang_getCursorLocation(defined->cursor);
        Lexer lexer = unit_lexer(sources->unit, location, clang_getSpellingLocation);
        if (lexer.size == 0)
            return NULL;
        CXFile file;
        clang_getSpellingLocation(location, &file, NULL, NULL, NULL);
        macro_read(&defined->macro, lexer.text, lexer.size, lexer.offset);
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
    uint32_t stretch = 0;
    bool in_directive = false, follows_directive = false, follows_pragma = false;
    for (Token token; (token = lexer_next(&lexer)).kind != TOKEN_END;) {
        file->has_line_comments |= token.follows_line_comment;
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

static FileTokens *tokens_of(Sources *sources, CXFile handle, FileId id)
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

static FileTokens *file_holding(Sources *sources, CXSourceLocation location)
{
    clang_getExpansionLocation(location, &sources->file, NULL, NULL, NULL);
    if (!sources->file || clang_Location_isInSystemHeader(location))
        return NULL;
    return tokens_of(sources, sources->file, editable_file(sources->unit, sources->file, location));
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
    CXSourceLocation start = syntax_start(body);
    const FileTokens *file = file_holding(sources, start);
    if (!file)
        return;
    Finder finder = {.unit = sources->unit, .file = sources->file};
    sources->now = clang_getRangeEnd(clang_getCursorExtent(body->cursor));
    finder.sees_stdatomic =
        file->names_stdatomic && defined_at(sources, "atomic_thread_fence", offset_of(start));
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

static void add_macro(Sources *sources, CXCursor cursor)
{
    const char *name = unit_spelling(sources->unit, cursor);
    Defined *defined = g_new0(Defined, 1);
    defined->cursor = cursor;
    g_hash_table_steal_extended(sources->macros, name, NULL, (void **)&defined->earlier);
    g_hash_table_insert(sources->macros, (void *)name, defined);
}

static void add_function(Sources *sources, CXSourceRange range)
{
    FileTokens *file = file_holding(sources, clang_getRangeStart(range));
    if (file)
        VEC_PUSH(file->functions, (Extent){offset_of(clang_getRangeStart(range)),
                                           offset_of(clang_getRangeEnd(range))});
}

static enum CXChildVisitResult survey(CXCursor cursor, CXCursor parent, void *context)
{
    (void)parent;
    Sources *sources = context;
    if (cursor.kind == CXCursor_MacroDefinition)
        add_macro(sources, cursor);
    else if (cursor.kind == CXCursor_MacroExpansion)
        VEC_PUSH(sources->calls, clang_getCursorLocation(cursor));
    else if (cursor.kind == CXCursor_FunctionDecl && clang_isCursorDefinition(cursor))
        add_function(sources, clang_getCursorExtent(cursor));
    return CXChildVisit_Continue;
}

static int compare_offset(const void *key, const void *element)
{
    uint32_t offset = *(const uint32_t *)key;
    const Extent *extent = element;
    return (offset > extent->end) - (offset < extent->begin);
}

/* A macro that also serves outside functions, say to list a struct's members, cannot hold a fence.
 * Counting those expansions, which have no sites, rules it out. */
static void count_calls_outside_functions(Sources *sources)
{
    VEC_EACH (call, sources->calls) {
        const FileTokens *file = file_holding(sources, *call);
        uint32_t offset = file ? offset_of(*call) : 0;
        if (!file ||
            (file->functions.count && bsearch(&offset, file->functions.at, file->functions.count,
                                              sizeof(Extent), compare_offset)))
            continue;
        Finder finder = {.unit = sources->unit};
        sources->now = *call;
        if (expand(&finder.expansion, &file->list, offset, offset, look_up, sources))
            count_expansions(&finder, (Slice){0});
        expansion_clear(&finder.expansion);
    }
    VEC_FREE(sources->calls);
}

static bool forbids_mixing(const char *flag)
{
    static const char *const flags[] = {
        "-ansi", "-Wdeclaration-after-statement", "-*std=*89", "-*std=*90", "-*std=*199409", NULL};
    return matches_any(flags, flag);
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
    clang_visitChildren(clang_getTranslationUnitCursor(unit->tu), survey, sources);
    count_calls_outside_functions(sources);
    return sources;
}

void sources_free(Sources *sources)
{
    g_hash_table_unref(sources->macros);
    g_hash_table_unref(sources->files);
    g_string_free(sources->name, true);
    g_free(sources);
}
