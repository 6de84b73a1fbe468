#include "analyzer/spins.h"

enum {
    MAX_STEPS = 48, /* through the computation of one condition */
    MAX_IDLE_STEPS = 64,
    MAX_GETTER_DEPTH = 3,
};

typedef struct {
    Events *events;
    Conflicts *conflicts;
    const Body *body;
    BodyId id;
    LoopId loop;
    unsigned steps;
    bool may_lock; /* and still count as idle */
    IdVec loads;   /* events that the condition at hand reads */
    IdVec spun;
} Spins;

/* Collects the loads whose values a function returns, as they are or compared with something. */
static void collect_returned(Spins *s, BodyId id, VarId var, unsigned depth)
{
    const Body *body = events_code(s->events)->bodies.at[id];
    const Node *node = body_definition(body, var);
    if (!node || depth > MAX_GETTER_DEPTH)
        return;
    EventId load =
        node->op == OP_LOAD ? event_at(s->events, (Spot){id, body->definition[var]}) : NO_ID;
    if (load != NO_ID)
        VEC_PUSH(s->loads, load);
    if (node->op == OP_ARITH)
        collect_returned(s, id, node->a, depth + 1);
    if (node->op == OP_PHI)
        VEC_EACH (operand, body_extra(body, node))
            collect_returned(s, id, *operand, depth + 1);
}

/* A getter is a function that does nothing but load. */
static bool calls_getter(Spins *s, NodeId call)
{
    const Calls *calls = s->events->locations->calls;
    Slice edges = calls_at(calls, (Spot){s->id, call});
    for (uint32_t i = 0; i < edges.count; i++) {
        BodyId callee = calls->pt->calls.at[edges.first + i].callee;
        Slice span = s->events->of_body[callee];
        for (EventId id = span.first; id < span.first + span.count; id++)
            if (s->events->all.at[id].kind != EVENT_LOAD)
                return false;
        collect_returned(s, callee, events_code(s->events)->bodies.at[callee]->result, 0);
    }
    return true;
}

/* Whether only another thread can change the value from one round of the loop to the next. */
static bool only_waits(Spins *s, VarId var, bool is_address)
{
    const Node *node = body_definition(s->body, var);
    NodeId at = !node ? NO_ID : node->op == OP_PHI ? node->detail : s->body->definition[var];
    if (!node || node->op == OP_CONST || node->op == OP_OBJECT)
        return true;
    if (!body_in_loop(s->body, at, s->loop))
        return true;
    if (s->steps++ >= MAX_STEPS)
        return false;
    if (node->op == OP_CALL)
        return !is_address && calls_getter(s, at);
    if (node->op == OP_LOAD) {
        EventId load = event_at(s->events, (Spot){s->id, at});
        if (load != NO_ID && !is_address)
            VEC_PUSH(s->loads, load);
        return only_waits(s, node->a, true);
    }
    bool computes = node->op == OP_ARITH || node->op == OP_PHI || node->op == OP_MEMBER ||
                    node->op == OP_ARRAY || node->op == OP_INDEX;
    VEC_EACH (operand, body_extra(s->body, node))
        computes = computes && only_waits(s, *operand, is_address);
    return computes && only_waits(s, node->a, is_address) && only_waits(s, node->b, is_address);
}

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

static bool callee_writes(const Spins *s, const Event *load)
{
    const Calls *calls = s->events->locations->calls;
    bool *is_called = g_new0(bool, calls->callees.count);
    for (uint32_t at = calls_at(calls, (Spot){s->id, ENTRY_NODE}).first;
         at < calls->pt->calls.count; at++) {
        const CallEdge *call = &calls->pt->calls.at[at];
        if (call->caller.body != s->id)
            break;
        is_called[call->callee] |= s->body->nodes.at[call->caller.node].op == OP_CALL &&
                                   body_in_loop(s->body, call->caller.node, s->loop);
    }
    graph_spread(&calls->callees, is_called);
    bool writes = false;
    VEC_EACH (event, s->events->all)
        writes =
            writes || (is_called[event->spot.body] && event_writes(event) &&
                       event->role == ROLE_WRITTEN && is_same_variable(s->events, event, load));
    g_free(is_called);
    return writes;
}

/* A loop that writes the variable is counting, and one that takes a lock is reading under it. */
static bool loop_does_more(const Spins *s, const Event *load)
{
    Slice span = s->events->of_body[s->id];
    for (EventId id = span.first; id < span.first + span.count; id++) {
        const Event *event = &s->events->all.at[id];
        if (!body_in_loop(s->body, event->spot.node, s->loop))
            continue;
        bool takes_lock = (event->kind == EVENT_UPDATE && order_acquires(event->order)) ||
                          event->kind == EVENT_LOCK;
        if ((takes_lock && (load->spot.body != s->id ||
                            body_dominates(s->body, event->spot.node, load->spot.node))) ||
            (event_writes(event) && events_share_address(s->events, event, load)))
            return true;
    }
    return callee_writes(s, load);
}

