#include "cli/flags.h"

#include <stddef.h>

enum {
    SCAN = 1 << COMMAND_SCAN,
    CHECK = 1 << COMMAND_CHECK,
    EXPLORE = 1 << COMMAND_EXPLORE,
    FIX = 1 << COMMAND_FIX,
    PRUNE = 1 << COMMAND_PRUNE,
    EXPLAIN = 1 << COMMAND_EXPLAIN,
    REPORT = 1 << COMMAND_REPORT,
    DUMP = 1 << COMMAND_DUMP,
    ANALYSING = CHECK | FIX | DUMP,
    JUDGING = ANALYSING | SCAN,
    PARSING = JUDGING | EXPLORE | PRUNE,
    ALL = PARSING | EXPLAIN | REPORT,
};

const char *const command_names[] = {
    [COMMAND_SCAN] = "scan",     [COMMAND_CHECK] = "check", [COMMAND_EXPLORE] = "explore",
    [COMMAND_FIX] = "fix",       [COMMAND_PRUNE] = "prune", [COMMAND_EXPLAIN] = "explain",
    [COMMAND_REPORT] = "report", [COMMAND_DUMP] = "dump",   [COMMAND_NONE] = NULL,
};

// clang-format off
const Flag flags[FLAG_COUNT] = {
    [FLAG_FROM] = {"from", "MODEL", "the model that the code is right on (default x86)",
        JUDGING | EXPLORE, SETTING_VALUE, 0, "Models"},
    [FLAG_TO] = {"to", "MODEL", "the model that it is to run on (default armv8)",
        PARSING, SETTING_VALUE, 0, NULL},
    [FLAG_ALL_PAIRS] = {"all-pairs", NULL, "decide all 15 pairs of models, as a matrix",
        CHECK, SETTING_VALUE, 0, NULL},

    [FLAG_BUILD_DIR] = {"build-dir", "DIR", "read DIR/compile_commands.json",
        PARSING, SETTING_PATH, 'p', "The program"},
    [FLAG_COMPILER_FLAGS] = {"compiler-flags", "TEXT", "more flags for the compiler, before those after --",
        PARSING, SETTING_VALUE, 0, NULL},
    [FLAG_JOBS] = {"jobs", "N", "use N processors (default: all)",
        PARSING, SETTING_NONE, 'j', NULL},
    [FLAG_MAIN] = {"main", "FILE", "of several programs, the one with main in FILE",
        PARSING, SETTING_PATH, 0, NULL},
    [FLAG_ENTRY] = {"entry", "FUNCTION", "run FUNCTION on any number of threads; repeatable",
        ANALYSING, SETTING_LIST, 0, NULL},
    [FLAG_LIBRARY] = {"library", NULL, "make every external function an entry",
        JUDGING, SETTING_VALUE, 0, NULL},

    [FLAG_ASSUME_RACE_FREE] = {"assume-race-free", NULL, "leave out what needs a race between plain accesses",
        ANALYSING, SETTING_VALUE, 0, "What counts as a finding"},
    [FLAG_LOCK] = {"lock", "ACQUIRE:RELEASE", "these two functions are a lock; repeatable",
        ANALYSING, SETTING_LIST, 0, NULL},
    [FLAG_TRUST_DEPS] = {"trust-deps", NULL, "a loaded pointer orders its dereference, as in RCU",
        ANALYSING, SETTING_VALUE, 0, NULL},
    [FLAG_IGNORE_OBJECT] = {"ignore-object", "NAME", "this variable synchronises nothing; repeatable",
        JUDGING, SETTING_LIST, 0, NULL},
    [FLAG_MAX_PAIRS] = {"max-pairs", "N", "list N partners of one access at most (default 20)",
        ANALYSING, SETTING_VALUE, 0, NULL},
    [FLAG_STRICT] = {"strict", NULL, "exit with 3 if the verdict needs assumptions",
        CHECK, SETTING_VALUE, 0, NULL},
    [FLAG_BASELINE] = {"baseline", "FILE", "accept the findings that FILE lists",
        SCAN | CHECK | FIX, SETTING_PATH, 0, NULL},
    [FLAG_WRITE_BASELINE] = {"write-baseline", "FILE", "list today's findings in FILE, and accept them",
        SCAN | CHECK, SETTING_NONE, 0, NULL},

    [FLAG_BUDGET] = {"budget", "N", "stop after N million steps (default 1000)",
        EXPLORE, SETTING_VALUE, 0, "Exploring"},
    [FLAG_NO_EXPLORE] = {"no-explore", NULL, "do not run a small program to settle its doubts",
        CHECK | FIX, SETTING_VALUE, 0, NULL},

    [FLAG_HAZARDS] = {"hazards", NULL, "repair the hazards of scan, and nothing else",
        FIX, SETTING_NONE, 0, "Rewriting"},
    [FLAG_ID] = {"id", "ID", "with --hazards: only this one; repeatable",
        FIX, SETTING_NONE, 0, NULL},
    [FLAG_FENCE] = {"fence", "ORDER=TEXT", "your own barrier, as in release=wmb(); repeatable",
        SCAN | FIX, SETTING_LIST, 0, NULL},
    [FLAG_IN_PLACE] = {"in-place", NULL, "change the files instead of printing a patch",
        FIX | PRUNE, SETTING_NONE, 0, NULL},
    [FLAG_PREFER] = {"prefer", "KIND", "fences (default), or orders on the accesses",
        FIX, SETTING_VALUE, 0, NULL},
    [FLAG_STRATEGY] = {"strategy", "NAME", "minimal (default), paper, mapping or naive",
        FIX, SETTING_NONE, 0, NULL},
    [FLAG_NO_ELIMINATE] = {"no-eliminate", NULL, "keep the redundant fences of a mapping",
        FIX, SETTING_NONE, 0, NULL},

    [FLAG_FORMAT] = {"format", "FORMAT", "text, json, sarif, html; explain: text, dot, litmus",
        SCAN | CHECK | EXPLORE | EXPLAIN | REPORT, SETTING_NONE, 0, "Output"},
    [FLAG_SHOW] = {"show", "VARIABLE", "print each finding of this group; repeatable",
        SCAN | CHECK | REPORT, SETTING_NONE, 0, NULL},
    [FLAG_SHOW_ALL] = {"show-all", NULL, "print every finding and assumption, however many",
        SCAN | CHECK | EXPLORE | FIX | PRUNE | REPORT, SETTING_NONE, 0, NULL},

    [FLAG_DB] = {"db", "FILE", "the SQLite database of runs (default picket.db)",
        ALL, SETTING_PATH, 0, "Stored runs"},
    [FLAG_NO_DB] = {"no-db", NULL, "store nothing",
        PARSING, SETTING_VALUE, 0, NULL},
    [FLAG_RUN] = {"run", "N", "use run N (default: the latest)",
        EXPLAIN | REPORT, SETTING_NONE, 0, NULL},
    [FLAG_SINCE] = {"since", "N", "show what is new and what is gone since run N",
        REPORT, SETTING_NONE, 0, NULL},
    [FLAG_LIST] = {"list", NULL, "list the runs",
        REPORT, SETTING_NONE, 0, NULL},
    [FLAG_KEEP] = {"keep", "N", "drop all but the latest N runs",
        REPORT, SETTING_NONE, 0, NULL},

    [FLAG_NO_SETTINGS] = {"no-settings", NULL, "do not read the project's .picket file",
        ALL, SETTING_NONE, 0, "Other"},
    [FLAG_HELP] = {"help", NULL, "print this help",
        ALL, SETTING_NONE, 'h', NULL},
    [FLAG_VERSION] = {"version", NULL, "print the version",
        ALL, SETTING_NONE, 0, NULL},
};
// clang-format on

bool flag_applies(FlagId flag, Command command)
{
    return command == COMMAND_NONE || (flags[flag].commands & (1U << command));
}
