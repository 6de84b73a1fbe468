/* A hazard in words, for every format: what the flag stands for, what each thread does, and the
 * edit. */
#pragma once

#include "report/report.h"

typedef struct {
    const Endpoint *access;
    Part part;
    char *text;
} HazardStep;

typedef struct {
    const HazardNeed *need; /* the first that is new */
    const Endpoint *access; /* of that need */
    char *headline;
    VEC(HazardStep)
    steps; /* the example, in the order in which it happens; the need may be among them */
} HazardStory;

HazardStory hazard_story(const Report *report, const HazardEntry *entry);
void hazard_story_clear(HazardStory *story);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(HazardStory, hazard_story_clear)

/* "memory_order_release", or "a release fence before this". Free with g_free. */
char *need_advice(const Report *report, const HazardNeed *need);
/* "2 hazards: x86 -> armv8, among 41 variables that threads synchronise through". Free with g_free.
 */
char *scan_summary(const Report *report);

typedef struct {
    const char *name, *summary, *help;
} PatternLesson;

extern const PatternLesson pattern_lessons[PATTERN_INCONSISTENT + 1];

/* It has a heading for each pattern. */
#define PATTERNS_PAGE "docs/patterns.md"
