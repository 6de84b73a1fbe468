/* Loads that give the same value each time, because their location is written only while it is
 * fresh or before any thread starts. Knowing them makes `c->thread->lock` one lock. */
#ifndef PICKET_ANALYZER_STABLE_H
#define PICKET_ANALYZER_STABLE_H

#include "analyzer/events.h"

/* Numbers the bodies' values again. Needs each event's `started` and `is_fresh`. */
void number_stable_loads(Events *events);

#endif
