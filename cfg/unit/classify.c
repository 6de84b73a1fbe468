/* Tells apart the kinds that libclang leaves unexposed, by their children and first token. */
#include "cfg/unit/classify.h"

#include "cfg/text/header.h"

#include <string.h>

SyntaxKind kind_of_cursor(enum CXCursorKind kind)
{
    static const struct {
        enum CXCursorKind from;
        SyntaxKind to;
    } kinds[] = {
        {CXCursor_UnexposedExpr, SYNTAX_OTHER_VALUE},
        {CXCursor_DeclRefExpr, SYNTAX_VARIABLE},
        {CXCursor_IntegerLiteral, SYNTAX_CONSTANT},
        {CXCursor_MemberRefExpr, SYNTAX_MEMBER},
        {CXCursor_BinaryOperator, SYNTAX_BINARY},
        {CXCursor_ParenExpr, SYNTAX_WRAPPER},
        {CXCursor_CallExpr, SYNTAX_CALL},
        {CXCursor_UnaryOperator, SYNTAX_UNARY},
        {CXCursor_CompoundStmt, SYNTAX_BLOCK},
        {CXCursor_CStyleCastExpr, SYNTAX_CAST},
        {CXCursor_IfStmt, SYNTAX_IF},
        {CXCursor_ArraySubscriptExpr, SYNTAX_SUBSCRIPT},
        {CXCursor_DeclStmt, SYNTAX_DECLARATIONS},
        {CXCursor_VarDecl, SYNTAX_DECLARATOR},
        {CXCursor_TypedefDecl, SYNTAX_DECLARATOR},
        {CXCursor_StringLiteral, SYNTAX_STRING},
        {CXCursor_ReturnStmt, SYNTAX_RETURN},
        {CXCursor_CompoundAssignOperator, SYNTAX_ASSIGN},
        {CXCursor_CharacterLiteral, SYNTAX_CONSTANT},
        {CXCursor_FloatingLiteral, SYNTAX_CONSTANT},
        {CXCursor_ImaginaryLiteral, SYNTAX_CONSTANT},
        {CXCursor_CXXBoolLiteralExpr, SYNTAX_CONSTANT},
        {CXCursor_CXXNullPtrLiteralExpr, SYNTAX_CONSTANT},
        {CXCursor_ConditionalOperator, SYNTAX_CONDITIONAL},
        {CXCursor_GenericSelectionExpr, SYNTAX_GENERIC},
        {CXCursor_CompoundLiteralExpr, SYNTAX_COMPOUND_LITERAL},
        {CXCursor_InitListExpr, SYNTAX_INITIALIZER_LIST},
        {CXCursor_MemberRef, SYNTAX_DESIGNATOR},
        {CXCursor_StmtExpr, SYNTAX_STATEMENT_VALUE},
        {CXCursor_AddrLabelExpr, SYNTAX_LABEL_ADDRESS},
        {CXCursor_NullStmt, SYNTAX_EMPTY},
        {CXCursor_WhileStmt, SYNTAX_WHILE},
        {CXCursor_DoStmt, SYNTAX_DO},
        {CXCursor_ForStmt, SYNTAX_FOR},
        {CXCursor_SwitchStmt, SYNTAX_SWITCH},
        {CXCursor_CaseStmt, SYNTAX_CASE},
        {CXCursor_DefaultStmt, SYNTAX_CASE},
        {CXCursor_LabelStmt, SYNTAX_LABEL},
        {CXCursor_GotoStmt, SYNTAX_GOTO},
        {CXCursor_IndirectGotoStmt, SYNTAX_COMPUTED_GOTO},
        {CXCursor_BreakStmt, SYNTAX_BREAK},
        {CXCursor_ContinueStmt, SYNTAX_CONTINUE},
        {CXCursor_GCCAsmStmt, SYNTAX_ASSEMBLY},
        {CXCursor_UnexposedStmt, SYNTAX_ATTRIBUTED},
        {CXCursor_BlockExpr, SYNTAX_UNSUPPORTED},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++)
        if (kinds[i].from == kind)
            return kinds[i].to;
    return clang_isExpression(kind) ? SYNTAX_OTHER_VALUE : SYNTAX_UNSUPPORTED;
}

