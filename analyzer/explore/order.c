#include "analyzer/explore/order.h"

/* What a node stands for, of its event. The sets are those of its thread up to and with it. */
typedef enum {
    ROLE_EVENT,
    ROLE_ALL,
    ROLE_READS,
    ROLE_WRITES,
    ROLE_ACQUIRES,
    ROLE_RELEASES,
    ROLE_STEERING,
    /* ARMv7's prop is ca?; rfe?; fence; ahb*. The roles above are then its last part, and these the
       others. */
    ROLE_FENCED_ALL,
    ROLE_FENCED_WRITES,
    ROLE_BEFORE_FENCE,
    ROLE_BEFORE_RFE,
    ROLE_OVERWRITTEN,
    ROLE_PROPAGATED,
    ROLE_COUNT = 16,
} NodeRole;

typedef enum { EDGES_CHAIN, EDGES_GLOBAL, EDGES_PROPAGATION } EdgeSet;

typedef struct {
    const RunGraph *graph;
    EdgeSet edges;
    bool is_reference, has_acquires;
    IdVec *out;
    uint32_t *marks, epoch; /* if given, a node is added only once */
} Tracing;

static uint32_t node_for(RunId id, NodeRole role)
{
    return (uint32_t)id * ROLE_COUNT + role;
}

static inline void add(const Tracing *t, RunId id, NodeRole role)
{
    uint32_t node = node_for(id, role);
    if (id >= UNDECIDED || (t->marks && t->marks[node] == t->epoch))
        return;
    if (t->marks)
        t->marks[node] = t->epoch;
    VEC_PUSH(*t->out, node);
}

static void add_first(const Tracing *t, const RunEvent *event, uint32_t count, NodeRole role)
{
    if (count > 0)
        add(t, run_graph_at(t->graph, event->thread, count - 1), role);
}

static void add_reads(const Tracing *t, const RunEvent *event, uint32_t reads)
{
    for (; reads; reads &= reads - 1)
        add_first(t, event, event->index - (uint32_t)__builtin_ctz(reads), ROLE_EVENT);
}

static bool is_read(const RunEvent *event)
{
    return event->kind == RUN_READ || event->kind == RUN_START || event->kind == RUN_JOIN;
}
static bool is_write(const RunEvent *event)
{
    return event->kind == RUN_WRITE || event->kind == RUN_CREATE || event->kind == RUN_EXIT ||
           event->kind == RUN_FREE;
}

static bool takes_part(const Tracing *t, const RunEvent *event)
{
    return (is_read(event) || is_write(event)) &&
           !(t->is_reference && (event->flags & RUN_IS_HIDDEN));
}

static void add_overwritten(const Tracing *t, RunId write, NodeRole role)
{
    const RunGraph *graph = t->graph;
    RunId earlier = graph->links.at[write].earlier_write;
    if (graph->events.at[write].kind != RUN_WRITE || graph->events.at[write].rank == UNDECIDED)
        return;
    add(t, earlier, role);
    RunId reader = earlier == NO_EVENT
                       ? graph->locations.at[graph->events.at[write].location].last_initial_reader
                       : graph->links.at[earlier].last_reader;
    for (; reader != NO_EVENT; reader = graph->links.at[reader].earlier_reader)
        add(t, reader, role);
}

static RunId other_threads_source(const Tracing *t, const RunEvent *event)
{
    return run_has_source(event) && t->graph->events.at[event->from].thread != event->thread
               ? event->from
               : NO_EVENT;
}

/* What only an ARM target has: dependencies, and instructions that acquire or release. */
static void add_arm_order(const Tracing *t, const RunEvent *event)
{
    add_reads(t, event, event->addressed_by | event->computed_from);
    if (is_write(event))
        add_first(t, event, event->index + 1U, ROLE_STEERING);
    if (t->has_acquires)
        add_first(t, event, event->index, ROLE_ACQUIRES);
    if (event->flags & RUN_IS_LDAR)
        add_first(t, event, event->index, ROLE_RELEASES);
    const RunEvent *own = run_has_source(event) ? &t->graph->events.at[event->from] : NULL;
    if (!own || own->thread != event->thread)
        return;
    add_reads(t, own, own->addressed_by | own->computed_from);
    if ((own->flags & RUN_UPDATES) && (event->flags & RUN_ACQUIRES))
        add_first(t, own, own->index, ROLE_EVENT);
}

/* A write stays after its thread's earlier accesses to its location. Coherence implies that, where
 * it counts. */
static void add_own_accesses(const Tracing *t, RunId write)
{
    const RunEvent *events = t->graph->events.at;
    for (RunId id = write; (id = t->graph->links.at[id].earlier_access) != NO_EVENT;) {
        if (events[id].thread != events[write].thread)
            continue;
        add(t, id, ROLE_EVENT);
        if (events[id].kind == RUN_WRITE)
            return;
    }
}

