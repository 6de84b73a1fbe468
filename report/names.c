#include "report/names.h"

#include "analyzer/explore/exploration.h"
#include "report/report.h"

const char *const pair_kind_names[] = {
    [PAIR_LOAD_LOAD] = "load-load",
    [PAIR_LOAD_STORE] = "load-store",
    [PAIR_STORE_LOAD] = "store-load",
    [PAIR_STORE_STORE] = "store-store",
    NULL,
};

const char *const class_names[] = {[CLASS_SYNC] = "sync", [CLASS_RACE] = "race", NULL};

const char *const status_names[] = {
    [STATUS_NEW] = "new", [STATUS_KNOWN] = "known", [STATUS_IGNORED] = "ignored", NULL};

const char *const event_names[] = {
    [EVENT_LOAD] = "load",
    [EVENT_STORE] = "store",
    [EVENT_UPDATE] = "update",
    [EVENT_FAILED_CAS] = "failed-cas",
    [EVENT_FENCE] = "fence",
    [EVENT_LOCK] = "lock",
    [EVENT_UNLOCK] = "unlock",
    [EVENT_WAIT] = "wait",
    [EVENT_POST] = "post",
    [EVENT_BARRIER] = "barrier",
    [EVENT_CREATE] = "create",
    [EVENT_START] = "start",
    [EVENT_EXIT] = "exit",
    [EVENT_JOIN] = "join",
    NULL,
};

const char *const style_names[] = {
    [ACCESS_PLAIN] = "plain",
    [ACCESS_VOLATILE] = "volatile",
    [ACCESS_ATOMIC] = "atomic",
    [ACCESS_ASSEMBLY] = "assembly",
    NULL,
};

const char *const rule_names[] = {
    [RULE_NONE] = "none",
    [RULE_SINGLE_ACCESS] = "single-access",
    [RULE_SAME_LOCATION] = "same-location",
    [RULE_PROGRAM_ORDER] = "program-order",
    [RULE_FENCE] = "fence",
    [RULE_ACQUIRE] = "acquire",
    [RULE_RELEASE] = "release",
    [RULE_DEPENDENCY] = "dependency",
    [RULE_SYNCHRONISATION] = "synchronisation",
    NULL,
};

const char *const repair_names[] = {
    [REPAIR_INSERT_FENCE] = "insert-fence",
    [REPAIR_SET_ORDER] = "set-order",
    [REPAIR_WEAKEN_FENCE] = "weaken-fence",
    NULL,
};

int name_index(const char *const *names, const char *name)
{
    for (int i = 0; name && names[i]; i++)
        if (g_str_equal(names[i], name))
            return i;
    return -1;
}

const char *const pattern_names[] = {
    [PATTERN_PUBLISH] = "publish",
    [PATTERN_REUSE] = "reuse",
    [PATTERN_LOCK] = "lock",
    [PATTERN_LAST_REFERENCE] = "last-reference",
    [PATTERN_SET_UP_ONCE] = "set-up-once",
    [PATTERN_VERSION] = "version",
    [PATTERN_WAKE_UP] = "wake-up",
    [PATTERN_INCONSISTENT] = "inconsistent",
    NULL,
};

const char *const fence_place_names[] = {
    [FENCE_NEEDLESS] = "none", [FENCE_BEFORE] = "before", [FENCE_AFTER] = "after", NULL};

const char *const failure_names[] = {[FAILURE_ASSERTION] = "assertion",   [FAILURE_CRASH] = "crash",
                                     [FAILURE_DEADLOCK] = "deadlock",     [FAILURE_RACE] = "race",
                                     [FAILURE_REORDERING] = "reordering", NULL};

const char *const ending_names[] = {[ENDING_COMPLETE] = "complete",
                                    [ENDING_IN_DOUBT] = "in-doubt",
                                    [ENDING_CUT_SHORT] = "cut-short",
                                    [ENDING_CANNOT_RUN] = "cannot-run",
                                    NULL};