/* As in `while (got < wanted) if (pop()) got++;`, where some way round leaves the counter alone. */
static bool tests_idle_counter(const Body *body, const Node *branch)
{
    const Node *test = body_definition(body, branch->a);
    const Node *counter = test && test->op == OP_ARITH ? body_definition(body, test->a) : NULL;
    if (!counter || counter->op != OP_PHI)
        return false;
    VEC_EACH (value, body_extra(body, counter)) {
        const Node *merged = body_definition(body, *value);
        Members choices = merged && merged->op == OP_PHI && merged != counter
                              ? body_extra(body, merged)
                              : (Members){value, 1};
        VEC_EACH (choice, choices)
            if (*choice == counter->dest)
                return true;
    }
    return false;
}

static bool is_idle_event(const Spins *s, const Event *event)
{
    bool is_locking = event->kind == EVENT_LOCK || event->kind == EVENT_UNLOCK;
    return event->kind == EVENT_LOAD || event->kind == EVENT_FENCE || (is_locking && s->may_lock);
}

/* Whether the way from `id` leads back to the branch through nothing but waiting. */
static bool idles(Spins *s, NodeId id, NodeId branch, unsigned *steps)
{
    for (; id != NO_ID && id != branch && *steps < MAX_IDLE_STEPS;
         id = s->body->nodes.at[id].next) {
        const Node *node = &s->body->nodes.at[id];
        EventId event = event_at(s->events, (Spot){s->id, id});
        *steps += node->op != OP_SITE && node->op != OP_NOP;
        if (!body_in_loop(s->body, id, s->loop) || node->op == OP_CALL ||
            (event != NO_ID && !is_idle_event(s, &s->events->all.at[event])))
            return false;
        if (node->op == OP_BRANCH && !tests_idle_counter(s->body, node) &&
            !only_waits(s, node->a, true))
            return false;
        if (node->other != NO_ID && idles(s, node->other, branch, steps))
            return true;
        *steps += node->next <= id;
    }
    return id == branch;
}

static bool side_idles(Spins *s, NodeId side, NodeId branch)
{
    unsigned steps = 0;
    s->steps = 0;
    return idles(s, side, branch, &steps);
}

static bool one_side_idles(Spins *s, NodeId id, bool may_lock)
{
    const Node *branch = &s->body->nodes.at[id];
    s->may_lock = may_lock;
    return side_idles(s, branch->next, id) != side_idles(s, branch->other, id);
}

static bool some_store_lacks_lock(const Spins *s, const Event *load)
{
    uint32_t signature = conflicts_group(s->conflicts, load->group)->signature;
    VEC_EACH (event, s->events->all)
        if (load->unique != NO_ID && event->unique == load->unique && event->kind == EVENT_STORE &&
            event->group != NO_ID && !event->is_fresh &&
            conflicts_link_either_way(s->conflicts, signature,
                                      conflicts_group(s->conflicts, event->group)->signature))
            return true;
    return false;
}

static bool is_spun_on(Spins *s, const Event *load, NodeId id)
{
    const Node *branch = &s->body->nodes.at[id];
    if (load->guards != EMPTY_SET)
        return one_side_idles(s, id, true) && some_store_lacks_lock(s, load);
    bool is_idle = one_side_idles(s, id, false);
    bool ends_loop = !body_in_loop(s->body, branch->next, s->loop) ||
                     !body_in_loop(s->body, branch->other, s->loop);
    return (is_idle && load->unique != NO_ID) ||
           ((is_idle || ends_loop) && !loop_does_more(s, load));
}

static void inspect_branch(Spins *s, NodeId id)
{
    const Node *branch = &s->body->nodes.at[id];
    s->loop = s->body->loop[id];
    s->steps = 0;
    s->loads.count = 0;
    if (branch->op != OP_BRANCH || s->loop == NO_ID || !only_waits(s, branch->a, false))
        return;
    VEC_EACH (load, s->loads) {
        const Event *event = &s->events->all.at[*load];
        if (event->group != NO_ID && !event->is_marked && is_spun_on(s, event, id))
            VEC_PUSH(s->spun, *load);
    }
}

void mark_spun_variables(Conflicts *conflicts)
{
    Events *events = conflicts->events;
    const Code *code = events_code(events);
    Spins s = {.events = events, .conflicts = conflicts};
    for (s.id = 0; s.id < code->bodies.count; s.id++) {
        s.body = code->bodies.at[s.id];
        for (NodeId node = 0; events->of_body[s.id].count > 0 && node < s.body->flow_count; node++)
            inspect_branch(&s, node);
    }
    VEC_EACH (id, s.spun) {
        const Event *spun = &events->all.at[*id];
        if (!spun->is_marked)
            VEC_EACH (event, events->all)
                event->is_marked |= event->group != NO_ID && is_same_variable(events, event, spun);
    }
    VEC_FREE(s.loads);
    VEC_FREE(s.spun);
}
