/* All that is known of a program before any model comes into it: the result of each pass. */
#pragma once

#include "analyzer/events/flow.h"
#include "analyzer/events/naming.h"
#include "analyzer/sharing/conflicts.h"
#include "analyzer/threads/summary.h"

typedef struct {
    Roots roots;
    Code *code;
    PointsTo *pt;
    Calls calls;
    Locations locations;
    Events events;
    Naming naming;
    Threads threads;
    Processes processes;
    bool *is_fresh; /* for each event, as are the next two */
    bool *is_marked;
    Shape *shapes;
    Guards guards;
    Conflicts conflicts;
    Flow flow; /* of the events that take part */
} Facts;

static inline bool event_has_links(const Facts *facts, const Event *event)
{
    return facts->conflicts.group[event->id] != NO_ID;
}

/* Whether it links threads or orders others. */
static inline bool event_takes_part(const Facts *facts, const Event *event)
{
    bool is_bare_access =
        (event->kind == EVENT_LOAD || event->kind == EVENT_STORE) && event->order == ORDER_RELAXED;
    return event_has_links(facts, event) || !is_bare_access;
}
