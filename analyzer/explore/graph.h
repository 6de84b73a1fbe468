/* An execution as a graph: each thread's events in program order, the write that each read takes,
 * and the order of the writes to each location. The events alone say all of that, in the order in
 * which they were added. The rest is an index, which is built again when a graph is taken up. */
#pragma once

#include "analyzer/explore/value.h"

enum { MAX_RUN_THREADS = 32, MAX_RUN_EVENTS = 6000 };

typedef uint16_t RunId;
enum {
    NO_EVENT = UINT16_MAX,     /* as a source: the initial value */
    UNDECIDED = UINT16_MAX - 1 /* a source or a rank that a revisit has still to choose */
};

typedef enum {
    RUN_READ,
    RUN_WRITE,
    RUN_CREATE, /* the value is the argument, the address the function, and the size the thread */
    RUN_START,  /* like a join, it has a source */
    RUN_EXIT,
    RUN_JOIN,
    RUN_ALLOCATE, /* of a block that others may see; the value is its size, the size its site */
    RUN_FREE,
    RUN_CHOICE, /* the value is what was chosen; 0 is the usual outcome */
    RUN_IDLED,  /* the turn of a loop before it was idle, and kept all the same */
    RUN_STOP,   /* the thread gets no further; the size is a Halt */
} RunKind;

/* The choice at a wait. No other has three outcomes. */
typedef enum { WOKEN, SPURIOUSLY, TIMED_OUT } Awakening;

enum {
    RUN_UPDATES = 1, /* a half of an atomic update, or the read of one that may be */
    RUN_ACQUIRES = 2,
    RUN_IS_LDAR = 4,
    RUN_RELEASES = 8, /* these three on the target */
    RUN_IS_BLIND = 16,
    RUN_IS_PLAIN = 32,
    RUN_IS_HIDDEN = 64,  /* inside the kernel or a condition variable, and so not judged */
    RUN_IS_ZEROED = 128, /* an allocation */
};

/* How many of the thread's first events come before an event for sure: any, the reads, the writes.
 */
typedef struct {
    uint16_t all, reads, writes;
} Kept;

typedef struct {
    const Node *node;
    FunctionId function;
    CallId call; /* the outermost of the wrappers that it lies in, or NO_ID */
    FunctionId caller;
} RunSource;

typedef struct {
    uint64_t address;
    RunValue value;
    RunSource source;
    uint32_t size;
    uint32_t addressed_by, computed_from; /* reads, as value_reads_before gives them */
    uint32_t steered_by;                  /* likewise: those that a branch has newly depended on */
    Kept kept[2];                         /* by is_reference */
    RunId from;                           /* a read's write */
    uint16_t rank; /* a write's place among those of its location; there may be gaps */
    uint16_t location;
    uint16_t index; /* in its thread */
    uint8_t thread, kind, flags;
} RunEvent;

typedef VEC(RunEvent) RunEvents;

typedef struct {
    uint64_t address;
    uint32_t size;
    RunId first_write, last_write, last_access, last_initial_reader;
} RunLocation;

typedef struct {
    RunId earlier_write, later_write;  /* by rank */
    RunId last_reader, earlier_reader; /* a write's readers, as a list */
    RunId earlier_access;              /* to the location, as they were added */
} RunLinks;

typedef struct {
    RunEvents events;
    VEC(RunLinks) links;
    VEC(RunLocation) locations;
    VEC(RunId) of_thread[MAX_RUN_THREADS];
    VEC(RunId) allocations;
    uint32_t thread_count; /* some below it may not exist */
} RunGraph;

/* Takes the events, and hands back the vector that held the old ones. */
void run_graph_adopt(RunGraph *graph, RunEvents *events);
void run_graph_clear(RunGraph *graph);

/* The location of just these bytes. If another covers only some of them, returns that one. */
uint16_t run_graph_locate(RunGraph *graph, uint64_t address, uint32_t size);
/* A read or write is not part of any order until it is attached or placed. */
RunId run_graph_add(RunGraph *graph, const RunEvent *event);
void run_graph_attach(RunGraph *graph, RunId read, RunId write);
void run_graph_place(RunGraph *graph, RunId write, RunId after);
/* These undo the latest of those. */
void run_graph_detach(RunGraph *graph, RunId read);
void run_graph_unplace(RunGraph *graph, RunId write);

/* For each thread, how many of its events lead to this one by program order and reads-from. */
typedef struct {
    uint16_t of[MAX_RUN_THREADS];
} RunPast;
RunPast run_graph_past(const RunGraph *graph, RunId id);
/* The same, less what has only woken a thread: that might as well have woken spuriously. */
RunPast run_graph_causes(const RunGraph *graph, RunId id);

static inline bool past_has(const RunPast *past, const RunEvent *event)
{
    return event->index < past->of[event->thread];
}
static inline RunId run_graph_at(const RunGraph *graph, uint32_t thread, uint32_t index)
{
    return graph->of_thread[thread].at[index];
}
/* NULL for a thread that does not exist. */
static inline const RunEvent *run_graph_last(const RunGraph *graph, uint32_t thread)
{
    return graph->of_thread[thread].count ? &graph->events.at[VEC_LAST(graph->of_thread[thread])]
                                          : NULL;
}
/* `write` may be NO_EVENT. */
static inline RunId run_graph_later_write(const RunGraph *graph, uint16_t location, RunId write)
{
    return write == NO_EVENT ? graph->locations.at[location].first_write
                             : graph->links.at[write].later_write;
}
/* Such a choice, like a timeout, may fall the same way for ever. The others in time take the usual
 * outcome. */
static inline bool run_is_open_branch(const RunEvent *event)
{
    return event->kind == RUN_CHOICE && (event->value.taint & TAINT_OPEN);
}
static inline bool run_has_source(const RunEvent *event)
{
    return (event->kind == RUN_READ || event->kind == RUN_START || event->kind == RUN_JOIN) &&
           event->from < UNDECIDED;
}
