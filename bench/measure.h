/* Running a command, for what it costs. A failure ends the benchmark. */
#pragma once

#include <glib.h>

typedef struct {
    double seconds, processor_seconds, megabytes;
    int status;
} Cost;

G_NORETURN void fail(const char *subject, const char *cause);
/* Runs the command in `folder`. Its output goes to the descriptor, or nowhere if that is -1. */
Cost run(GStrvBuilder *command, const char *folder, int output);
/* The same, and sets `bytes` to its output. */
Cost run_for_output(GStrvBuilder *command, const char *folder, GBytes **bytes);
