/* Memory that is filled in before anyone else can see it. */
#ifndef PICKET_ANALYZER_FRESH_H
#define PICKET_ANALYZER_FRESH_H

#include "analyzer/events.h"

/* Sets `is_fresh` on the accesses that surely come between an allocation and the first time that
 * its address is stored, passed on or returned. */
void find_fresh_accesses(Events *events);

#endif