static void keep_only(Cursors *children, uint32_t index)
{
    children->at[0] = children->at[index];
    children->count = 1;
}

static void classify_name(Syntax *syntax)
{
    syntax->declaration = clang_getCursorReferenced(syntax->cursor);
    int64_t value;
    if (syntax->declaration.kind == CXCursor_EnumConstantDecl)
        syntax->kind = SYNTAX_CONSTANT;
    else if (syntax->declaration.kind == CXCursor_FunctionDecl)
        syntax->kind = SYNTAX_FUNCTION;
    else if (syntax->declaration.kind == CXCursor_VarDecl && !syntax->type->is_volatile)
        syntax->is_constant =
            clang_isConstQualifiedType(syntax->type->clang) && syntax_fold(syntax, &value);
}

static SyntaxKind unary_kind(int op)
{
    switch (op) {
    case CXUnaryOperator_PostInc:
    case CXUnaryOperator_PostDec:
    case CXUnaryOperator_PreInc:
    case CXUnaryOperator_PreDec:
        return SYNTAX_STEP;
    case CXUnaryOperator_AddrOf:
        return SYNTAX_ADDRESS;
    case CXUnaryOperator_Deref:
        return SYNTAX_DEREFERENCE;
    case CXUnaryOperator_Real:
    case CXUnaryOperator_Imag:
        return SYNTAX_PART;
    case CXUnaryOperator_Extension:
        return SYNTAX_WRAPPER;
    default:
        return SYNTAX_UNARY;
    }
}

static SyntaxKind binary_kind(int op)
{
    if (op == CXBinaryOperator_LAnd || op == CXBinaryOperator_LOr)
        return SYNTAX_LOGICAL;
    if (op == CXBinaryOperator_Comma)
        return SYNTAX_COMMA;
    return op >= CXBinaryOperator_Assign ? SYNTAX_ASSIGN : SYNTAX_BINARY;
}

/* The arm that was selected has the type of the whole. The first child, which controls the choice,
 * never runs; it is absent if it is a type, and then the first arm stands where it would. */
static void classify_generic(Unit *unit, Syntax *syntax, Cursors *children)
{
    uint32_t arms =
        generic_arm_count(unit_lexer(unit, syntax_start(syntax), clang_getSpellingLocation));
    CXType type = clang_getCursorType(syntax->cursor);
    uint32_t kept = 0;
    for (uint32_t i = arms == children->count || children->count == 1 ? 0 : 1; i < children->count;
         i++)
        if (clang_equalTypes(clang_getCursorType(children->at[i]), type))
            children->at[kept++] = children->at[i];
    children->count = kept;
    syntax->kind = kept == 1 ? SYNTAX_WRAPPER : kept ? SYNTAX_GENERIC : SYNTAX_UNSUPPORTED;
}

static bool has_named_lanes(CXCursor value)
{
    return clang_getCanonicalType(clang_getCursorType(value)).kind == CXType_ExtVector;
}

static bool is_implicit_cast(CXCursor cursor, CXCursor child)
{
    /* Locations are cheaper to compare than extents, but `vector.x` starts where `vector` does. */
    return (!has_named_lanes(child) && clang_equalLocations(clang_getCursorLocation(cursor),
                                                            clang_getCursorLocation(child))) ||
           clang_equalRanges(clang_getCursorExtent(cursor), clang_getCursorExtent(child));
}

static bool is_atomic_builtin(const char *word)
{
    return g_str_has_prefix(word, "__") && strstr(word, "_atomic_");
}

/* sizeof, offsetof and their like are constants unless a variable takes part. */
static void classify_other(Syntax *syntax, Cursors *children)
{
    int64_t value;
    if (syntax_fold(syntax, &value)) {
        syntax->kind = SYNTAX_CONSTANT;
        children->count = 0;
    }
}

