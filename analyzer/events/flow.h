/* The control flow between chosen nodes, with all else squeezed out: most of a program, and most of
 * its functions, have nothing to do with other threads. */
#pragma once

#include "analyzer/events/events.h"

typedef uint32_t PointId;

typedef struct {
    Spot spot;
    EventId event; /* NO_ID unless it is a chosen event */
    bool is_chosen;
    bool may_skip; /* a call that may also go to a function that was squeezed out */
} Point;

/* Besides the chosen nodes it keeps entries, exits, calls, forks, and the heads of loops. */
typedef struct {
    const Events *events;
    VEC(Point) points; /* by spot, so a body's entry is its first */
    Graph next;
    Graph callees;  /* point -> bodies */
    Graph callers;  /* body -> points */
    Slice *of_body; /* empty if the body was squeezed out */
    PointId *exit;  /* for each body; NO_ID if it never returns */
} Flow;

/* `event` is NULL for a node that is none. */
typedef bool Chooser(const void *context, Spot spot, const Node *node, const Event *event);

Flow flow_new(const Events *events, Chooser *chooses, const void *context);
void flow_clear(Flow *flow);

static inline const Node *flow_node(const Flow *flow, PointId point)
{
    return spot_node(events_code(flow->events), flow->points.at[point].spot);
}

/* NULL if the point is no chosen event. */
static inline const Event *flow_event(const Flow *flow, PointId point)
{
    EventId id = flow->points.at[point].event;
    return id == NO_ID ? NULL : &flow->events->all.at[id];
}

/* worklist.c. Calls `summarise`, which says whether the body's summary has changed. */
void summarise_bodies(const Flow *flow, bool (*summarise)(void *context, BodyId body),
                      void *context);
