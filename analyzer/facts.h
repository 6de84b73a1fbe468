/* All that is known of a program before any model comes into it. Private to analyzer/. */
#ifndef PICKET_ANALYZER_FACTS_H
#define PICKET_ANALYZER_FACTS_H

#include "analyzer/analysis.h"
#include "analyzer/conflicts.h"
#include "analyzer/flow.h"
#include "analyzer/naming.h"

struct Facts {
    Roots roots;
    Code *code;
    PointsTo *pt;
    Calls calls;
    Locations locations;
    Events events;
    Threads threads;
    Processes processes;
    Interner guards;
    Naming naming;
    Conflicts conflicts;
    Flow flow; /* of the events that link threads or order others */
};

/* Whether the event belongs in `flow`. */
bool event_takes_part(const Event *event);

#endif
