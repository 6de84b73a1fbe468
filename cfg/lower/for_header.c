/* libclang leaves the absent parts of a `for` out, so two or three children could be any of them.
 * The text tells; where macros hide it, Clang's print of the function does. */
#include "cfg/lower/lower.h"
#include "cfg/text/header.h"

#include <string.h>

static bool fits(uint32_t parts, const Syntax *statement)
{
    return parts != NO_ID && (uint32_t)__builtin_popcount(parts) == statement->children.count - 1;
}

/* Some operands are visited more than once. */
static enum CXChildVisitResult number_loop(CXCursor cursor, CXCursor parent, void *context)
{
    (void)parent;
    PrintedLoops *loops = context;
    if (cursor.kind == CXCursor_ForStmt) {
        uint32_t *number = intmap_slot(&loops->numbers, (uintptr_t)statement_key(cursor));
        *number = MIN(*number, (uint32_t)loops->numbers.count - 1);
    }
    return CXChildVisit_Recurse;
}

static void read_printed_loops(PrintedLoops *loops, CXCursor function)
{
    clang_visitChildren(function, number_loop, loops);
    g_autofree char *text = declaration_print(function, true);
    Lexer lexer = {text, (uint32_t)strlen(text), 0};
    for (Token token; (token = lexer_next(&lexer)).kind != TOKEN_END;)
        if (token_is(text, token, "for"))
            VEC_PUSH(loops->parts, for_header_parts((Lexer){text, lexer.size, token.begin}));
}

/* The operands of an atomic builtin are visited in another order than they are printed. */
static bool is_in_atomic(const Syntax *syntax)
{
    while (syntax && syntax->kind != SYNTAX_ATOMIC)
        syntax = syntax->parent;
    return syntax != NULL;
}

static uint32_t parts_as_printed(Builder *builder, const Syntax *statement)
{
    PrintedLoops *loops = &builder->printed_loops;
    if (loops->numbers.count == 0)
        read_printed_loops(loops, builder->definition);
    uint32_t number = intmap_get(&loops->numbers, (uintptr_t)statement_key(statement->cursor));
    bool is_aligned = loops->parts.count == loops->numbers.count && !is_in_atomic(statement);
    return is_aligned && number < loops->parts.count ? loops->parts.at[number] : NO_ID;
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
