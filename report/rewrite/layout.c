/* Lines, indentation and brace style, read from the bytes. */
#include "report/rewrite/layout.h"

#include <string.h>

enum { TAB_WIDTH = 8 };

static bool is_blank(char c)
{
    return c == ' ' || c == '\t';
}

static bool is_line_end(char c)
{
    return c == '\n' || c == '\r';
}

static bool has_at(const Layout *layout, uint32_t offset, const char *expected)
{
    size_t length = strlen(expected);
    return offset + length <= layout->size && !memcmp(layout->text + offset, expected, length);
}

uint32_t line_start(const Layout *layout, uint32_t offset)
{
    while (offset > 0 && !is_line_end(layout->text[offset - 1]))
        offset--;
    return offset == 0 && has_at(layout, 0, "\xef\xbb\xbf") ? 3 : offset;
}

Extent line_indent(const Layout *layout, uint32_t offset)
{
    Extent indent;
    indent.begin = indent.end = line_start(layout, offset);
    while (indent.end < layout->size && is_blank(layout->text[indent.end]))
        indent.end++;
    return indent;
}

bool opens_line(const Layout *layout, uint32_t offset)
{
    return line_indent(layout, offset).end == offset;
}

const char *line_ending(const Layout *layout, uint32_t offset)
{
    uint32_t at = offset;
    while (at < layout->size && !is_line_end(layout->text[at]))
        at++;
    if (at == layout->size && line_start(layout, offset) > 3)
        at = line_start(layout, offset) - 1;
    if (has_at(layout, at, "\r\n") || (at > 0 && has_at(layout, at - 1, "\r\n")))
        return "\r\n";
    return has_at(layout, at, "\r") ? "\r" : "\n";
}

static uint32_t past_line_comment(const Layout *layout, uint32_t offset)
{
    while (offset < layout->size && !is_line_end(layout->text[offset]))
        offset += has_at(layout, offset, "\\\r\n") ? 3 : has_at(layout, offset, "\\") ? 2 : 1;
    return offset;
}

uint32_t next_line(const Layout *layout, uint32_t offset)
{
    while (offset < layout->size) {
        if (is_line_end(layout->text[offset]))
            return offset + (has_at(layout, offset, "\r\n") ? 2 : 1);
        if (has_at(layout, offset, "//")) {
            offset = past_line_comment(layout, offset);
        } else if (has_at(layout, offset, "/*")) {
            for (offset += 2; offset < layout->size && !has_at(layout, offset, "*/");)
                offset++;
            offset += 2;
        } else if (!is_blank(layout->text[offset++])) {
            break;
        }
    }
    return NO_ID;
}

uint32_t end_of_code(const Layout *layout, uint32_t offset)
{
    Lexer lexer = {layout->text, layout->size, offset};
    for (Token token; (token = lexer_next(&lexer)).kind != TOKEN_END && !token.starts_line;)
        offset = token.end;
    return offset;
}

static size_t width_of(const char *text, size_t length)
{
    size_t width = 0;
    for (size_t i = 0; i < length; i++)
        width = is_line_end(text[i]) ? 0
                : text[i] == '\t'    ? (width / TAB_WIDTH + 1) * TAB_WIDTH
                                     : width + 1;
    return width;
}

void append_continuation(const Layout *layout, uint32_t offset, GString *line)
{
    uint32_t backslash = line_start(layout, offset);
    while (backslash > 0 && layout->text[backslash] != '\\')
        backslash--;
    uint32_t start = line_start(layout, backslash);
    size_t column = width_of(layout->text + start, backslash - start);
    bool has_tabs = backslash > 0 && layout->text[backslash - 1] == '\t';
    bool is_aligned = has_tabs || (backslash > 1 && has_at(layout, backslash - 2, "  "));
    do
        g_string_append_c(line, has_tabs ? '\t' : ' ');
    while (is_aligned && width_of(line->str, line->len) < column);
    g_string_append_c(line, '\\');
}

Layout layout_of(GBytes *text)
{
    size_t size;
    Layout layout = {.text = g_bytes_get_data(text, &size)};
    layout.size = (uint32_t)size;
    Lexer lexer = {layout.text, layout.size, 0};
    int alone = 0, depth = 0;
    Token previous = {0};
    for (Token token; (token = lexer_next(&lexer)).kind != TOKEN_END; previous = token) {
        if (depth == 1 && token.starts_line && token_is(layout.text, previous, "{") &&
            layout.indent_step.begin == layout.indent_step.end)
            layout.indent_step = line_indent(&layout, token.begin);
        bool opens = token_is(layout.text, token, "{");
        if (opens && depth > 0 && token_is(layout.text, previous, ")"))
            alone += token.starts_line ? 1 : -1;
        depth += opens - token_is(layout.text, token, "}");
    }
    layout.braces_stand_alone = alone > 0;
    return layout;
}

/* After the directives that open the file, outside any condition that ends before the last use. */
uint32_t place_for_macro(const Layout *layout, Extent uses)
{
    const char *text = layout->text;
    Lexer lexer = {text, layout->size, 0};
    IdVec places = {0}; /* the best so far, for each condition that is open */
    VEC_PUSH(places, line_start(layout, 0));
    bool is_opening = true;
    for (Token token; (token = lexer_next(&lexer)).kind != TOKEN_END && token.begin < uses.end;) {
        if (!token_opens_directive(text, token)) {
            if (is_opening && VEC_LAST(places) <= line_start(layout, 0) &&
                opens_line(layout, token.begin))
                VEC_LAST(places) = line_start(layout, token.begin);
            is_opening = false;
            continue;
        }
        Token word = lexer_next(&lexer);
        lexer.offset = end_of_code(layout, word.end);
        is_opening &= lexer.offset < uses.begin;
        bool closes = token_is(text, word, "endif") || has_at(layout, word.begin, "el");
        places.count -= closes && places.count > 1;
        if (has_at(layout, word.begin, "if") || has_at(layout, word.begin, "el")) {
            uint32_t outer = VEC_LAST(places);
            VEC_PUSH(places, outer);
        } else if (is_opening && next_line(layout, lexer.offset) != NO_ID) {
            VEC_LAST(places) = next_line(layout, lexer.offset);
        }
    }
    uint32_t place = VEC_LAST(places);
    VEC_FREE(places);
    return place;
}
