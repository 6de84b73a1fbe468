/* What depends on the value of a load. ARM keeps dependent accesses in order, so a reference model
 * may; but compilers remove dependencies, so a target does only if the user trusts them. */
#ifndef PICKET_ANALYZER_DEPENDENCIES_H
#define PICKET_ANALYZER_DEPENDENCIES_H

#include "analyzer/events.h"

/* Sets each event's `feeds` and `may_forward`. */
void find_dependencies(Events *events);

/* Whether `access` goes through the pointer that `load` has read, or one reached from it. */
bool address_depends_on(const Events *events, const Event *access, const Event *load);

#endif