static void add_before_event(const Tracing *t, RunId id)
{
    const RunEvent *event = &t->graph->events.at[id];
    Kept kept = event->kept[t->is_reference];
    if (!takes_part(t, event))
        return;
    add_first(t, event, kept.all, ROLE_ALL);
    add_first(t, event, kept.reads > kept.all ? kept.reads : 0, ROLE_READS);
    add_first(t, event, kept.writes > kept.all ? kept.writes : 0, ROLE_WRITES);
    if (!t->is_reference)
        add_arm_order(t, event);
    if (event->kind == RUN_WRITE && (event->flags & RUN_UPDATES))
        add_first(t, event, event->index, ROLE_EVENT);
    add(t, other_threads_source(t, event), ROLE_EVENT);
    if (t->edges == EDGES_CHAIN && event->kind == RUN_WRITE)
        add_own_accesses(t, id);
    if (t->edges == EDGES_GLOBAL)
        add_overwritten(t, id, ROLE_EVENT);
    if (t->edges == EDGES_PROPAGATION) {
        add_first(t, event, kept.all, ROLE_FENCED_ALL);
        add_first(t, event, kept.writes, ROLE_FENCED_WRITES);
    }
}

static bool is_in_set(const Tracing *t, const RunEvent *event, NodeRole role)
{
    switch (role) {
    case ROLE_READS:
        return is_read(event) && (t->is_reference || !(event->flags & RUN_IS_BLIND));
    case ROLE_WRITES:
    case ROLE_FENCED_WRITES:
        return is_write(event);
    case ROLE_ACQUIRES:
        return event->flags & RUN_ACQUIRES;
    case ROLE_RELEASES:
        return event->flags & RUN_RELEASES;
    default:
        return role != ROLE_STEERING;
    }
}

static void add_before_propagation(const Tracing *t, RunId id, NodeRole role)
{
    RunId earlier = t->graph->links.at[id].earlier_write;
    if (role == ROLE_BEFORE_FENCE) {
        add(t, id, ROLE_BEFORE_RFE);
        add(t, other_threads_source(t, &t->graph->events.at[id]), ROLE_BEFORE_RFE);
    } else if (role == ROLE_BEFORE_RFE) {
        add(t, id, ROLE_PROPAGATED);
        add(t, id, ROLE_OVERWRITTEN);
    } else if (role == ROLE_OVERWRITTEN) {
        add_overwritten(t, id, ROLE_PROPAGATED);
        add(t, earlier, ROLE_OVERWRITTEN);
    } else {
        add(t, id, ROLE_EVENT);
        add(t, earlier, ROLE_PROPAGATED);
    }
}

static void add_predecessors(const Tracing *t, uint32_t node)
{
    RunId id = (RunId)(node / ROLE_COUNT);
    NodeRole role = node % ROLE_COUNT;
    const RunEvent *event = &t->graph->events.at[id];
    if (role == ROLE_EVENT) {
        add_before_event(t, id);
    } else if (role >= ROLE_BEFORE_FENCE) {
        add_before_propagation(t, id, role);
    } else {
        add_first(t, event, event->index, role);
        if (role == ROLE_STEERING)
            add_reads(t, event, event->steered_by);
        if (takes_part(t, event) && is_in_set(t, event, role))
            add(t, id, role >= ROLE_FENCED_ALL ? ROLE_BEFORE_FENCE : ROLE_EVENT);
    }
}

/* A mark is `epoch` for a node that is done with, and one less for a node on the present path. */
static Tracing begin(Ordering *ordering, EdgeSet edges, bool is_reference)
{
    while (ordering->marks.count < ordering->graph->events.count * ROLE_COUNT)
        VEC_PUSH(ordering->marks, 0);
    if (ordering->epoch > UINT32_MAX - 2) {
        memset(ordering->marks.at, 0, ordering->marks.count * sizeof(uint32_t));
        ordering->epoch = 0;
    }
    ordering->epoch += 2;
    ordering->work.count = 0;
    return (Tracing){ordering->graph, edges, is_reference,
                     model_has_acquire_loads(ordering->models.target), .out = &ordering->work};
}

/* Breadth first, since the goal is mostly near. */
static Tracing marking(Ordering *ordering)
{
    return (Tracing){ordering->graph, ordering->is_chain ? EDGES_CHAIN : EDGES_GLOBAL,
                     false,           model_has_acquire_loads(ordering->models.target),
                     &ordering->work, ordering->marks.at,
                     ordering->epoch};
}

static void begin_marking(Ordering *ordering, bool is_chain, RunId first, RunId second)
{
    begin(ordering, EDGES_GLOBAL, false);
    ordering->is_chain = is_chain;
    ordering->done = 0;
    Tracing t = marking(ordering);
    add(&t, first, ROLE_EVENT);
    add(&t, second, ROLE_EVENT);
}

void ordering_begin_chain(Ordering *ordering, RunId id)
{
    begin_marking(ordering, true, id, NO_EVENT);
}

void ordering_begin(Ordering *ordering, RunId first, RunId second)
{
    begin_marking(ordering, false, first, second);
}

