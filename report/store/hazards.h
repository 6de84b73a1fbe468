/* What `scan` has found, in a run's rows. */
#pragma once

#include "report/store/row.h"

void save_hazards(Store *store, const Report *report);
/* After the accesses. */
void load_hazards(Store *store, Report *report);
