/* One function for each command. */
#pragma once

#include "cli/options.h"

typedef enum {
    CODE_CLEAN = 0,
    CODE_FINDINGS = 1,
    CODE_ERROR = 2,  /* and the command has set its error */
    CODE_UNSURE = 3, /* there are assumptions, or the exploration did not end */
} ExitCode;

ExitCode command_scan(const Options *options, GError **error);
ExitCode command_fix_hazards(const Options *options, GError **error);
ExitCode command_check(const Options *options, GError **error);
ExitCode command_explore(const Options *options, GError **error);
ExitCode command_fix(const Options *options, GError **error);
ExitCode command_prune(const Options *options, GError **error);
ExitCode command_explain(const Options *options, GError **error);
ExitCode command_report(const Options *options, GError **error);
ExitCode command_dump(const Options *options, GError **error);

/* Of one command, or of all for COMMAND_NONE. */
void help_write(FILE *out, Command command);
