#include "analyzer/waiting.h"

#include "alias/address.h"

enum {
    MAX_STEPS = 48, /* through the computation of one condition */
    MAX_IDLE_STEPS = 64,
    MAX_GETTER_DEPTH = 3,
    MAX_PHIS = 8,
};

/* Collects the loads whose values a function returns, as they are or compared with something. */
static void collect_returned(Waiting *w, BodyId id, VarId var, unsigned depth)
{
    const Body *body = events_code(w->events)->bodies.at[id];
    const Node *node = body_definition(body, var);
    if (!node || depth > MAX_GETTER_DEPTH)
        return;
    EventId load =
        node->op == OP_LOAD ? event_at(w->events, (Spot){id, body->definition[var]}) : NO_ID;
    if (load != NO_ID)
        VEC_PUSH(w->loads, load);
    if (node->op == OP_ARITH) {
        collect_returned(w, id, node->a, depth + 1);
        collect_returned(w, id, node->b, depth + 1);
    }
    if (node->op == OP_PHI)
        VEC_EACH (operand, body_extra(body, node))
            collect_returned(w, id, *operand, depth + 1);
}

/* A getter is a function that does nothing but load. */
static bool calls_getter(Waiting *w, NodeId call)
{
    const Calls *calls = w->events->locations->calls;
    Slice edges = calls_at(calls, (Spot){w->id, call});
    for (uint32_t i = 0; i < edges.count; i++) {
        BodyId callee = calls->pt->calls.at[edges.first + i].callee;
        Slice span = w->events->of_body[callee];
        for (EventId id = span.first; id < span.first + span.count; id++)
            if (w->events->all.at[id].kind != EVENT_LOAD)
                return false;
        collect_returned(w, callee, events_code(w->events)->bodies.at[callee]->result, 0);
    }
    return true;
}

static bool only_waits(Waiting *w, VarId var, bool is_address);

/* An inner loop does the same each time, if what it starts from and reads is the same. */
static bool operands_only_wait(Waiting *w, const Node *phi, bool is_address)
{
    VEC_EACH (open, w->open_phis)
        if (*open == phi->dest)
            return phi->detail != w->body->loops.at[w->loop].header;
    bool waits = true;
    VEC_PUSH(w->open_phis, phi->dest);
    VEC_EACH (operand, body_extra(w->body, phi))
        waits = waits && only_waits(w, *operand, is_address);
    w->open_phis.count--;
    return waits;
}

/* A variable of the loop that is not loaded anew each round is a counter. */
static bool phi_only_waits(Waiting *w, const Node *phi, bool is_address)
{
    uint32_t loads = w->loads.count;
    if (operands_only_wait(w, phi, is_address))
        return true;
    if (phi->detail != w->body->loops.at[w->loop].header)
        return false;
    VEC_EACH (open, w->open_phis)
        if (w->body->anchor[*open] == phi->detail)
            return false;
    w->loads.count = loads;
    VEC_PUSH(w->counters, phi->dest);
    return true;
}

/* The IR keeps no floating-point constants. */
static bool is_literal(const Body *body, VarId var)
{
    const Node *node = body_definition(body, var);
    return node && node->op == OP_UNKNOWN && node->arith != UNKNOWN_RESULT;
}

/* Whether only another thread can change the value from one round of the loop to the next. */
static bool only_waits(Waiting *w, VarId var, bool is_address)
{
    const Node *node = body_definition(w->body, var);
    NodeId at = !node ? NO_ID : node->op == OP_PHI ? node->detail : w->body->definition[var];
    if (!node || node->op == OP_CONST || node->op == OP_OBJECT)
        return true;
    if (!body_in_loop(w->body, at, w->loop))
        return true;
    if (w->steps++ >= MAX_STEPS)
        return false;
    if (node->op == OP_CALL)
        return !is_address && calls_getter(w, at);
    if (node->op == OP_LOAD) {
        EventId load = event_at(w->events, (Spot){w->id, at});
        if (load != NO_ID)
            w->tested =
                set_union(events_sets(w->events), w->tested, w->events->all.at[load].locations);
        if (load != NO_ID && !is_address)
            VEC_PUSH(w->loads, load);
        return only_waits(w, node->a, true);
    }
    if (node->op == OP_PHI)
        return phi_only_waits(w, node, is_address);
    if (node->op == OP_ARITH && node->arith == ARITH_OPAQUE)
        return (is_literal(w->body, node->a) || only_waits(w, node->a, is_address)) &&
               (is_literal(w->body, node->b) || only_waits(w, node->b, is_address));
    bool computes = node->op == OP_ARITH || node->op == OP_MEMBER || node->op == OP_ARRAY ||
                    node->op == OP_INDEX;
    return computes && only_waits(w, node->a, is_address) && only_waits(w, node->b, is_address);
}

bool condition_waits(Waiting *w, NodeId branch)
{
    w->steps = w->loads.count = w->counters.count = 0;
    return w->loop != NO_ID && only_waits(w, w->body->nodes.at[branch].a, false);
}

static bool only_looks(const Event *event)
{
    return event->kind == EVENT_LOAD || event->kind == EVENT_FENCE ||
           event->means == SYNC_BY_KERNEL;
}

/* A walk from one side of a branch round to the branch again. */
typedef struct {
    NodeId branch;
    bool may_work;
    unsigned steps;
    EdgeVec path; /* the edges taken so far */
} Round;

