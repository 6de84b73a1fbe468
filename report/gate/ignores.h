/* `picket-ignore: reason` comments. */
#pragma once

#include "report/report.h"

typedef struct {
    Position position;              /* of the word "picket-ignore" */
    uint32_t first_line, last_line; /* that it covers */
    bool has_reason;                /* without one it has no effect */
} Ignore;

typedef VEC(Ignore) Ignores;

/* Appends those of one file's text. */
void ignores_scan(Ignores *ignores, FileId file, const char *text, size_t size);
Ignores ignores_of_program(const Program *program);

/* For AnalysisOptions.waives: `context` is the Ignores. */
bool ignores_cover(void *context, const Endpoint *endpoint);

/* Adds a warning for each comment that hides no finding of the report. */
void ignores_warn_unused(const Ignores *ignores, Report *report);
