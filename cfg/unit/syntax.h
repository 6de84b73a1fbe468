/* A function body or an initial value as a tree of our own. libclang's cursors give their children
 * only through callbacks, leave many kinds unnamed, and include operands that never run. Here each
 * node has a kind, and only children that are evaluated. */
#pragma once

#include "cfg/unit/type.h"

enum { SYNTAX_DEPTH_LIMIT = 50000 };

typedef enum {
    SYNTAX_CONSTANT, /* a literal, an enumerator, sizeof */
    SYNTAX_STRING,
    SYNTAX_VARIABLE,
    SYNTAX_FUNCTION,
    SYNTAX_WRAPPER, /* stands for its child: parentheses, __extension__, a settled selection */
    SYNTAX_GENERIC, /* one of its children, but libclang does not tell which */
    SYNTAX_IMPLICIT_CAST,
    SYNTAX_CAST,
    SYNTAX_MEMBER,
    SYNTAX_SUBSCRIPT,
    SYNTAX_DEREFERENCE,
    SYNTAX_PART, /* of a vector or complex number */
    SYNTAX_ADDRESS,
    SYNTAX_UNARY,
    SYNTAX_STEP, /* ++ and -- */
    SYNTAX_BINARY,
    SYNTAX_LOGICAL,
    SYNTAX_COMMA,
    SYNTAX_ASSIGN, /* also += and the like */
    SYNTAX_CONDITIONAL,
    SYNTAX_ELVIS, /* a ?: b */
    SYNTAX_CALL,
    SYNTAX_ATOMIC, /* children in Clang's order: pointer, order, value, failure order, value */
    SYNTAX_VA_ARG,
    SYNTAX_COMPOUND_LITERAL,
    SYNTAX_INITIALIZER_LIST,
    SYNTAX_DESIGNATED, /* designators, then the value */
    SYNTAX_DESIGNATOR, /* .member */
    SYNTAX_STATEMENT_VALUE,
    SYNTAX_LABEL_ADDRESS,
    SYNTAX_OTHER_VALUE, /* computed from its children */

    SYNTAX_BLOCK,
    SYNTAX_EMPTY,
    SYNTAX_DECLARATIONS,
    SYNTAX_DECLARATOR, /* variable array bounds, then the initial value if `has_initializer` */
    SYNTAX_IF,
    SYNTAX_WHILE,
    SYNTAX_DO,
    SYNTAX_FOR,
    SYNTAX_SWITCH,
    SYNTAX_CASE, /* also default: no, one or two values, then the statement */
    SYNTAX_LABEL,
    SYNTAX_GOTO,
    SYNTAX_COMPUTED_GOTO,
    SYNTAX_BREAK,
    SYNTAX_CONTINUE,
    SYNTAX_RETURN,
    SYNTAX_ASSEMBLY,
    SYNTAX_ATTRIBUTED,
    SYNTAX_UNSUPPORTED,
} SyntaxKind;

typedef struct Syntax Syntax;

struct Syntax {
    SyntaxKind kind;
    int op; /* libclang's unary or binary operator kind */
    CXCursor cursor;
    CXCursor declaration; /* that a name refers to */
    const Type *type;     /* of an expression or declarator */
    const char *word;     /* the name of an atomic builtin */
    Syntax *parent;
    VEC(Syntax *) children;
    bool is_constant;    /* made of constants alone, so it may fold */
    bool has_assignment; /* somewhere within */
    bool has_initializer;
    bool is_in_memory; /* a variable or declarator that is no register */

    /* Set only when sites are recorded. */
    Slice span;          /* its tokens once macros are expanded; empty if they were not found */
    bool is_started;     /* at least `span.first` is known */
    bool has_access;     /* or call, somewhere within */
    IdVec before, after; /* sites; a block's `after` lie just inside its closing brace */
    SiteId order_site;
};

/* A tree that is too deep is cut short, and sets the unit's error. */
Syntax *syntax_build(Unit *unit, CXCursor cursor);
void syntax_free(Syntax *syntax);

static inline Syntax *syntax_child(const Syntax *syntax, uint32_t index)
{
    g_assert(syntax->children.at && index < syntax->children.count);
    return syntax->children.at[index];
}

static inline Syntax *syntax_last(const Syntax *syntax)
{
    return syntax_child(syntax, syntax->children.count - 1);
}

static inline bool syntax_is_expression(const Syntax *syntax)
{
    return syntax->kind < SYNTAX_BLOCK;
}

/* Looks through wrappers. */
const Syntax *syntax_unwrap(const Syntax *syntax);

/* Looks through wrappers and casts of both kinds. */
const Syntax *syntax_uncast(const Syntax *syntax);

/* Whether it names storage. A member of a returned struct counts. */
bool syntax_is_lvalue(const Syntax *syntax);

bool syntax_is_anonymous_member(const Syntax *syntax);
bool syntax_is_bit_field(const Syntax *syntax);

/* The name of the function that a call names directly; "" for any other node. */
const char *syntax_callee_name(Unit *unit, const Syntax *syntax);

/* The value of an integer expression, if Clang can tell. Side effects are overlooked. */
bool syntax_fold(const Syntax *syntax, int64_t *value);
/* The bits of a constant as an object of the type holds them; of floats, only an integer 0. */
bool syntax_bits(const Syntax *syntax, const Type *type, int64_t *bits);
bool fold_cursor(CXCursor cursor, int64_t *value);

CXSourceLocation syntax_start(const Syntax *syntax);
