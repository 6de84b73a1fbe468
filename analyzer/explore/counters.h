/* A counter is a location that updates add to, or combine with in some other way. Their orders
 * multiply the executions, though a program is mostly right whatever it counts. So one may be *left
 * open*: its updates only read, and what is read there is any value, on which a branch goes both
 * ways. That only takes away order and adds outcomes, so what cannot fail then cannot fail at all.
 */
#pragma once

#include "analyzer/explore/graph.h"

typedef struct {
    uint64_t address;
    RunSource source; /* of one of its updates */
} RunCounter;
typedef VEC(RunCounter) RunCounters;

/* Adds those that the events update. */
void counters_collect(RunCounters *counters, const RunEvents *events);
bool counters_have(const RunCounters *counters, uint64_t address);
/* Whether it is the read that stands in for a whole update. */
static inline bool is_open_update(const RunCounters *open, const RunEvent *event)
{
    return (event->flags & RUN_UPDATES) && counters_have(open, event->address);
}
/* Something has gone wrong at the event, perhaps only because a counter was open. Removes the one
 * that is most likely to blame, or all if none was used. NO_EVENT: the run could not go on. */
void counters_close(RunCounters *counters, const RunEvents *events, RunId at);
