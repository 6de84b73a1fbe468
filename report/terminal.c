#include "report/terminal.h"

#include <string.h>
#include <unistd.h>

enum {
    TAB_WIDTH = 8,
    QUOTE_WIDTH = 120,
    QUOTE_LEAD = 40, /* bytes kept before the caret when a long line is cut */
};

Terminal terminal_for(FILE *out)
{
    const char *no_colour = g_getenv("NO_COLOR");
    bool is_wanted = !(no_colour && *no_colour) && g_strcmp0(g_getenv("TERM"), "dumb") != 0;
    return (Terminal){out, is_wanted && isatty(fileno(out))};
}

bool char_is_printable(gunichar c)
{
    bool turns_direction = (c >= 0x202a && c <= 0x202e) || (c >= 0x2066 && c <= 0x2069);
    bool is_noncharacter = (c >= 0xfdd0 && c <= 0xfdef) || (c & 0xfffe) == 0xfffe;
    return (!g_unichar_iscntrl(c) || c == '\t') && !turns_direction && !is_noncharacter;
}

char *text_printable(const char *text)
{
    GString *safe = g_string_sized_new(strlen(text));
    while (*text) {
        gunichar c = g_utf8_get_char_validated(text, -1);
        bool is_valid = g_unichar_validate(c);
        g_string_append_unichar(safe, is_valid && char_is_printable(c) ? c : '?');
        text = is_valid ? g_utf8_next_char(text) : text + 1;
    }
    return g_string_free(safe, FALSE);
}

static unsigned char_width(gunichar c)
{
    return g_unichar_iszerowidth(c) ? 0 : 1 + (unsigned)g_unichar_iswide(c);
}

unsigned text_width(const char *text)
{
    unsigned width = 0;
    for (; *text; text = g_utf8_next_char(text))
        width += char_width(g_utf8_get_char(text));
    return width;
}

char *text_shorten(const char *text, unsigned width)
{
    if (text_width(text) <= width)
        return g_strdup(text);
    const char *end = text;
    for (unsigned used = 3; (used += char_width(g_utf8_get_char(end))) <= width;)
        end = g_utf8_next_char(end);
    return g_strdup_printf("%.*s...", (int)(end - text), text);
}

G_GNUC_PRINTF(3, 0)
static void put(const Terminal *terminal, Ink ink, const char *format, va_list arguments)
{
    static const char *const codes[] = {
        [INK_BOLD] = "1",    [INK_WARNING] = "1;35", [INK_NOTE] = "1;36",
        [INK_GOOD] = "1;32", [INK_BAD] = "1;31",
    };
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    g_autofree char *safe = text_printable(text);
    if (terminal->has_colour && ink != INK_PLAIN)
        fprintf(terminal->out, "\033[%sm%s\033[0m", codes[ink], safe);
    else
        fputs(safe, terminal->out);
}

void terminal_put(const Terminal *terminal, Ink ink, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    put(terminal, ink, format, arguments);
    va_end(arguments);
}

void terminal_line(const Terminal *terminal, Ink ink, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    put(terminal, ink, format, arguments);
    va_end(arguments);
    terminal_end_line(terminal);
}

void terminal_lines(const Terminal *terminal, const char *text, Ink (*ink_of)(const char *line))
{
    while (*text) {
        size_t length = strcspn(text, "\n");
        g_autofree char *line = g_strndup(text, length - (length && text[length - 1] == '\r'));
        terminal_line(terminal, ink_of ? ink_of(line) : INK_PLAIN, "%s", line);
        text += length + (text[length] == '\n');
    }
}

void terminal_end_line(const Terminal *terminal)
{
    fputc('\n', terminal->out);
}

void terminal_locate(const Terminal *terminal, const Report *report, Position position, Ink ink)
{
    if (position.line == 0)
        terminal_put(terminal, INK_BOLD, "picket: ");
    else
        terminal_put(terminal, INK_BOLD, "%s:%u:%u: ", report_path(report, position), position.line,
                     MAX(position.column, 1));
    terminal_put(terminal, ink, "%s: ", ink == INK_WARNING ? "warning" : "note");
}

void terminal_quote(const Terminal *terminal, const Report *report, Position position)
{
    const char *line = report_line(report, position.file, position.line);
    if (!line || position.column == 0 || position.column > strlen(line))
        return;
    const char *mark = line + position.column - 1;
    const char *at = line;
    if (mark - line > QUOTE_WIDTH - QUOTE_LEAD / 2)
        at = g_utf8_find_prev_char(line, mark - QUOTE_LEAD);
    g_autoptr(GString) shown = g_string_new(at == line ? "" : "...");
    unsigned width = (unsigned)shown->len;
    unsigned caret = 0;
    for (; *at && (at <= mark || width < QUOTE_WIDTH); at = g_utf8_next_char(at)) {
        gunichar c = g_utf8_get_char(at);
        unsigned step = c == '\t' ? TAB_WIDTH - width % TAB_WIDTH : char_width(c);
        if (at <= mark)
            caret = width;
        if (c == '\t')
            g_string_append_printf(shown, "%*s", (int)step, "");
        else
            g_string_append_unichar(shown, c);
        width += step;
    }
    int margin = MAX(5, g_snprintf(NULL, 0, "%u", position.line));
    terminal_line(terminal, INK_PLAIN, "%*u | %s%s", margin, position.line, shown->str,
                  *at ? "..." : "");
    terminal_put(terminal, INK_PLAIN, "%*s | %*s", margin, "", (int)caret, "");
    terminal_line(terminal, INK_GOOD, "^");
}
