/* libclang leaves the absent parts of a `for` out, so two or three children could be any of them.
 * The text tells; where macros hide it, Clang's print of the function does. */
#include "cfg/lower/lower.h"
#include "cfg/text/header.h"

#include <string.h>

typedef VEC(CXSourceLocation) Locations;

static bool fits(uint32_t parts, const Syntax *statement)
{
    return parts != NO_ID && (uint32_t)__builtin_popcount(parts) == statement->children.count - 1;
}

static uint32_t index_of(const Locations *loops, CXSourceLocation location)
{
    for (uint32_t i = 0; i < loops->count; i++)
        if (clang_equalLocations(loops->at[i], location))
            return i;
    return NO_ID;
}

static enum CXChildVisitResult list_loop(CXCursor cursor, CXCursor parent, void *context)
{
    (void)parent;
    Locations *loops = context;
    if (cursor.kind == CXCursor_ForStmt &&
        index_of(loops, clang_getCursorLocation(cursor)) == NO_ID)
        VEC_PUSH(*loops, clang_getCursorLocation(cursor));
    return CXChildVisit_Recurse;
}

/* The operands of an atomic builtin are visited in another order than they are printed. */
static bool is_in_atomic(const Syntax *syntax)
{
    while (syntax && syntax->kind != SYNTAX_ATOMIC)
        syntax = syntax->parent;
    return syntax != NULL;
}

static uint32_t parts_as_printed(const Builder *builder, const Syntax *statement)
{
    Locations loops = {0};
    clang_visitChildren(builder->definition, list_loop, &loops);
    uint32_t wanted = index_of(&loops, clang_getCursorLocation(statement->cursor));
    uint32_t expected = loops.count;
    VEC_FREE(loops);
    g_autofree char *text = declaration_print(builder->definition, true);
    Lexer lexer = {text, (uint32_t)strlen(text), 0};
    uint32_t seen = 0, parts = NO_ID;
    for (Token token; (token = lexer_next(&lexer)).kind != TOKEN_END;)
        if (token_is(text, token, "for") && seen++ == wanted)
            parts = for_header_parts((Lexer){text, lexer.size, token.begin});
    return seen == expected && !is_in_atomic(statement) ? parts : NO_ID;
}

uint32_t for_parts_of(Builder *builder, const Syntax *statement)
{
    if (statement->children.count == 1)
        return 0;
    if (statement->children.count == 4)
        return FOR_INIT | FOR_CONDITION | FOR_STEP;
    uint32_t parts = for_header_parts(
        unit_lexer(builder->unit, syntax_start(statement), clang_getSpellingLocation));
    if (!fits(parts, statement))
        parts = parts_as_printed(builder, statement);
    return fits(parts, statement) ? parts : NO_ID;
}
