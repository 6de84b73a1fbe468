#include "analyzer/spins.h"

#include "analyzer/counted_loop.h"
#include "analyzer/waiting.h"

/* May-alias alone would mark half of a program whose heap is one big arena. */
static bool is_same_variable(Events *events, const Event *event, const Event *spun)
{
    if (!event_is_access(event) ||
        !locations_may_meet(events->locations, event->locations, spun->locations))
        return false;
    const char *name = event_access(events, event)->name.variable;
    const char *spun_name = event_access(events, spun)->name.variable;
    return name && spun_name ? g_str_equal(name, spun_name) : event->locations == spun->locations;
}

static bool callee_writes(const Waiting *w, const Event *load)
{
    const Calls *calls = w->events->locations->calls;
    bool *is_called = g_new0(bool, calls->callees.count);
    for (uint32_t at = calls_at(calls, (Spot){w->id, ENTRY_NODE}).first;
         at < calls->pt->calls.count; at++) {
        const CallEdge *call = &calls->pt->calls.at[at];
        if (call->caller.body != w->id)
            break;
        is_called[call->callee] |= w->body->nodes.at[call->caller.node].op == OP_CALL &&
                                   body_in_loop(w->body, call->caller.node, w->loop);
    }
    graph_spread(&calls->callees, is_called);
    bool writes = false;
    VEC_EACH (event, w->events->all)
        writes =
            writes || (is_called[event->spot.body] && event_writes(event) &&
                       event->role == ROLE_WRITTEN && is_same_variable(w->events, event, load));
    g_free(is_called);
    return writes;
}

/* Whether the event may be what lets a later load see another thread's write without a race. */
static bool may_hand_over(const Waiting *w, const Event *event)
{
    if (event->kind == EVENT_LOCK || event->kind == EVENT_WAIT || event->kind == EVENT_BARRIER)
        return event->means != SYNC_BY_KERNEL;
    bool is_awaited = event->kind == EVENT_LOAD && w->body->loop[event->spot.node] != w->loop;
    return order_acquires(event->order) && (event->kind == EVENT_UPDATE || is_awaited);
}

/* A loop that writes the variable is counting, and one that first synchronises is not racing. */
static bool loop_does_more(const Waiting *w, const Event *load)
{
    Slice span = w->events->of_body[w->id];
    for (EventId id = span.first; id < span.first + span.count; id++) {
        const Event *event = &w->events->all.at[id];
        if (!body_in_loop(w->body, event->spot.node, w->loop))
            continue;
        LoopId inner = w->body->loop[event->spot.node];
        NodeId start = inner == w->loop ? event->spot.node : w->body->loops.at[inner].header;
        bool comes_first =
            load->spot.body != w->id || body_dominates(w->body, start, load->spot.node);
        if ((comes_first && may_hand_over(w, event)) ||
            (event_writes(event) && events_share_address(w->events, event, load)))
            return true;
    }
    return callee_writes(w, load);
}

/* Whether the load is under a lock that the loop lets go of and takes again. */
static bool loop_waits_for_condition(const Waiting *w)
{
    Slice span = w->events->of_body[w->id];
    for (EventId id = span.first; id < span.first + span.count; id++) {
        const Event *event = &w->events->all.at[id];
        if ((event->kind == EVENT_LOCK || event->kind == EVENT_UNLOCK) &&
            body_in_loop(w->body, event->spot.node, w->loop))
            return event->kind == EVENT_UNLOCK;
    }
    return false;
}

/* What the stores to a polled variable say of it. */
typedef struct {
    bool is_raced;  /* one of them, to the very same location, may run at the same time */
    bool is_flag;   /* they store constants, and some thread that does so never polls it here */
    bool is_locked; /* a thread that races with the load does know to take a lock */
} Writers;

static Writers find_writers(Conflicts *c, const Event *load)
{
    Events *events = c->events;
    Sets *sets = events_sets(events);
    const SetId *runners = events->locations->calls->threads;
    SetId racing = EMPTY_SET;
    SetId locking = EMPTY_SET;
    bool are_constant = true;
    VEC_EACH (event, events->all) {
        if (!event_writes(event) || event->is_fresh || !event_is_scalar(events, event) ||
            !is_same_variable(events, event, load))
            continue;
        int64_t value = 0;
        if (event->holds_lock)
            locking = set_union(sets, locking, runners[event->spot.body]);
        if (event->group == NO_ID ||
            !conflicts_link_either_way(c, conflicts_group(c, load->group)->signature,
                                       conflicts_group(c, event->group)->signature))
            continue;
        racing = set_union(sets, racing, runners[event->spot.body]);
        are_constant &=
            event->kind == EVENT_STORE &&
            body_constant(event_body(events, event), event_node(events, event)->b, &value);
    }
    return (Writers){racing != EMPTY_SET && load->unique != NO_ID,
                     are_constant &&
                         set_difference(sets, racing, runners[load->spot.body]) != EMPTY_SET,
                     set_intersection(sets, racing, locking) != EMPTY_SET};
}

