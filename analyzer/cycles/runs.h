/* Every run of an automaton along the control flow, from every access, as one graph of (point,
 * state). Pairs of accesses are quadratic in the program; this graph is linear.
 *
 * A run may first return to any caller, and then enter calls for good. A call that it enters and
 * leaves again is one edge, by the callee's summary, so that returns match calls. */
#pragma once

#include "analyzer/cycles/automaton.h"

typedef uint32_t RunId;

/* A start is just after its point's operation; any other node is just before it. */
typedef struct {
    PointId point;
    State state;
    bool may_return;
    uint8_t half; /* of a start; HALF_NONE for the rest */
} RunNode;

/* Whether an event may begin or end a pair. */
typedef bool EndTest(const Facts *facts, const Event *event);

typedef struct {
    const Automaton *automaton;
    EndTest *is_end;
    VEC(RunNode) nodes; /* the starts come first */
    uint32_t start_count;
    Graph next;
    RunId *index;  /* by point, state and may_return */
    RunId *starts; /* by event and half */
} Runs;

typedef bool StartFilter(const void *context, EventId event, Half half);

/* Starts at each chosen event that may be an end and that `filter`, if not NULL, lets through. */
Runs runs_new(const Automaton *automaton, EndTest *is_end, StartFilter *filter,
              const void *context);
void runs_clear(Runs *runs);

/* Each returns NO_ID if there is no such node. */
RunId runs_find(const Runs *runs, PointId point, State state, bool may_return);

static inline RunId runs_start(const Runs *runs, EventId event, Half half)
{
    return runs->starts[2 * (size_t)event + half];
}

static inline EventId runs_event(const Runs *runs, RunId id)
{
    return runs->automaton->flow->points.at[runs->nodes.at[id].point].event;
}

/* The event that the automaton accepts at this node as the end of a pair; else NO_ID. */
EventId runs_accepted(const Runs *runs, RunId id);

/* components.c */
typedef struct {
    uint32_t *of_run;  /* for each node of the runs */
    uint32_t *of_exit; /* for each group: where a cycle is once it has left one of its events */
} CycleComponents;

CycleComponents cycle_components_new(const Runs *reference, const Conflicts *conflicts);
void cycle_components_clear(CycleComponents *components);
