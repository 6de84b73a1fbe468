/* Expands the macros in a stretch of C, and remembers which text gave which tokens. libclang tells
 * where a token is spelled, but not whether some piece of text stands for exactly one expression,
 * and an edit is safe only then.
 *
 * Arguments are expanded where they are used. That agrees with C11 6.10.3 but for rare tricks;
 * there the result fails to match Clang's tree, and nothing is edited. */
#pragma once

#include "cfg/position.h"
#include "cfg/text/lexer.h"

/* A file's code without its directives, or a macro's body. */
typedef struct {
    const char *text;
    const void *handle; /* tells files apart */
    FileId file;        /* NO_ID if it must not be edited */
    bool is_definition;
    VEC(Token) tokens;
} TokenList;

typedef struct {
    TokenList body;
    Token name;
    VEC(Token) parameters;
    bool is_function, is_variadic;
} Macro;

typedef enum {
    LEVEL_FILE,
    LEVEL_ARGUMENT,
    LEVEL_DEFINITION,
} TextLevel;

/* One token, parameter or macro call, at one of the times that it is expanded. */
typedef struct {
    const TokenList *list;
    Slice tokens;    /* in `list` */
    Slice output;    /* `first` is NO_ID if it was turned into a string */
    uint32_t parent; /* the piece that it helps to expand, or NO_ID */
    uint32_t run;    /* the first piece of its argument, definition or file */
    TextLevel level;
    bool is_parameter;
} Piece;

typedef struct {
    const char *spelling;
    uint32_t length;
    TokenKind kind;
    uint32_t piece;   /* the innermost */
    uint32_t outer;   /* the offset of the outermost */
    uint32_t partner; /* of a bracket, or NO_ID */
    bool is_made;     /* by # or ## */
    bool is_blocked;  /* a macro's name within its own expansion */
    bool is_unevaluated;
} Output;

typedef struct {
    VEC(Output) tokens;
    VEC(Piece) pieces;
    GStringChunk *pasted;
} Expansion;

/* The macro of that name that is in force at `offset` in the file, or NULL. */
typedef const Macro *MacroLookup(void *context, const char *name, uint32_t length, uint32_t offset);

/* Reads the definition whose name is at `offset`. The caller sets the body's handle and file. */
void macro_read(Macro *macro, const char *text, uint32_t size, uint32_t offset);
void macro_clear(Macro *macro);

/* Expands the tokens of `file` that begin from offset `first` to `last`, and any arguments that
 * follow. False if the result is too large. Clear the expansion in either case. */
bool expand(Expansion *expansion, const TokenList *file, uint32_t first, uint32_t last,
            MacroLookup *lookup, void *context);
void expansion_clear(Expansion *expansion);

/* False past the end. */
bool output_is(const Expansion *expansion, uint32_t index, const char *spelling);
