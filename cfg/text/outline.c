/* Each list is in the order of the text, so every question is a binary search. */
#include "cfg/text/outline.h"

/* Whether the text opens with `#ifndef NAME` and `#define NAME`. */
static bool has_include_guard(Lexer lexer)
{
    Token tokens[6];
    for (size_t i = 0; i < G_N_ELEMENTS(tokens); i++)
        tokens[i] = lexer_next(&lexer);
    g_autofree char *name = token_text(lexer.text, tokens[2]);
    return token_is(lexer.text, tokens[1], "ifndef") && token_is(lexer.text, tokens[4], "define") &&
           token_is(lexer.text, tokens[5], name);
}

static void find_conditionals(Outline *outline, Lexer lexer)
{
    bool awaits_guard = has_include_guard(lexer);
    bool opens_directive = false;
    for (Token token; (token = lexer_next(&lexer)).kind != TOKEN_END;) {
        bool is_opening = opens_directive && token_starts_with(lexer.text, token, "if");
        bool is_closing = opens_directive && token_is(lexer.text, token, "endif");
        if (is_opening && awaits_guard)
            awaits_guard = false;
        else if (is_opening)
            VEC_PUSH(outline->openings, token.begin);
        else if (is_closing && outline->closings.count < outline->openings.count)
            VEC_PUSH(outline->closings, token.begin);
        opens_directive = token_opens_directive(lexer.text, token);
    }
}

Outline outline_read(const char *text, uint32_t size)
{
    Outline outline = {0};
    VEC_PUSH(outline.line_starts, 0);
    for (uint32_t i = 0; i < size; i++)
        if (text[i] == '\n' || (text[i] == '\r' && (i + 1 == size || text[i + 1] != '\n')))
            VEC_PUSH(outline.line_starts, i + 1);
    find_conditionals(&outline, (Lexer){text, size, 0});
    return outline;
}

void outline_clear(Outline *outline)
{
    VEC_FREE(outline->line_starts);
    VEC_FREE(outline->openings);
    VEC_FREE(outline->closings);
}

static uint32_t count_up_to(const IdVec *offsets, uint32_t offset)
{
    uint32_t low = 0;
    for (uint32_t high = offsets->count; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (offsets->at[middle] <= offset)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

Position outline_position(const Outline *outline, FileId file, uint32_t offset)
{
    uint32_t line = count_up_to(&outline->line_starts, offset);
    return (Position){file, line, offset - outline->line_starts.at[line - 1] + 1};
}

uint32_t outline_conditionals(const Outline *outline, uint32_t offset)
{
    return count_up_to(&outline->openings, offset) - count_up_to(&outline->closings, offset);
}