/* Breadth first, and no further than it must, since the answer is mostly near. */
__attribute__((flatten)) static bool reaches(Ordering *ordering, uint32_t node)
{
    Tracing t = marking(ordering);
    const uint32_t *mark = &t.marks[node];
    uint32_t done = ordering->done;
    while (*mark != t.epoch && done < ordering->work.count)
        add_predecessors(&t, ordering->work.at[done++]);
    ordering->steps += done - ordering->done;
    ordering->done = done;
    return *mark == t.epoch;
}

bool ordering_reaches(Ordering *ordering, RunId id)
{
    return reaches(ordering, node_for(id, ROLE_EVENT));
}

bool ordering_reaches_all_up_to(Ordering *ordering, RunId id)
{
    return reaches(ordering, node_for(id, ROLE_ALL));
}

/* Returns a node on a cycle, or NO_ID. */
static uint32_t find_cycle(Ordering *ordering, EdgeSet edges, bool is_reference)
{
    const uint32_t leaving = 1U << 31;
    Tracing t = begin(ordering, edges, is_reference);
    uint32_t *marks = ordering->marks.at;
    for (uint32_t id = ordering->graph->events.count; id-- > 0;)
        add(&t, (RunId)id, ROLE_EVENT);
    while (ordering->work.count > 0) {
        uint32_t node = VEC_POP(ordering->work);
        if (node & leaving) {
            marks[node ^ leaving] = ordering->epoch;
        } else if (marks[node] == ordering->epoch - 1) {
            return node;
        } else if (marks[node] != ordering->epoch) {
            marks[node] = ordering->epoch - 1;
            ordering->steps++;
            VEC_PUSH(ordering->work, node | leaving);
            add_predecessors(&t, node);
        }
    }
    return NO_ID;
}

bool ordering_allows(Ordering *ordering, bool is_reference)
{
    return find_cycle(ordering,
                      is_reference || ordering_is_global(ordering) ? EDGES_GLOBAL
                                                                   : EDGES_PROPAGATION,
                      is_reference) == NO_ID;
}

/* The events on a shortest way from the node back to itself, in order. A set costs nothing to pass.
 */
static IdVec cycle_through(Ordering *ordering, uint32_t start)
{
    IdVec before = {0}, cycle = {0};
    Tracing t = begin(ordering, EDGES_GLOBAL, true);
    t.out = &before;
    g_autofree uint32_t *leads_to = ids_new_unset(ordering->marks.count);
    g_autoptr(GQueue) queue = g_queue_new();
    g_queue_push_head(queue, GUINT_TO_POINTER(start));
    while (leads_to[start] == NO_ID && !g_queue_is_empty(queue)) {
        uint32_t node = GPOINTER_TO_UINT(g_queue_pop_head(queue));
        before.count = 0;
        ordering->steps++;
        add_predecessors(&t, node);
        VEC_EACH (earlier, before)
            if (leads_to[*earlier] == NO_ID) {
                leads_to[*earlier] = node;
                (*earlier % ROLE_COUNT == ROLE_EVENT ? g_queue_push_tail : g_queue_push_head)(
                    queue, GUINT_TO_POINTER(*earlier));
            }
    }
    for (uint32_t node = leads_to[start]; node != NO_ID;
         node = node == start ? NO_ID : leads_to[node])
        if (node % ROLE_COUNT == ROLE_EVENT)
            VEC_PUSH(cycle, node / ROLE_COUNT);
    VEC_FREE(before);
    return cycle;
}

/* An update that acquires does so by its read, so a cycle that can pass that is easier to follow.
 */
static void enter_updates_by_reads(const RunGraph *graph, IdVec *cycle)
{
    for (uint32_t i = 0; i < cycle->count; i++) {
        const RunEvent *write = &graph->events.at[cycle->at[i]],
                       *next = &graph->events.at[cycle->at[(i + 1) % cycle->count]];
        if (write->kind != RUN_WRITE || !(write->flags & RUN_UPDATES) ||
            next->thread != write->thread)
            continue;
        RunId read = run_graph_at(graph, write->thread, write->index - 1U);
        if (graph->events.at[read].from == cycle->at[(i + cycle->count - 1) % cycle->count])
            cycle->at[i] = read;
    }
}

IdVec ordering_find_cycle(Ordering *ordering)
{
    uint32_t start = find_cycle(ordering, EDGES_GLOBAL, true);
    IdVec first = start == NO_ID ? (IdVec){0} : cycle_through(ordering, start), best = {0};
    VEC_EACH (id, first) {
        IdVec cycle = cycle_through(ordering, node_for((RunId)*id, ROLE_EVENT));
        if (best.count == 0 || cycle.count < best.count) {
            IdVec worse = best;
            best = cycle;
            cycle = worse;
        }
        VEC_FREE(cycle);
    }
    VEC_FREE(first);
    enter_updates_by_reads(ordering->graph, &best);
    return best;
}

void ordering_clear(Ordering *ordering)
{
    VEC_FREE(ordering->marks);
    VEC_FREE(ordering->work);
}
