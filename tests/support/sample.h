/* A small report built by hand, for tests of what renders and stores reports. */
#pragma once

#include "report/report.h"

#include <stdio.h>

/* Message passing through `data` and `flag` in ring.c, from x86 to armv8: a store-store finding on
 * lines 2 and 3, a load-load finding on lines 6 and 7, and one assumption. `flag` is what the user
 * calls the flag; it also turns up in the path, the source and the assumption. */
Report *sample_report(const char *flag);

/* Adds `count` more findings like the first, spread over `variables` new variables. */
void sample_add_findings(Report *report, uint32_t count, uint32_t variables);

/* What `write` prints. Free with g_free. */
char *sample_render(void (*write)(FILE *, const Report *), const Report *report);
void sample_write_text(FILE *out, const Report *report);
