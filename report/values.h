/* The concrete outcome of a finding's cycle, value by value. */
#pragma once

#include "analyzer/models/outcome.h"
#include "report/story.h"

/* False if the cycle is unconfirmed, too long, or has no such outcome on its own. */
bool values_find(const FindingView *view, Outcome *outcome);

/* Whether the visit is one access that the outcome takes to cover two locations: first that of the
 * access before it, then that of the one after. */
bool values_are_wide(const FindingView *view, const Outcome *outcome, uint32_t visit);

/* What the user calls the location at one end of a visit. */
const char *values_object(const FindingView *view, const Outcome *outcome, uint32_t visit,
                          bool is_exit);

EventValues values_at(const Outcome *outcome, const Step *step);

/* The values of a real execution if one is known, or else the outcome's: "writes 1", "reads 1,
 * writes 2" or "reads 1, then 0"; "" for a synchronisation or a NULL outcome.
 */
char *values_describe(const FindingView *view, const Outcome *outcome, const Step *step);