static bool is_idle(Waiting *w, const Round *round, NodeId id, SetId *written)
{
    const Node *node = &w->body->nodes.at[id];
    EventId at = event_at(w->events, (Spot){w->id, id});
    w->steps = 0;
    if (node->op == OP_BRANCH)
        return only_waits(w, node->a, true);
    if (at == NO_ID) /* we cannot tell what a write to private memory changes */
        return node->op != OP_CALL && (!node_makes_access(node) || node->op == OP_LOAD);
    const Event *event = &w->events->all.at[at];
    if (!round->may_work || !event_is_access(event))
        return only_looks(event);
    if (event_writes(event))
        *written = set_union(events_sets(w->events), *written, event->locations);
    return !order_acquires(event->order);
}

/* The value that the path gives to a phi; the same variable for any other. */
static VarId value_on_path(const Body *body, const Round *round, VarId var)
{
    const Node *phi = body_definition(body, var);
    Members from =
        phi && phi->op == OP_PHI ? graph_next(&body->predecessors, phi->detail) : (Members){0};
    VEC_EACH (edge, round->path)
        for (uint32_t i = 0; i < from.count && edge->to == phi->detail; i++)
            if (from.at[i] == edge->from)
                return body->operands.at[phi->extra.first + i];
    return var;
}

/* As in `while (got < wanted) if (pop()) got++;`, on the way round that leaves `got` alone. */
static bool counters_stay(const Waiting *w, const Round *round)
{
    VEC_EACH (counter, w->counters) {
        VarId value = value_on_path(w->body, round, *counter);
        for (unsigned steps = 0;
             steps < MAX_PHIS && w->body->anchor[value] > w->body->anchor[*counter]; steps++)
            value = value_on_path(w->body, round, value);
        if (value != *counter)
            return false;
    }
    return true;
}

/* The value whose truth takes a branch along the edge, times 2, plus 1 if it is then true. */
static uint64_t outcome_of(const Body *body, Edge edge)
{
    const Node *branch = &body->nodes.at[edge.from];
    bool is_true = edge.to == branch->next;
    VarId subject = value_tested(body, branch->a, &is_true);
    return 2 * (uint64_t)subject + is_true;
}

/* Nothing changes on the way, so one value cannot be true at one branch and false at another. */
static bool is_consistent(const Body *body, const Round *round, Edge edge)
{
    if (body->nodes.at[edge.from].op != OP_BRANCH)
        return true;
    uint64_t opposite = outcome_of(body, edge) ^ 1;
    VEC_EACH (earlier, round->path)
        if (body->nodes.at[earlier->from].op == OP_BRANCH && outcome_of(body, *earlier) == opposite)
            return false;
    return true;
}

static bool idles(Waiting *w, Round *round, Edge edge, SetId written)
{
    if (edge.to == NO_ID || round->steps >= MAX_IDLE_STEPS ||
        round->path.count >= 8 * MAX_IDLE_STEPS || !body_in_loop(w->body, edge.to, w->loop) ||
        !is_consistent(w->body, round, edge))
        return false;
    const Node *node = &w->body->nodes.at[edge.to];
    round->steps += (node->op != OP_SITE && node->op != OP_NOP) || edge.to <= edge.from;
    SetId tested = w->tested;
    uint32_t counters = w->counters.count;
    VEC_PUSH(round->path, edge);
    bool is_found = is_idle(w, round, edge.to, &written);
    if (is_found && edge.to == round->branch)
        is_found = counters_stay(w, round) &&
                   !locations_may_meet(w->events->locations, written, w->tested);
    else if (is_found)
        is_found = idles(w, round, (Edge){edge.to, node->other}, written) ||
                   idles(w, round, (Edge){edge.to, node->next}, written);
    round->path.count--;
    w->tested = tested;
    w->counters.count = counters;
    return is_found;
}

static bool side_idles(Waiting *w, NodeId branch, NodeId side, bool may_work)
{
    Round round = {.branch = branch, .may_work = may_work};
    w->tested = EMPTY_SET;
    bool is_found = idles(w, &round, (Edge){branch, side}, EMPTY_SET);
    VEC_FREE(round.path);
    return is_found;
}

unsigned count_idle_sides(Waiting *w, NodeId branch, bool may_work)
{
    const Node *node = &w->body->nodes.at[branch];
    return (unsigned)side_idles(w, branch, node->next, may_work) +
           side_idles(w, branch, node->other, may_work);
}

bool loop_only_looks(const Waiting *w, bool may_lock)
{
    for (NodeId id = w->body->loops.at[w->loop].header; id < w->body->flow_count; id++) {
        if (!body_in_loop(w->body, id, w->loop))
            continue;
        EventId at = event_at(w->events, (Spot){w->id, id});
        const Event *event = at == NO_ID ? NULL : &w->events->all.at[at];
        bool locks = event && (event->kind == EVENT_LOCK || event->kind == EVENT_UNLOCK);
        if (w->body->nodes.at[id].op == OP_CALL ||
            (event && !only_looks(event) && !(locks && may_lock)))
            return false;
    }
    return true;
}

bool loop_looks_in_silence(const Waiting *w)
{
    for (NodeId id = w->body->loops.at[w->loop].header; id < w->body->flow_count; id++)
        if (w->body->nodes.at[id].op == OP_SYNC && body_in_loop(w->body, id, w->loop))
            return false;
    return loop_only_looks(w, false);
}

void waiting_clear(Waiting *w)
{
    VEC_FREE(w->loads);
    VEC_FREE(w->open_phis);
    VEC_FREE(w->counters);
}
