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
    IdVec open_phis; /* of inner loops, on the way to the value at hand */
    IdVec loads;     /* events that the condition at hand reads */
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

/* As in `while (got < wanted) if (pop()) got++;`, where some way round leaves the counter alone. */
static bool may_stay(const Body *body, const Node *counter)
{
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

static bool only_waits(Spins *s, VarId var, bool is_address);

/* An inner loop does the same each time, if what it starts from and reads is the same. */
static bool phi_only_waits(Spins *s, const Node *phi, bool is_address)
{
    if (phi->detail == s->body->loops.at[s->loop].header && may_stay(s->body, phi))
        return true;
    VEC_EACH (open, s->open_phis)
        if (*open == phi->dest)
            return phi->detail != s->body->loops.at[s->loop].header;
    bool waits = true;
    VEC_PUSH(s->open_phis, phi->dest);
    VEC_EACH (operand, body_extra(s->body, phi))
        waits = waits && only_waits(s, *operand, is_address);
    s->open_phis.count--;
    return waits;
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
    if (node->op == OP_PHI)
        return phi_only_waits(s, node, is_address);
    bool computes = node->op == OP_ARITH || node->op == OP_MEMBER || node->op == OP_ARRAY ||
                    node->op == OP_INDEX;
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

/* Whether the event may be what lets a later load see another thread's write without a race. */
static bool may_hand_over(const Spins *s, const Event *event)
{
    if (event->kind == EVENT_LOCK || event->kind == EVENT_WAIT || event->kind == EVENT_BARRIER)
        return event->means != SYNC_BY_KERNEL;
    bool is_awaited = event->kind == EVENT_LOAD && s->body->loop[event->spot.node] != s->loop;
    return order_acquires(event->order) && (event->kind == EVENT_UPDATE || is_awaited);
}

/* A loop that writes the variable is counting, and one that first synchronises is not racing. */
static bool loop_does_more(const Spins *s, const Event *load)
{
    Slice span = s->events->of_body[s->id];
    for (EventId id = span.first; id < span.first + span.count; id++) {
        const Event *event = &s->events->all.at[id];
        if (!body_in_loop(s->body, event->spot.node, s->loop))
            continue;
        LoopId inner = s->body->loop[event->spot.node];
        NodeId start = inner == s->loop ? event->spot.node : s->body->loops.at[inner].header;
        bool comes_first =
            load->spot.body != s->id || body_dominates(s->body, start, load->spot.node);
        if ((comes_first && may_hand_over(s, event)) ||
            (event_writes(event) && events_share_address(s->events, event, load)))
            return true;
    }
    return callee_writes(s, load);
}

/* A walk from one side of a branch round to the branch again. */
typedef struct {
    const Event *load;
    NodeId branch;
    bool may_work; /* on other memory, and still count as waiting */
    unsigned steps;
} Round;

static bool only_looks(const Event *event)
{
    return event->kind == EVENT_LOAD || event->kind == EVENT_FENCE ||
           event->means == SYNC_BY_KERNEL;
}

static bool is_idle_event(const Spins *s, const Round *round, const Event *event)
{
    if (!round->may_work || !event_is_access(event))
        return only_looks(event);
    return !order_acquires(event->order) &&
           !(event_writes(event) &&
             locations_may_meet(s->events->locations, event->locations, round->load->locations));
}

static bool idles(Spins *s, Round *round, NodeId id)
{
    for (; id != NO_ID && id != round->branch && round->steps < MAX_IDLE_STEPS;
         id = s->body->nodes.at[id].next) {
        const Node *node = &s->body->nodes.at[id];
        EventId event = event_at(s->events, (Spot){s->id, id});
        round->steps += node->op != OP_SITE && node->op != OP_NOP;
        s->steps = 0;
        if (!body_in_loop(s->body, id, s->loop) || node->op == OP_CALL ||
            (event != NO_ID && !is_idle_event(s, round, &s->events->all.at[event])) ||
            (node->op == OP_BRANCH && !only_waits(s, node->a, true)))
            return false;
        if (node->other != NO_ID && idles(s, round, node->other))
            return true;
        round->steps += node->next <= id;
    }
    return id == round->branch;
}

/* From how many sides of the branch a way leads back to it through nothing but waiting. */
static unsigned count_idle_sides(Spins *s, const Event *load, NodeId id, bool may_work)
{
    const Node *branch = &s->body->nodes.at[id];
    return (unsigned)idles(s, &(Round){load, id, may_work, 0}, branch->next) +
           idles(s, &(Round){load, id, may_work, 0}, branch->other);
}

/* Whether a store to the very same location can surely run at the same time. */
static bool surely_races(const Spins *s, const Event *load)
{
    if (load->unique == NO_ID)
        return false;
    uint32_t signature = conflicts_group(s->conflicts, load->group)->signature;
    VEC_EACH (event, s->events->all)
        if (event->unique == load->unique && event->kind == EVENT_STORE && event->group != NO_ID &&
            !event->is_fresh &&
            conflicts_link_either_way(s->conflicts, signature,
                                      conflicts_group(s->conflicts, event->group)->signature))
            return true;
    return false;
}

static bool leaves_loop(const Body *body, NodeId id, LoopId loop)
{
    return !body_in_loop(body, body->nodes.at[id].next, loop) ||
           !body_in_loop(body, body->nodes.at[id].other, loop);
}

static bool loop_only_looks(const Spins *s, bool may_lock)
{
    for (NodeId id = s->body->loops.at[s->loop].header; id < s->body->flow_count; id++) {
        if (!body_in_loop(s->body, id, s->loop))
            continue;
        EventId at = event_at(s->events, (Spot){s->id, id});
        const Event *event = at == NO_ID ? NULL : &s->events->all.at[at];
        bool locks = event && (event->kind == EVENT_LOCK || event->kind == EVENT_UNLOCK);
        if (s->body->nodes.at[id].op == OP_CALL ||
            (event && !only_looks(event) && !(locks && may_lock)))
            return false;
    }
    return true;
}

/* The less sure the conflict is, the more plainly the loop has to wait. */
static bool is_spun_on(Spins *s, const Event *load, NodeId id)
{
    bool ends_loop = leaves_loop(s->body, id, s->body->loop[id]);
    if (s->loop != s->body->loop[id]) /* a scan of many flags, again and again */
        return ends_loop && loop_only_looks(s, false) && count_idle_sides(s, load, id, false) > 0 &&
               !loop_does_more(s, load);
    bool waits = (ends_loop && loop_only_looks(s, true)) ||
                 (!load->holds_lock && count_idle_sides(s, load, id, true) > 0);
    if (waits && surely_races(s, load))
        return true;
    bool is_idle = count_idle_sides(s, load, id, false) == 1;
    return !load->holds_lock && ((is_idle && load->unique != NO_ID) ||
                                 ((is_idle || ends_loop) && !loop_does_more(s, load)));
}

/* Says whether the branch's condition stays the same while the loop goes round by itself. */
static bool inspect_in_loop(Spins *s, NodeId id, LoopId loop)
{
    s->loop = loop;
    s->steps = 0;
    s->loads.count = 0;
    if (loop == NO_ID || !only_waits(s, s->body->nodes.at[id].a, false))
        return false;
    VEC_EACH (load, s->loads) {
        const Event *event = &s->events->all.at[*load];
        if (event->group != NO_ID && !event->is_marked && is_spun_on(s, event, id))
            VEC_PUSH(s->spun, *load);
    }
    return true;
}

static void inspect_branch(Spins *s, NodeId id)
{
    LoopId loop = s->body->loop[id];
    if (s->body->nodes.at[id].op == OP_BRANCH && loop != NO_ID && !inspect_in_loop(s, id, loop))
        inspect_in_loop(s, id, s->body->loops.at[loop].parent);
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
    VEC_FREE(s.open_phis);
    VEC_FREE(s.spun);
}