static void classify_unexposed(Unit *unit, Syntax *syntax, Cursors *children)
{
    const CXCursor *child = children->at;
    uint32_t count = children->count;
    int64_t value;
    if (count == 1 && clang_isExpression(child[0].kind) &&
        is_implicit_cast(syntax->cursor, child[0])) {
        syntax->kind = SYNTAX_IMPLICIT_CAST;
        return;
    }
    if (count == 4 && clang_equalCursors(child[0], child[1])) {
        syntax->kind = SYNTAX_ELVIS;
        children->at[1] = child[3];
        children->count = 2;
        return;
    }
    const char *word = unit_first_token(unit, syntax->cursor);
    if (count >= 2 && is_atomic_builtin(word)) {
        syntax->kind = SYNTAX_ATOMIC;
        syntax->word = word;
    } else if (count >= 2 && syntax->type->class == TYPE_VOID && syntax->parent &&
               syntax->parent->kind == SYNTAX_INITIALIZER_LIST) {
        syntax->kind = SYNTAX_DESIGNATED;
    } else if (count == 3 && !strcmp(word, "__builtin_choose_expr") &&
               fold_cursor(child[0], &value)) {
        syntax->kind = SYNTAX_WRAPPER;
        keep_only(children, value ? 1 : 2);
    } else if (count >= 1 && !strcmp(word, "__builtin_va_arg")) {
        syntax->kind = SYNTAX_VA_ARG;
        keep_only(children, count - 1);
    } else if (count == 1 && has_named_lanes(child[0]) && !g_str_has_prefix(word, "__builtin_")) {
        syntax->kind = SYNTAX_PART;
    } else if (count == 0 && syntax->type->class == TYPE_ARRAY) {
        syntax->kind = SYNTAX_STRING; /* __func__ */
    } else {
        classify_other(syntax, children);
    }
}

enum { MAX_TABLE_KEPT = 1024 /* bytes */ };

/* Embedded data may run to millions of elements, and holds no address. */
static bool is_table_of_numbers(Unit *unit, const Syntax *declarator)
{
    const Type *type = declarator->type;
    while (type->class == TYPE_ARRAY)
        type = type_target(unit, type);
    bool is_narrow = type_is_integer(type) && type->size < unit->program->pointer_size;
    return (is_narrow || type->class == TYPE_FLOAT) && declarator->type->size > MAX_TABLE_KEPT &&
           clang_Cursor_hasVarDeclGlobalStorage(declarator->cursor) == 1;
}

/* The other children are array bounds and operands of typeof, which run only for such a type. */
static void classify_declarator(Unit *unit, Syntax *syntax, Cursors *children)
{
    bool is_variable = syntax->cursor.kind == CXCursor_VarDecl;
    CXCursor value = clang_Cursor_getVarDeclInitializer(syntax->cursor);
    syntax->declaration = syntax->cursor;
    syntax->has_initializer =
        is_variable && !clang_Cursor_isNull(value) && !is_table_of_numbers(unit, syntax);
    if (!type_is_variably_modified(clang_getCursorType(syntax->cursor)))
        children->count = MIN(children->count, syntax->has_initializer);
    if (syntax->has_initializer && children->count)
        VEC_LAST(*children) = value;
    syntax->has_initializer &= children->count > 0;
}

void classify_syntax(Unit *unit, Syntax *syntax, Cursors *children)
{
    switch (syntax->kind) {
    case SYNTAX_VARIABLE:
        classify_name(syntax);
        break;
    case SYNTAX_MEMBER:
    case SYNTAX_DESIGNATOR:
        syntax->declaration = clang_getCursorReferenced(syntax->cursor);
        break;
    case SYNTAX_UNARY:
        syntax->op = (int)clang_getCursorUnaryOperatorKind(syntax->cursor);
        syntax->kind = unary_kind(syntax->op);
        break;
    case SYNTAX_BINARY:
    case SYNTAX_ASSIGN:
        syntax->op = (int)clang_getCursorBinaryOperatorKind(syntax->cursor);
        syntax->kind = binary_kind(syntax->op);
        break;
    case SYNTAX_CAST:
    case SYNTAX_COMPOUND_LITERAL:
        keep_only(children, children->count - 1);
        break;
    case SYNTAX_GENERIC:
        classify_generic(unit, syntax, children);
        break;
    case SYNTAX_DECLARATOR:
        classify_declarator(unit, syntax, children);
        break;
    case SYNTAX_OTHER_VALUE:
        if (syntax->cursor.kind == CXCursor_UnexposedExpr)
            classify_unexposed(unit, syntax, children);
        else
            classify_other(syntax, children);
        break;
    case SYNTAX_CONSTANT:
    case SYNTAX_STRING:
        children->count = 0;
        break;
    default:
        break;
    }
}
