/* The formats other than text for a terminal. The caller checks the stream for errors. */
#pragma once

#include "report/report.h"

#include <stdio.h>

void json_write(FILE *out, const Report *report);
void sarif_write(FILE *out, const Report *report);
void html_write(FILE *out, const Report *report);

/* One finding's cycle, as a Graphviz graph and as an inline SVG picture. */
void dot_write(FILE *out, const FindingView *view);
void svg_write(FILE *out, const FindingView *view);

/* A herd7 test for the target. Fails, writing nothing, if the cycle cannot be put that way. */
bool litmus_write(FILE *out, const FindingView *view, GError **error);

/* Like fprintf, but the arguments come out as text of HTML or XML. */
void markup_put(FILE *out, const char *format, ...) G_GNUC_PRINTF(2, 3);
