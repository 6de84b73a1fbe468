/* The formats for programs to read. The caller checks the stream for errors. */
#ifndef PICKET_REPORT_FORMATS_FORMATS_H
#define PICKET_REPORT_FORMATS_FORMATS_H

#include "report/report.h"

#include <stdio.h>

void json_write(FILE *out, const Report *report);
void sarif_write(FILE *out, const Report *report);
void html_write(FILE *out, const Report *report);

#endif
