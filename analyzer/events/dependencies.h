/* What depends on the value of a load. ARM keeps dependent accesses in order, so a reference model
 * may; but compilers remove dependencies, so a target does only if the user trusts them. */
#pragma once

#include "analyzer/events/events.h"

/* What Ordered needs to know of each event. `only_counts` marks the calls on a recursive mutex. */
Shape *find_shapes(const Events *events, const bool *only_counts);

/* Whether `access` goes through the pointer that `load` has read, or one reached from it. */
bool address_depends_on(const Events *events, const Event *access, const Event *load);
