/* The concrete outcome of a finding's cycle, value by value. */
#ifndef PICKET_REPORT_VALUES_H
#define PICKET_REPORT_VALUES_H

#include "analyzer/exact/outcome.h"
#include "report/story.h"

/* False if the cycle is unconfirmed, too long, or has no such outcome on its own. */
bool values_find(const FindingView *view, Outcome *outcome);

EventValues values_at(const Outcome *outcome, const Step *step);

/* "reads 0", "writes 1" or "reads 1, writes 2"; "" for a synchronisation or a NULL outcome. */
char *values_describe(const FindingView *view, const Outcome *outcome, const Step *step);

#endif
