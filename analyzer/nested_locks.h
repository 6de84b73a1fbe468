/* Mutexes that a thread may take while it holds them. The inner lock and unlock of a recursive
 * mutex only change a count, so they order nothing. */
#ifndef PICKET_ANALYZER_NESTED_LOCKS_H
#define PICKET_ANALYZER_NESTED_LOCKS_H

#include "analyzer/events.h"

/* Sets the `means` of every lock and unlock of such a mutex. */
void find_nested_locks(Events *events);

#endif
