/* Results go to standard output, and all else to standard error. */
#pragma once

#include "cli/options.h"

/* In the format that the options ask for. */
void output_report(const Report *report, const Options *options);

/* Fails if anything could not be written to standard output. */
bool output_flush(GError **error);

void output_warning(const char *format, ...) G_GNUC_PRINTF(1, 2);
void output_error(const GError *error);

/* Makes a lack of memory end the process as bad input does, where GLib would abort it. */
void output_fatal_errors(void);

/* A line on standard error that the next one replaces, if that is a terminal. */
void output_progress(const char *format, ...) G_GNUC_PRINTF(1, 2);
void output_progress_end(void);
