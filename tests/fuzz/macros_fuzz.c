/* Each line but the last defines a macro, and the last is expanded. */
#include "cfg/text/expand.h"
#include "cfg/text/outline.h"

#include <stdlib.h>
#include <string.h>

typedef VEC(Macro) Macros;

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static const Macro *look_up(void *context, const char *name, uint32_t length, uint32_t offset)
{
    (void)offset;
    VEC_EACH (macro, *(Macros *)context)
        if (macro->name.end - macro->name.begin == length &&
            !memcmp(macro->body.text + macro->name.begin, name, length))
            return macro;
    return NULL;
}

static void check_outline(const char *text, uint32_t size)
{
    Outline outline = outline_read(text, size);
    for (uint32_t offset = 0; offset <= size; offset++)
        if (outline_conditionals(&outline, offset) > offset ||
            outline_position(&outline, 0, offset).column > offset + 1)
            abort();
    outline_clear(&outline);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Lexer lexer = {(const char *)data, (uint32_t)size, 0};
    check_outline(lexer.text, lexer.size);
    Macros macros = {0};
    TokenList last = {.text = lexer.text};
    for (Token token; (token = lexer_next(&lexer)).kind != TOKEN_END;) {
        if (token.starts_line && last.tokens.count) {
            Macro macro;
            macro_read(&macro, lexer.text, lexer.size, last.tokens.at[0].begin);
            VEC_PUSH(macros, macro);
            last.tokens.count = 0;
        }
        VEC_PUSH(last.tokens, token);
    }
    Expansion expansion;
    expand(&expansion, &last, 0, lexer.size, look_up, &macros);
    VEC_EACH (token, expansion.tokens)
        if (token->piece >= expansion.pieces.count)
            abort();
    expansion_clear(&expansion);
    VEC_EACH (macro, macros)
        macro_clear(macro);
    VEC_FREE(macros);
    VEC_FREE(last.tokens);
    return 0;
}
