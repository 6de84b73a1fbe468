/* Copies libclang's cursors into a tree, and mends the types that it reports wrongly. */
#include "cfg/unit/classify.h"

#include "base/error.h"

typedef struct {
    Unit *unit;
    Cursors stack; /* the children of every node that is being built */
    unsigned depth;
} Copier;

static enum CXChildVisitResult push_child(CXCursor child, CXCursor parent, void *context)
{
    Cursors *stack = context;
    bool is_wanted;
    if (child.kind == CXCursor_VarDecl || child.kind == CXCursor_TypedefDecl)
        is_wanted = parent.kind == CXCursor_DeclStmt;
    else if (child.kind == CXCursor_MemberRef)
        is_wanted = parent.kind == CXCursor_UnexposedExpr;
    else
        is_wanted = clang_isExpression(child.kind) || clang_isStatement(child.kind);
    if (is_wanted)
        VEC_PUSH(*stack, child);
    return CXChildVisit_Continue;
}

static void decay(Unit *unit, Syntax *syntax)
{
    syntax->type = type_decayed(unit, syntax->type);
    if (syntax->kind == SYNTAX_WRAPPER)
        decay(unit, syntax_child(syntax, 0));
}

/* See type_decayed. No true array is assigned to, computed, or converted to an array. */
static void correct_array_type(Unit *unit, Syntax *syntax)
{
    if (syntax->type->class != TYPE_ARRAY && syntax->type->class != TYPE_FUNCTION)
        return;
    switch (syntax->kind) {
    case SYNTAX_VARIABLE:
        if (syntax->declaration.kind == CXCursor_ParmDecl)
            decay(unit, syntax);
        break;
    case SYNTAX_WRAPPER:
        syntax->type = syntax_child(syntax, 0)->type;
        break;
    case SYNTAX_IMPLICIT_CAST:
        if (syntax_unwrap(syntax_child(syntax, 0))->kind == SYNTAX_STRING)
            break;
        /* fall through */
    case SYNTAX_ASSIGN:
    case SYNTAX_STEP:
        if (syntax_child(syntax, 0)->type == syntax->type)
            decay(unit, syntax_child(syntax, 0));
        /* fall through */
    case SYNTAX_CAST:
    case SYNTAX_BINARY:
    case SYNTAX_COMMA:
    case SYNTAX_CONDITIONAL:
    case SYNTAX_ELVIS:
    case SYNTAX_CALL:
    case SYNTAX_ATOMIC:
    case SYNTAX_STATEMENT_VALUE:
        decay(unit, syntax);
        break;
    default:
        break;
    }
}

/* Clang passes an argument for a transparent union as a compound literal that nobody wrote. The C
 * library uses those for socket addresses, and means the pointer itself. */
static void unwrap_transparent_union(Syntax *syntax)
{
    if (syntax->kind != SYNTAX_COMPOUND_LITERAL || !syntax->parent ||
        syntax->parent->kind != SYNTAX_CALL)
        return;
    Syntax *list = syntax_last(syntax);
    if (list->children.count != 1 ||
        !clang_equalLocations(syntax_start(syntax), syntax_start(list)))
        return;
    Syntax *value = syntax_last(list);
    list->children.count = 0;
    syntax_free(list);
    syntax->kind = SYNTAX_IMPLICIT_CAST;
    syntax->children.count = 0;
    VEC_PUSH(syntax->children, value);
    value->parent = syntax;
    CXCursor callee = clang_getCursorReferenced(syntax->parent->cursor);
    if (callee.kind == CXCursor_FunctionDecl &&
        clang_Cursor_isNull(clang_getCursorDefinition(callee)) &&
        clang_Location_isInSystemHeader(clang_getCursorLocation(callee)))
        syntax->type = value->type;
}

static void summarize(Syntax *syntax)
{
    SyntaxKind kind = syntax->kind;
    bool is_operator = kind == SYNTAX_WRAPPER || kind == SYNTAX_GENERIC || kind == SYNTAX_CAST ||
                       kind == SYNTAX_IMPLICIT_CAST || kind == SYNTAX_UNARY ||
                       kind == SYNTAX_BINARY || kind == SYNTAX_LOGICAL ||
                       kind == SYNTAX_CONDITIONAL || kind == SYNTAX_ELVIS;
    syntax->is_constant |= is_operator || kind == SYNTAX_CONSTANT;
    syntax->has_assignment =
        kind == SYNTAX_ASSIGN || kind == SYNTAX_STEP || kind == SYNTAX_ASSEMBLY;
    VEC_EACH (child, syntax->children) {
        syntax->is_constant &= (*child)->is_constant;
        syntax->has_assignment |= (*child)->has_assignment;
    }
}

static void refuse_depth(Unit *unit, CXCursor cursor)
{
    Position position = unit_position(unit, clang_getCursorLocation(cursor));
    if (!unit->error)
        error_set(&unit->error, "%s:%u: code is nested more than %d levels deep; split it up",
                  unit->program->files.at[position.file].path, position.line, SYNTAX_DEPTH_LIMIT);
}

static Syntax *build(Copier *copier, CXCursor cursor, Syntax *parent)
{
    Unit *unit = copier->unit;
    Syntax *syntax = g_new(Syntax, 1);
    *syntax = (Syntax){.kind = kind_of_cursor(cursor.kind),
                       .cursor = cursor,
                       .parent = parent,
                       .order_site = NO_ID};
    syntax->type = type_of(unit, clang_getCursorType(cursor));
    if (copier->depth >= SYNTAX_DEPTH_LIMIT) {
        refuse_depth(unit, cursor);
        syntax->kind = SYNTAX_UNSUPPORTED;
        return syntax;
    }
    uint32_t first = copier->stack.count;
    if (syntax->kind != SYNTAX_VARIABLE && syntax->kind != SYNTAX_CONSTANT)
        clang_visitChildren(cursor, push_child, &copier->stack);
    Cursors children = {copier->stack.at + first, copier->stack.count - first, 0};
    classify_syntax(unit, syntax, &children);
    copier->depth++;
    for (uint32_t i = 0; i < children.count; i++) {
        Syntax *child = build(copier, copier->stack.at[first + i], syntax);
        VEC_PUSH(syntax->children, child);
    }
    copier->depth--;
    copier->stack.count = first;
    correct_array_type(unit, syntax);
    unwrap_transparent_union(syntax);
    summarize(syntax);
    return syntax;
}

Syntax *syntax_build(Unit *unit, CXCursor cursor)
{
    Copier copier = {.unit = unit};
    VEC_RESERVE(copier.stack, 64);
    Syntax *syntax = build(&copier, cursor, NULL);
    VEC_FREE(copier.stack);
    return syntax;
}
