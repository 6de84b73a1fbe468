/* The commands and their flags, as one table that parsing, settings and --help all read. */
#pragma once

#include <stdbool.h>

typedef enum {
    COMMAND_SCAN,
    COMMAND_CHECK,
    COMMAND_EXPLORE,
    COMMAND_FIX,
    COMMAND_PRUNE,
    COMMAND_EXPLAIN,
    COMMAND_REPORT,
    COMMAND_DUMP,
    COMMAND_NONE,
} Command;

typedef enum {
    FLAG_FROM,
    FLAG_TO,
    FLAG_ALL_PAIRS,
    FLAG_BUILD_DIR,
    FLAG_COMPILER_FLAGS,
    FLAG_JOBS,
    FLAG_MAIN,
    FLAG_ENTRY,
    FLAG_LIBRARY,
    FLAG_ASSUME_RACE_FREE,
    FLAG_LOCK,
    FLAG_TRUST_DEPS,
    FLAG_IGNORE_OBJECT,
    FLAG_MAX_PAIRS,
    FLAG_STRICT,
    FLAG_BASELINE,
    FLAG_WRITE_BASELINE,
    FLAG_BUDGET,
    FLAG_NO_EXPLORE,
    FLAG_HAZARDS,
    FLAG_ID,
    FLAG_FENCE,
    FLAG_IN_PLACE,
    FLAG_PREFER,
    FLAG_STRATEGY,
    FLAG_NO_ELIMINATE,
    FLAG_FORMAT,
    FLAG_SHOW,
    FLAG_SHOW_ALL,
    FLAG_DB,
    FLAG_NO_DB,
    FLAG_RUN,
    FLAG_SINCE,
    FLAG_LIST,
    FLAG_KEEP,
    FLAG_NO_SETTINGS,
    FLAG_HELP,
    FLAG_VERSION,
    FLAG_COUNT,
} FlagId;

/* What a flag is as a key of the settings file. */
typedef enum {
    SETTING_NONE,
    SETTING_VALUE,
    SETTING_LIST,
    SETTING_PATH, /* relative to the settings file */
} Setting;

typedef struct {
    const char *name;
    const char *argument; /* NULL for a switch */
    const char *help;
    unsigned commands; /* a bit for each Command that takes it */
    Setting setting;
    char letter;
    const char *heading; /* opens a section of --help */
} Flag;

extern const Flag flags[FLAG_COUNT];
extern const char *const command_names[]; /* ends with NULL */

bool flag_applies(FlagId flag, Command command);
