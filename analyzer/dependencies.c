#include "analyzer/dependencies.h"

typedef struct {
    const Code *code;
    const Body *body;
    bool *feeds; /* for each variable */
    IdVec work;
} Uses;

static void mark(Uses *u, VarId var)
{
    if (var != NO_ID && !u->feeds[var]) {
        u->feeds[var] = true;
        VEC_PUSH(u->work, var);
    }
}

static void mark_operands(Uses *u, const Node *node)
{
    mark(u, node->a);
    mark(u, node->b);
    VEC_EACH (operand, body_extra(u->body, node))
        mark(u, *operand);
}

static bool only_computes(const Node *node)
{
    return node->op <= OP_INDEX || node->op == OP_PHI || node->op == OP_SITE || node->op == OP_NAME;
}

/* A thread's result is handed over by its exit, which orders everything anyway. */
static bool stores_thread_result(const Uses *u, const Node *node)
{
    const Node *address =
        node->op == OP_STORE && node->detail == NO_ID ? body_definition(u->body, node->a) : NULL;
    return address && address->op == OP_OBJECT &&
           u->code->objects.at[address->detail].kind == OBJECT_THREAD;
}

static void find_uses(Uses *u)
{
    mark(u, u->body->result);
    VEC_EACH (node, u->body->nodes)
        if (!only_computes(node) && !stores_thread_result(u, node))
            mark_operands(u, node);
    while (u->work.count > 0) {
        const Node *definition = body_definition(u->body, VEC_POP(u->work));
        if (definition)
            mark_operands(u, definition);
    }
}

/* The first node from here on that does something; NO_ID if a used value is chosen on the way. */
static NodeId next_effect(const Uses *u, const bool *chooses, NodeId id)
{
    for (NodeId from = ENTRY_NODE; id != NO_ID && id > from; id = u->body->nodes.at[id].next) {
        if (chooses[id])
            return NO_ID;
        if (!only_computes(&u->body->nodes.at[id]) || id == u->body->exit)
            return id;
        from = id;
    }
    return NO_ID;
}

/* The outcome of a compare-exchange is a branch that the IR shows as a choice. */
static bool outcome_matters(const Uses *u, const bool *chooses, NodeId id)
{
    Members from = graph_next(&u->body->predecessors, id);
    const Node *choice = from.count == 1 ? &u->body->nodes.at[from.at[0]] : NULL;
    if (!choice || choice->op != OP_CHOICE ||
        u->body->nodes.at[choice->other].arith != LOAD_OF_FAILED_CAS)
        return false;
    NodeId after_success = next_effect(u, chooses, u->body->nodes.at[choice->next].next);
    return after_success == NO_ID ||
           after_success != next_effect(u, chooses, u->body->nodes.at[choice->other].next);
}

static void find_feeding_loads(Events *events, BodyId id)
{
    const Body *body = events_code(events)->bodies.at[id];
    Uses u = {events_code(events), body, g_new0(bool, body->var_count), {0}};
    find_uses(&u);
    bool *chooses = g_new0(bool, body->flow_count);
    for (NodeId phi = body->flow_count; phi < body->nodes.count; phi++)
        chooses[body->nodes.at[phi].detail] |= u.feeds[body->nodes.at[phi].dest];
    Slice span = events->of_body[id];
    for (Event *event = &events->all.at[span.first];
         event < &events->all.at[span.first] + span.count; event++) {
        const Node *node = event_node(events, event);
        if (event_reads(event))
            event->feeds = node->dest == NO_ID ? node->op == OP_LOAD : u.feeds[node->dest];
        if (event->kind == EVENT_UPDATE || event->kind == EVENT_FAILED_CAS)
            event->feeds |= outcome_matters(&u, chooses, event->spot.node);
    }
    g_free(chooses);
    g_free(u.feeds);
    VEC_FREE(u.work);
}

void find_dependencies(Events *events)
{
    const Locations *l = events->locations;
    Sets *sets = events_sets(events);
    for (BodyId id = 0; id < events_code(events)->bodies.count; id++)
        if (events->of_body[id].count > 0)
            find_feeding_loads(events, id);
    SetId *updaters = g_new0(SetId, l->overlaps.count); /* threads */
    VEC_EACH (event, events->all)
        if (event->kind == EVENT_UPDATE)
            VEC_EACH (location, set_members(sets, event->locations))
                updaters[*location] =
                    set_union(sets, updaters[*location], l->calls->threads[event->spot.body]);
    VEC_EACH (event, events->all) {
        if (!event_reads(event) || event->order == ORDER_RELAXED)
            continue;
        event->may_forward = event->locations == EMPTY_SET;
        VEC_EACH (location, set_members(sets, event->locations))
            VEC_EACH (other, graph_next(&l->overlaps, *location))
                event->may_forward |=
                    set_intersection(sets, updaters[*other], l->calls->threads[event->spot.body]) !=
                    EMPTY_SET;
    }
    g_free(updaters);
}

enum {
    MAX_CHAIN = 64
};

typedef struct {
    const Body *body;
    NodeId load, use;
    NodeId open_phis[MAX_CHAIN];
    unsigned depth, steps;
} Chain;

static bool derives(Chain *c, VarId var);

/* Every value that can arrive after the load has run must derive from it, or be null. */
static bool phi_derives(Chain *c, NodeId id)
{
    for (unsigned i = 0; i < c->depth; i++)
        if (c->open_phis[i] == id)
            return true;
    const Node *phi = &c->body->nodes.at[id];
    for (unsigned i = 0; i < c->depth; i++)
        if (c->body->nodes.at[c->open_phis[i]].detail == phi->detail) /* two rounds old */
            return false;
    if (phi->detail <= c->load && c->load < c->use) /* it holds what an earlier round has loaded */
        return false;
    Members from = graph_next(&c->body->predecessors, phi->detail);
    Members values = body_extra(c->body, phi);
    bool has_any = false;
    bool has_all = true;
    c->open_phis[c->depth++] = id;
    for (uint32_t i = 0; has_all && i < values.count; i++) {
        int64_t constant = 0;
        bool came_earlier = from.at[i] < c->load && from.at[i] < phi->detail;
        if (came_earlier || body_constant(c->body, values.at[i], &constant))
            continue;
        has_any = true;
        has_all = derives(c, values.at[i]);
    }
    c->depth--;
    return has_any && has_all;
}

static bool derives(Chain *c, VarId var)
{
    const Node *node = body_definition(c->body, var);
    if (!node || ++c->steps >= MAX_CHAIN)
        return false;
    if (c->body->definition[var] == c->load)
        return true;
    if (node->op == OP_PHI)
        return phi_derives(c, c->body->definition[var]);
    bool masks = node->op == OP_ARITH && (node->arith == ARITH_AND || node->arith == ARITH_CONVERT);
    bool follows = node->op == OP_MEMBER || node->op == OP_ARRAY || node->op == OP_INDEX ||
                   node->op == OP_LOAD;
    return (masks || follows) && derives(c, node->a);
}

bool address_depends_on(const Events *events, const Event *access, const Event *load)
{
    Chain chain = {
        .body = event_body(events, load), .load = load->spot.node, .use = access->spot.node};
    return access->spot.body == load->spot.body && derives(&chain, event_node(events, access)->a);
}
