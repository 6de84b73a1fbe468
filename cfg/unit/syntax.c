/* Copies libclang's cursors into a tree, telling apart the kinds that it leaves unexposed. */
#include "cfg/unit/syntax.h"

#include "base/error.h"
#include "cfg/text/header.h"

#include <string.h>

typedef struct {
    Unit *unit;
    Cursors stack; /* the children of every node that is being built */
    unsigned depth;
} Copier;

static Syntax *build(Copier *copier, CXCursor cursor, Syntax *parent);

static SyntaxKind kind_of(enum CXCursorKind kind)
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

static bool fold_cursor(CXCursor cursor, int64_t *value)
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

static bool is_implicit_cast(CXCursor cursor, CXCursor child)
{
    /* Locations are cheaper to compare than extents, but `vector.x` starts where `vector` does. */
    bool may_be_part = clang_getCanonicalType(clang_getCursorType(child)).kind == CXType_ExtVector;
    return (!may_be_part && clang_equalLocations(clang_getCursorLocation(cursor),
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
    } else if (count == 1 &&
               clang_getCanonicalType(clang_getCursorType(child[0])).kind == CXType_ExtVector &&
               !g_str_has_prefix(word, "__builtin_")) {
        syntax->kind = SYNTAX_PART;
    } else if (count == 0 && syntax->type->class == TYPE_ARRAY) {
        syntax->kind = SYNTAX_STRING; /* __func__ */
    } else {
        classify_other(syntax, children);
    }
}

/* The other children are array bounds and operands of typeof, which run only for such a type. */
static void classify_declarator(Syntax *syntax, Cursors *children)
{
    bool is_variable = syntax->cursor.kind == CXCursor_VarDecl;
    CXCursor value = clang_Cursor_getVarDeclInitializer(syntax->cursor);
    syntax->declaration = syntax->cursor;
    syntax->has_initializer = is_variable && !clang_Cursor_isNull(value);
    if (!type_is_variably_modified(clang_getCursorType(syntax->cursor)))
        children->count = MIN(children->count, syntax->has_initializer);
    if (syntax->has_initializer && children->count)
        VEC_LAST(*children) = value;
    syntax->has_initializer &= children->count > 0;
}

/* Settles the kind, and drops from `children` those that never run. */
static void classify(Unit *unit, Syntax *syntax, Cursors *children)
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
        classify_declarator(syntax, children);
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
    *syntax = (Syntax){
        .kind = kind_of(cursor.kind), .cursor = cursor, .parent = parent, .order_site = NO_ID};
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
    classify(unit, syntax, &children);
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

bool syntax_is_place(const Syntax *syntax)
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
               syntax_is_place(syntax_child(syntax, 0));
    case SYNTAX_PART:
        return syntax_is_place(syntax_child(syntax, 0));
    default:
        return false;
    }
}

bool syntax_is_anonymous_member(const Syntax *syntax)
{
    return syntax->kind == SYNTAX_MEMBER && syntax->type->class == TYPE_RECORD &&
           clang_Cursor_isAnonymousRecordDecl(clang_getTypeDeclaration(syntax->type->clang));
}

CXSourceLocation syntax_start(const Syntax *syntax)
{
    return clang_getRangeStart(clang_getCursorExtent(syntax->cursor));
}
