/* The findings that a project has accepted for now. */
#pragma once

#include "report/report.h"

typedef struct Baseline Baseline;

/* "[check src/main.c]". Free with g_free. */
char *baseline_section(const char *command, const char *program);
/* Every section accepts, but only entries of `section`, or if that is NULL all, can be gone. */
Baseline *baseline_read(const char *path, const char *section, GError **error);

/* `name` is for messages. */
Baseline *baseline_parse(const char *name, char *const *lines, const char *section, GError **error);

/* Of every finding that is not ignored. */
Baseline *baseline_of_report(const Report *report);
void baseline_free(Baseline *baseline);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Baseline, baseline_free)

/* The entries of the section that it was read for. */
uint32_t baseline_count(const Baseline *baseline, ModelPair models);
bool baseline_has_format_1(const Baseline *baseline);
bool baseline_has(const Baseline *baseline, ModelPair models, FindingId id);

/* Twins are numbered in source order, so one that is added above another takes its id. This gives
 * each listed id back to the twin whose lines read as they did. The set of ids stays the same. */
void baseline_match(const Baseline *baseline, const Analysis *analysis, const Verdict *verdict,
                    Label *labels);
bool baseline_accepts(const Baseline *baseline, ModelPair models, const Label *label);

/* Labels each finding that is not ignored as known or new, and counts those that are gone. */
void baseline_apply(const Baseline *baseline, Result *result);

/* Replaces the report's own section and models, atomically, but refuses to replace one that is no
 * baseline. */
bool baseline_write(const char *path, const Report *report, GError **error);

#define BASELINE_HEADER "# picket baseline "

enum {
    BASELINE_VERSION = 2,
    WORDING_DIGITS = 4,
};
