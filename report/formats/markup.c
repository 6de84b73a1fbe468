/* The one way by which the user's text gets into HTML and SVG. */
#include "report/formats/formats.h"

#include "report/terminal.h"

#include <string.h>

/* GLib writes a control character as "&#x1b;", and a noncharacter as it is. HTML allows neither. */
void markup_put(FILE *out, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_markup_vprintf_escaped(format, arguments);
    va_end(arguments);
    const char *written = text;
    for (const char *at = text, *next; *at; at = next) {
        bool is_control = *at == '&' && g_str_has_prefix(at, "&#x");
        next = is_control ? strchr(at, ';') + 1 : g_utf8_next_char(at);
        if (is_control || ((unsigned char)*at >= 0x80 && !char_is_printable(g_utf8_get_char(at)))) {
            fprintf(out, "%.*s?", (int)(at - written), written);
            written = next;
        }
    }
    fputs(written, out);
}
