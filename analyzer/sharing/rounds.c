#include "analyzer/sharing/rounds.h"

static bool is_inside(const Round *r, NodeId node)
{
    return node != NO_ID && body_in_loop(r->body, node, r->loop);
}

static NodeId header_of(const Round *r)
{
    return r->body->loops.at[r->loop].header;
}

/* NULL for a value that is the same in every round. */
static const Node *definition_inside(const Round *r, VarId var)
{
    const Node *node = body_definition(r->body, var);
    return node && is_inside(r, node->op == OP_PHI ? node->detail : r->body->definition[var])
               ? node
               : NULL;
}

static void push_operands(const Body *body, const Node *node, IdVec *work)
{
    VEC_PUSH(*work, node->a);
    VEC_PUSH(*work, node->b);
    if (node->op == OP_PHI)
        VEC_EACH (operand, body_extra(body, node))
            VEC_PUSH(*work, *operand);
}

/* Whether the value is computed from one that an earlier round has left behind. */
static bool is_carried_over(const Round *r, VarId var)
{
    IdVec work = {0};
    IntMap seen = {0};
    bool is_carried = false;
    for (VEC_PUSH(work, var); work.count > 0 && !is_carried;) {
        const Node *node = definition_inside(r, VEC_POP(work));
        if (!node || !intmap_add(&seen, node->dest))
            continue;
        is_carried = node->op == OP_PHI && node->detail == header_of(r);
        push_operands(r->body, node, &work);
    }
    VEC_FREE(work);
    intmap_clear(&seen);
    return is_carried;
}

/* Whether a variable of the loop, given this value, differs from the last round's. */
static bool is_progress(const Round *r, const Node *variable, VarId value)
{
    int64_t first = 0;
    int64_t constant = 0;
    if (!body_constant(r->body, value, &constant))
        return is_carried_over(r, value);
    return !body_constant(r->body, body_extra(r->body, variable).at[0], &first) ||
           first != constant;
}

/* Notes the edges on which a variable of the loop gets a new value. */
static void follow_variable(Round *r, const Node *variable)
{
    IdVec phis = {0};
    IntMap seen = {0};
    intmap_add(&seen, variable->dest);
    for (VEC_PUSH(phis, variable->dest); phis.count > 0;) {
        const Node *phi = body_definition(r->body, VEC_POP(phis));
        Members from = graph_next(&r->body->predecessors, phi->detail);
        Members values = body_extra(r->body, phi);
        for (uint32_t i = 0; i < values.count; i++) {
            const Node *source = definition_inside(r, values.at[i]);
            bool passes_on = source && source->op == OP_PHI &&
                             (source == variable || source->detail != header_of(r));
            if (passes_on && intmap_add(&seen, source->dest))
                VEC_PUSH(phis, source->dest);
            else if (!passes_on && is_progress(r, variable, values.at[i]))
                intmap_add(&r->changes, key_of(from.at[i], phi->detail));
        }
    }
    VEC_FREE(phis);
    intmap_clear(&seen);
}

/* A getter does nothing but load, and its result stands for all that it loads. */
static bool follow_getter(Round *r, NodeId call, bool is_tested)
{
    const Events *events = r->variables->events;
    const Calls *calls = events->locations->calls;
    Slice edges = calls_at(calls, (Spot){r->id, call});
    for (uint32_t i = 0; i < edges.count; i++) {
        BodyId callee = calls->pt->calls.at[edges.first + i].callee;
        Slice span = events->of_body[callee];
        if (r->variables->has_effects[callee])
            return false;
        for (EventId id = span.first; is_tested && id < span.first + span.count; id++)
            if (!events_code(events)->bodies.at[callee]->repeats[events->all.at[id].spot.node])
                VEC_PUSH(r->tested, id);
    }
    return true;
}

static void follow_node(Round *r, const Node *node, bool is_tested)
{
    NodeId at = r->body->definition[node->dest];
    bool is_input = node->op == OP_UNKNOWN && (node->variant == UNKNOWN_RESULT || node->imm);
    if (node->op == OP_PHI && node->detail == header_of(r)) {
        follow_variable(r, node);
    } else if (node->op == OP_LOAD) {
        EventId event = event_at(r->variables->events, (Spot){r->id, at});
        VEC_PUSH(r->loads, at);
        if (is_tested && event != NO_ID)
            VEC_PUSH(r->tested, event);
    } else if (is_input || node->op == OP_UPDATE || node->op == OP_ALLOCATE ||
               (node->op == OP_CALL && !follow_getter(r, at, is_tested))) {
        intmap_add(&r->changes, key_of(at, at));
    }
}

