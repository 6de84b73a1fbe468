/* Splits the list after a keyword at its outermost separators. */
#include "cfg/text/header.h"

typedef struct {
    uint32_t separators; /* NO_ID if there is no such list */
    uint32_t filled;     /* a bit for each of the first slots that holds a token */
} Slots;

static Slots read_slots(Lexer lexer, const char *keyword, const char *separator)
{
    Slots none = {NO_ID, 0};
    if (!token_is(lexer.text, lexer_next(&lexer), keyword) ||
        !token_is(lexer.text, lexer_next(&lexer), "("))
        return none;
    Slots slots = {0};
    for (int depth = 0;;) {
        Token token = lexer_next(&lexer);
        if (token.kind == TOKEN_END || token_is(lexer.text, token, "#"))
            return none;
        depth += token_nesting(lexer.text, token);
        if (depth < 0)
            return slots;
        if (depth == 0 && token_is(lexer.text, token, separator))
            slots.separators++;
        else if (slots.separators < 3)
            slots.filled |= 1U << slots.separators;
    }
}

uint32_t for_header_parts(Lexer lexer)
{
    Slots slots = read_slots(lexer, "for", ";");
    return slots.separators == 2 ? slots.filled : NO_ID;
}

uint32_t generic_arm_count(Lexer lexer)
{
    return read_slots(lexer, "_Generic", ",").separators;
}
