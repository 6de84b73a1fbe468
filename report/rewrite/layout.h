/* How a file is laid out, so that what is added to it can look the same. */
#pragma once

#include "cfg/site.h"
#include "cfg/text/lexer.h"

typedef struct {
    const char *text;
    uint32_t size;
    Extent indent_step;      /* empty if the file shows none */
    bool braces_stand_alone; /* an opening brace has a line of its own */
} Layout;

Layout layout_of(GBytes *text);

uint32_t line_start(const Layout *layout, uint32_t offset);

/* The blanks that open the line. */
Extent line_indent(const Layout *layout, uint32_t offset);

/* Whether only blanks come before `offset` on its line. */
bool opens_line(const Layout *layout, uint32_t offset);

/* The line end in use around `offset`. */
const char *line_ending(const Layout *layout, uint32_t offset);

/* The start of the next line, if only blanks and comments lie between; else NO_ID. */
uint32_t next_line(const Layout *layout, uint32_t offset);

/* The end of the last token on the line, from `offset` on. */
uint32_t end_of_code(const Layout *layout, uint32_t offset);

/* Ends the last line of `line` with a backslash that lines up with the one above `offset`. */
void append_continuation(const Layout *layout, uint32_t offset, GString *line);

/* Where a new macro belongs that all of `uses` can see: the start of a line. */
uint32_t place_for_macro(const Layout *layout, Extent uses);
