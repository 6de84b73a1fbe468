/* Follows a file's declarations token by token, and recognises prototypes and the heads of static
 * inline functions. No macro is expanded, so it is a guess. */
#pragma once

#include "cfg/text/lexer.h"

/* Offsets in the text. `end` is 0 if there is no such part. */
typedef struct {
    uint32_t begin, end;
} HeadingPart;

/* What has been read of the declaration in hand. A zeroed one is at the start of a file. */
typedef struct {
    int braces, brackets;
    Token previous;
    Token name; /* the last word before a `(` */
    bool is_static, is_inline, has_value;
    bool has_odd_start; /* it is more than words and stars, or is for functions alone */
    uint32_t first_star;
    uint32_t start;  /* of its `static`, if only words and stars have followed; else 0 */
    HeadingPart tag; /* a `struct`, `union` or `enum`, and the word after it */
} Heading;

/* These two take a word that has yet to be read, and may be a function's name, and the lexer after
 * it. A prototype runs from its first star or its name to before its semicolon, and a head from its
 * `static` to after its brace. */
HeadingPart heading_prototype(const Heading *heading, Token name, Lexer lexer);
HeadingPart heading_inline_head(const Heading *heading, Token name, Lexer lexer);

/* Whether this token, which has yet to be read, opens the body of a static inline function. */
bool heading_opens_body(const Heading *heading, const char *text, Token token);

/* For each token but those of directives. A caller that passes over a body starts afresh. */
void heading_read(Heading *heading, const char *text, Token token);