/* As a failed assertion does. */
static bool aborts(const Body *body, NodeId id)
{
    while (body->nodes.at[id].other == NO_ID && body->nodes.at[id].next != NO_ID &&
           body->nodes.at[id].next > id)
        id = body->nodes.at[id].next;
    return id != body->exit && body->nodes.at[id].next == NO_ID;
}

static bool leaves_loop(const Body *body, NodeId id)
{
    const Node *branch = &body->nodes.at[id];
    NodeId side = body_in_loop(body, branch->next, body->loop[id]) ? branch->other : branch->next;
    return !body_in_loop(body, side, body->loop[id]) && !aborts(body, side);
}

/* The less sure the race is, the more plainly the loop has to wait. Most loops that test shared
 * memory and then stop are only checking for errors. */
static bool is_spun_on(Waiting *w, Conflicts *c, const Event *load, NodeId branch)
{
    bool ends_loop = leaves_loop(w->body, branch) && w->counters.count == 0;
    CountedLoop counted;
    if (w->loop != w->body->loop[branch]) /* a scan of many flags, again and again */
        return !loop_is_counted(w->body, w->loop, &counted) && w->counters.count == 0 &&
               loop_only_looks(w, false) && find_writers(c, load).is_flag;
    bool may_idle = count_idle_sides(w, branch, true) > 0;
    if (!ends_loop && !may_idle)
        return false;
    Writers writers = find_writers(c, load);
    if (load->holds_lock || loop_waits_for_condition(w))
        return ends_loop && writers.is_raced && !writers.is_locked && loop_only_looks(w, true);
    bool is_idle = count_idle_sides(w, branch, false) == 1;
    if (is_idle && load->unique != NO_ID)
        return true;
    if (writers.is_raced && (may_idle || (ends_loop && loop_only_looks(w, true))))
        return true;
    bool is_likely = may_idle || writers.is_raced || writers.is_flag;
    return (is_idle || (ends_loop && is_likely)) && !loop_does_more(w, load);
}

static void inspect_in_loop(Waiting *w, Conflicts *c, NodeId branch, IdVec *spun)
{
    if (!condition_waits(w, branch))
        return;
    VEC_EACH (load, w->loads) {
        const Event *event = &w->events->all.at[*load];
        if (event->group != NO_ID && !event->is_marked && is_spun_on(w, c, event, branch))
            VEC_PUSH(*spun, *load);
    }
}

static void inspect_branch(Waiting *w, Conflicts *c, NodeId branch, IdVec *spun)
{
    inspect_in_loop(w, c, branch, spun);
    bool scans = w->counters.count > 0;
    w->loop = w->body->loops.at[w->loop].parent;
    if (scans)
        inspect_in_loop(w, c, branch, spun);
}

/* A loop that only reads and sleeps waits for all that it reads, however it then tests that. */
static void inspect_sleeping_loop(Waiting *w, IdVec *spun)
{
    Slice span = w->events->of_body[w->id];
    if (!loop_looks_in_silence(w))
        return;
    for (EventId id = span.first; id < span.first + span.count; id++) {
        const Event *event = &w->events->all.at[id];
        if (event->kind == EVENT_LOAD && event->group != NO_ID && !event->holds_lock &&
            body_in_loop(w->body, event->spot.node, w->loop))
            VEC_PUSH(*spun, id);
    }
}

static void inspect_body(Waiting *w, Conflicts *c, IdVec *spun)
{
    for (NodeId id = 0; id < w->body->flow_count; id++) {
        w->loop = w->body->loop[id];
        if (w->loop != NO_ID && w->body->nodes.at[id].op == OP_BRANCH)
            inspect_branch(w, c, id, spun);
        else if (w->loop != NO_ID && w->body->nodes.at[id].op == OP_PAUSE)
            inspect_sleeping_loop(w, spun);
    }
}

void mark_spun_variables(Conflicts *conflicts)
{
    Events *events = conflicts->events;
    const Code *code = events_code(events);
    Waiting w = {.events = events};
    IdVec spun = {0};
    for (w.id = 0; w.id < code->bodies.count; w.id++) {
        w.body = code->bodies.at[w.id];
        if (events->of_body[w.id].count > 0)
            inspect_body(&w, conflicts, &spun);
    }
    VEC_EACH (id, spun) {
        const Event *load = &events->all.at[*id];
        if (!load->is_marked)
            VEC_EACH (event, events->all)
                event->is_marked |= event->group != NO_ID && is_same_variable(events, event, load);
    }
    waiting_clear(&w);
    VEC_FREE(spun);
}
