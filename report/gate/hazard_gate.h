/* Which hazards count: not those that the user has told us to ignore, or has accepted for now. */
#pragma once

#include "report/gate/baseline.h"
#include "report/gate/ignores.h"

/* Sets every id and status. `objects` ends with NULL, or is NULL, as may `baseline` be. */
void judge_hazards(Report *report, Ignores *ignores, const char *const *objects,
                   const Baseline *baseline);

/* The last step of that, which a stored run can take again. */
void apply_to_hazards(Report *report, const Baseline *baseline);