static void follow_values(Round *r, IdVec *work, IdVec *addresses, bool are_tested)
{
    while (work->count > 0) {
        const Node *node = definition_inside(r, VEC_POP(*work));
        if (!node || !intmap_add(&r->values, node->dest))
            continue;
        follow_node(r, node, are_tested);
        push_operands(r->body, node, node->op == OP_LOAD ? addresses : work);
        if (node->op == OP_CALL)
            VEC_EACH (argument, body_extra(r->body, node))
                VEC_PUSH(*addresses, *argument);
    }
}

static void follow_branch(Round *r, NodeId branch, bool is_tested)
{
    IdVec values = {0};
    IdVec addresses = {0};
    VEC_PUSH(values, r->body->nodes.at[branch].a);
    follow_values(r, &values, &addresses, is_tested);
    follow_values(r, &addresses, &addresses, false);
    VEC_FREE(values);
    VEC_FREE(addresses);
}

void round_begin(Round *r, LoopId loop, NodeId branch)
{
    r->loop = loop;
    r->tested.count = r->loads.count = 0;
    intmap_reset(&r->values);
    intmap_reset(&r->changes);
    follow_branch(r, branch, true);
}

static bool aborts(const Body *body, NodeId id)
{
    while (body->nodes.at[id].other == NO_ID && body->nodes.at[id].next != NO_ID &&
           body->nodes.at[id].next > id)
        id = body->nodes.at[id].next;
    return id != body->exit && body->nodes.at[id].next == NO_ID;
}

bool round_ends_at(const Round *r, NodeId branch)
{
    const Node *node = &r->body->nodes.at[branch];
    NodeId side = is_inside(r, node->next) ? node->other : node->next;
    return side != NO_ID && !is_inside(r, side) && !aborts(r->body, side);
}

void round_add_branches(Round *r, bool only_exits)
{
    for (NodeId id = header_of(r); id < r->body->flow_count; id++)
        if (r->body->nodes.at[id].op == OP_BRANCH && is_inside(r, id) &&
            (!only_exits || round_ends_at(r, id)))
            follow_branch(r, id, false);
}

/* Whether the node writes, or calls anything but a getter. */
static bool works(const Round *r, const Node *node)
{
    return node->op == OP_CALL ? intmap_get(&r->values, node->dest) == NO_ID
                               : node_makes_access(node) && node->op != OP_LOAD;
}

static bool writes_input(Round *r, NodeId id)
{
    for (uint32_t i = 0; works(r, &r->body->nodes.at[id]) && i < r->loads.count; i++)
        if (spot_changes_variable(r->variables, (Spot){r->id, id}, r->loads.at[i]))
            return true;
    return false;
}

static bool is_barred(Round *r, NodeId id, bool may_work)
{
    return intmap_get(&r->changes, key_of(id, id)) != NO_ID ||
           (may_work ? writes_input(r, id) : works(r, &r->body->nodes.at[id]));
}

/* Whether a way that changes nothing leads on from one node to another, not through the head. */
static bool leads_to(Round *r, NodeId start, NodeId end, bool may_work)
{
    IdVec work = {0};
    bool is_found = false;
    intmap_reset(&r->visited);
    for (VEC_PUSH(work, start); work.count > 0 && !is_found;) {
        NodeId from = VEC_POP(work);
        NodeId successors[] = {r->body->nodes.at[from].next, r->body->nodes.at[from].other};
        for (size_t i = 0; i < G_N_ELEMENTS(successors); i++) {
            NodeId to = successors[i];
            if (!is_inside(r, to) || intmap_get(&r->changes, key_of(from, to)) != NO_ID ||
                !intmap_add(&r->visited, to) || is_barred(r, to, may_work))
                continue;
            is_found |= to == end;
            if (to != header_of(r))
                VEC_PUSH(work, to);
        }
    }
    VEC_FREE(work);
    return is_found;
}

bool round_is_possible(Round *r, NodeId branch, bool may_work)
{
    return leads_to(r, branch, header_of(r), may_work) &&
           (branch == header_of(r) || leads_to(r, header_of(r), branch, may_work));
}

void round_clear(Round *r)
{
    VEC_FREE(r->tested);
    VEC_FREE(r->loads);
    intmap_clear(&r->values);
    intmap_clear(&r->changes);
    intmap_clear(&r->visited);
}

bool round_may_change(Round *r)
{
    for (NodeId id = header_of(r); id < r->body->flow_count; id++)
        if (is_inside(r, id) && writes_input(r, id))
            return true;
    return r->changes.count > 0;
}
