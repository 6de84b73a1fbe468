/* C text as written, before any macro is expanded, cut into tokens. libclang can do this too, but
 * only while a translation unit lives, and the rewriter needs it afterwards. */
#pragma once

#include "base/vec.h"
#include <string.h>

typedef enum {
    TOKEN_END,
    TOKEN_WORD,
    TOKEN_LITERAL,
    TOKEN_PUNCTUATION,
} TokenKind;

typedef struct {
    uint32_t begin, end;
    TokenKind kind;
    bool starts_line; /* of the lines that remain once backslashes have joined them */
    bool follows_line_comment;
    /* Set by whoever leaves directives out. Tokens with none between them share a stretch. */
    bool follows_directive, follows_pragma;
    uint32_t stretch;
} Token;

typedef struct {
    const char *text;
    uint32_t size, offset;
} Lexer;

/* Skips blanks and comments. Any bytes are accepted. */
Token lexer_next(Lexer *lexer);

/* Inline, since `spelling` is nearly always a literal. */
static inline bool token_is(const char *text, Token token, const char *spelling)
{
    size_t length = token.end - token.begin;
    return strlen(spelling) == length && memcmp(text + token.begin, spelling, length) == 0;
}

bool token_starts_with(const char *text, Token token, const char *prefix);
bool token_opens_directive(const char *text, Token token);

/* Free with g_free. */
char *token_text(const char *text, Token token);

/* 1 for an opening bracket of any shape, -1 for a closing one, else 0. */
int token_nesting(const char *text, Token token);
