/* Writes lines for people. The user's names pass through here, so nothing in them can move the
 * cursor or forge a line. */
#pragma once

#include "report/report.h"

#include <stdio.h>

typedef enum {
    INK_PLAIN,
    INK_BOLD,
    INK_WARNING,
    INK_NOTE,
    INK_GOOD,
    INK_BAD,
} Ink;

typedef struct {
    FILE *out;
    bool has_colour;
} Terminal;

/* In colour if the stream is a terminal and the environment does not object. */
Terminal terminal_for(FILE *out);

/* In these two, a line feed in the text comes out as '?'. */
void terminal_put(const Terminal *terminal, Ink ink, const char *format, ...) G_GNUC_PRINTF(3, 4);
void terminal_line(const Terminal *terminal, Ink ink, const char *format, ...) G_GNUC_PRINTF(3, 4);
void terminal_end_line(const Terminal *terminal);

/* A text of several lines, such as a compiler's diagnostics. `ink_of` may be NULL. */
void terminal_lines(const Terminal *terminal, const char *text, Ink (*ink_of)(const char *line));

/* "file:line:column: warning: ", or "note: " for any other ink. */
void terminal_locate(const Terminal *terminal, const Report *report, Position position, Ink ink);

/* The source line and a caret under the column, if the report has that line. */
void terminal_quote(const Terminal *terminal, const Report *report, Position position);

/* False for noncharacters, and for control characters other than the tab. */
bool char_is_printable(gunichar c);

/* A copy with '?' for each stray byte, and each character that is not printable. */
char *text_printable(const char *text);

/* The columns that valid UTF-8 takes. */
unsigned text_width(const char *text);

/* A copy that takes at most `width` columns, ending in "..." if it was cut. */
char *text_shorten(const char *text, unsigned width);
