/* What the explorer saw, as rows of a run. */
#pragma once

#include "report/store/row.h"

void save_exploration(Store *store, const Report *report);
/* After the run's files and accesses. */
void load_exploration(Store *store, Report *report);
