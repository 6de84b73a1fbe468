/* Many findings have few causes: they are grouped by the variable that synchronises. */
#pragma once

#include "report/report.h"

typedef struct {
    const char *variable;
    FindingClass finding_class;
    IdVec findings;
    uint32_t example; /* the finding that is easiest to follow */
} FindingGroup;

typedef VEC(FindingGroup) FindingGroups;

/* Groups the new findings: sync before race, and then the largest first. */
FindingGroups groups_of(const Report *report, const Result *result);
/* Quicker: each example is just the first finding. */
FindingGroups groups_without_examples(const Report *report, const Result *result);
void groups_clear(FindingGroups *groups);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(FindingGroups, groups_clear)
