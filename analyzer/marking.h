/* Which accesses synchronise, once plain ones are assumed not to race. How an access is spelt then
 * decides whether it is checked at all, so its use must count too. */
#ifndef PICKET_ANALYZER_MARKING_H
#define PICKET_ANALYZER_MARKING_H

#include "analyzer/conflicts.h"

/* Revises each event's `is_marked`. */
void mark_synchronising_accesses(Conflicts *conflicts);

#endif
