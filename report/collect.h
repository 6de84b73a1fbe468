/* Fills a report from a finished analysis. */
#pragma once

#include "report/report.h"

/* Copies the files, threads, endpoints and assumptions, and quotes the lines around them and around
 * the report's edits. Call it once, after the last check. `scan` may be NULL; its hazards come out
 * new. `root` is the project's real path. */
void report_collect(Report *report, const Analysis *analysis, const Scan *scan, const char *root);
