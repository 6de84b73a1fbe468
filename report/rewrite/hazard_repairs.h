/* The edits that mend a hazard as its maintainer would: a stronger order on the flag's own access,
 * or else one fence beside it. */
#pragma once

#include "report/report.h"
#include "report/rewrite/rewrite.h"

/* False if there is no place for the edit. The program must have been parsed with sites. */
bool repair_for_need(const Report *report, const HazardEntry *entry, const HazardNeed *need,
                     Repair *repair);
/* Gives each new need its `suggestion`. */
void suggest_edits(Report *report, const Program *program, const char *const *fences);
