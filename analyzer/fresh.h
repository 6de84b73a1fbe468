/* Memory that is filled in before anyone else can see it, and then left alone. */
#ifndef PICKET_ANALYZER_FRESH_H
#define PICKET_ANALYZER_FRESH_H

#include "analyzer/events.h"

/* Sets `is_fresh` on the accesses that surely come between an allocation and the first time that
 * its address is stored, passed on or returned. */
void find_fresh_accesses(Events *events);

/* Numbers values again, knowing that a load gives the same value each time if its location is
 * written only while fresh or before any thread starts. That makes `c->thread->lock` one lock. */
void number_stable_loads(Events *events);

#endif
