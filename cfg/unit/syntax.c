/* Questions about a syntax tree. */
#include "cfg/unit/syntax.h"

void syntax_free(Syntax *syntax)
{
    VEC_EACH (child, syntax->children)
        syntax_free(*child);
    VEC_FREE(syntax->children);
    VEC_FREE(syntax->before);
    VEC_FREE(syntax->after);
    g_free(syntax);
}

const Syntax *syntax_unwrap(const Syntax *syntax)
{
    while (syntax->kind == SYNTAX_WRAPPER)
        syntax = syntax_child(syntax, 0);
    return syntax;
}

const Syntax *syntax_uncast(const Syntax *syntax)
{
    while (syntax->kind == SYNTAX_WRAPPER || syntax->kind == SYNTAX_CAST ||
           syntax->kind == SYNTAX_IMPLICIT_CAST)
        syntax = syntax_child(syntax, 0);
    return syntax;
}

bool syntax_is_lvalue(const Syntax *syntax)
{
    syntax = syntax_unwrap(syntax);
    switch (syntax->kind) {
    case SYNTAX_VARIABLE:
    case SYNTAX_MEMBER:
    case SYNTAX_DEREFERENCE:
    case SYNTAX_COMPOUND_LITERAL:
    case SYNTAX_STRING:
        return true;
    case SYNTAX_SUBSCRIPT:
        return syntax_child(syntax, 0)->type->class != TYPE_VECTOR ||
               syntax_is_lvalue(syntax_child(syntax, 0));
    case SYNTAX_PART:
        return syntax_is_lvalue(syntax_child(syntax, 0));
    default:
        return false;
    }
}

bool syntax_is_anonymous_member(const Syntax *syntax)
{
    return syntax->kind == SYNTAX_MEMBER && syntax->type->class == TYPE_RECORD &&
           clang_Cursor_isAnonymousRecordDecl(clang_getTypeDeclaration(syntax->type->clang));
}

bool syntax_is_bit_field(const Syntax *syntax)
{
    return syntax->kind == SYNTAX_MEMBER && clang_Cursor_isBitField(syntax->declaration);
}

const char *syntax_callee_name(Unit *unit, const Syntax *syntax)
{
    const Syntax *callee =
        syntax->kind == SYNTAX_CALL ? syntax_uncast(syntax_child(syntax, 0)) : NULL;
    return callee && callee->kind == SYNTAX_FUNCTION ? unit_spelling(unit, callee->declaration)
                                                     : "";
}

CXSourceLocation syntax_start(const Syntax *syntax)
{
    return clang_getRangeStart(clang_getCursorExtent(syntax->cursor));
}

bool fold_cursor(CXCursor cursor, int64_t *value)
{
    CXEvalResult result = clang_Cursor_Evaluate(cursor);
    if (!result)
        return false;
    bool is_integer = clang_EvalResult_getKind(result) == CXEval_Int;
    if (is_integer)
        *value = clang_EvalResult_getAsLongLong(result);
    clang_EvalResult_dispose(result);
    return is_integer;
}

bool syntax_fold(const Syntax *syntax, int64_t *value)
{
    return syntax->kind != SYNTAX_INITIALIZER_LIST && type_is_integer(syntax->type) &&
           syntax->type->size > 0 && syntax->type->size <= sizeof *value &&
           fold_cursor(syntax->cursor, value);
}

bool syntax_bits(const Syntax *syntax, const Type *type, int64_t *bits)
{
    while (!syntax_fold(syntax, bits)) {
        if (syntax == syntax_uncast(syntax))
            return false;
        syntax = syntax_child(syntax, 0);
    }
    *bits = type->class == TYPE_BOOL ? *bits != 0 : *bits;
    return type->size <= sizeof *bits && !type_is_aggregate(type) &&
           (type->class != TYPE_FLOAT || *bits == 0);
}
