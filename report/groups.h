/* Many findings have few causes: they are grouped by the variable that synchronises. */
#ifndef PICKET_REPORT_GROUPS_H
#define PICKET_REPORT_GROUPS_H

#include "report/report.h"

typedef struct {
    const char *variable;
    FindingClass finding_class;
    IdVec findings;
    uint32_t example; /* the finding that is easiest to follow */
} Group;

typedef VEC(Group) Groups;

/* Groups the new findings: sync before race, and then the largest first. */
Groups groups_of(const Report *report, const Result *result);
void groups_clear(Groups *groups);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Groups, groups_clear)

#endif
