#include "analyzer/events/dependencies.h"

/* The first node from here on that does something; NO_ID if a used value is chosen on the way. */
static NodeId next_effect(const Body *body, const bool *chooses, NodeId id)
{
    for (NodeId from = ENTRY_NODE; id != NO_ID && id > from; id = body->nodes.at[id].next) {
        if (chooses[id])
            return NO_ID;
        if (!node_is(&body->nodes.at[id], TRAIT_INERT) || id == body->exit)
            return id;
        from = id;
    }
    return NO_ID;
}

/* The outcome of a compare-exchange is a branch that the IR shows as a choice. */
static bool outcome_matters(const Body *body, const bool *chooses, NodeId id)
{
    Members from = graph_next(&body->predecessors, id);
    const Node *choice = from.count == 1 ? &body->nodes.at[from.at[0]] : NULL;
    if (!choice || choice->op != OP_CHOICE ||
        body->nodes.at[choice->other].variant != LOAD_OF_FAILED_CAS)
        return false;
    NodeId after_success = next_effect(body, chooses, body->nodes.at[choice->next].next);
    return after_success == NO_ID ||
           after_success != next_effect(body, chooses, body->nodes.at[choice->other].next);
}

/* A thread's result is handed over by its exit, which orders everything anyway. */
static const Node *store_of_thread_result(const Code *code, const Body *body)
{
    VEC_EACH (node, body->nodes) {
        const Node *address =
            node->op == OP_STORE && node->detail == NO_ID ? body_definition(body, node->a) : NULL;
        if (address && address->op == OP_OBJECT &&
            code->objects.at[address->detail].kind == OBJECT_THREAD)
            return node;
    }
    return NULL;
}

static void find_feeding_loads(const Events *events, const Body *body, Shape *shapes)
{
    g_autofree bool *is_used =
        body_used_values(body, store_of_thread_result(events_code(events), body));
    g_autofree bool *chooses = NEW_ZEROED(bool, body->flow_count);
    for (NodeId phi = body->flow_count; phi < body->nodes.count; phi++)
        chooses[body->nodes.at[phi].detail] |= is_used[body->nodes.at[phi].dest];
    VEC_EACH (event, events_in(events, body->id)) {
        const Node *node = event_node(events, event);
        bool feeds =
            event_reads(event) && (node->dest == NO_ID ? node->op == OP_LOAD : is_used[node->dest]);
        bool may_be_cas = event->kind == EVENT_UPDATE || event->kind == EVENT_FAILED_CAS;
        if (feeds || (may_be_cas && outcome_matters(body, chooses, event->spot.node)))
            shapes[event->id].flags |= SHAPE_FEEDS;
    }
}

/* `updaters` has for each location the threads that update it. */
static bool may_forward(const Events *events, const Event *event, const SetId *updaters)
{
    Sets *sets = events_sets(events);
    if (!event_reads(event) || event->order == ORDER_RELAXED)
        return false;
    VEC_EACH (location, set_members(sets, event->locations))
        VEC_EACH (other, graph_next(&events->locations->overlaps, *location))
            if (set_intersection(sets, updaters[*other], event_threads(events, event)) != EMPTY_SET)
                return true;
    return event->locations == EMPTY_SET;
}

Shape *find_shapes(const Events *events, const bool *only_counts)
{
    Sets *sets = events_sets(events);
    g_autofree SetId *updaters = NEW_ZEROED(SetId, events->locations->overlaps.count);
    VEC_EACH (event, events->all)
        if (event->kind == EVENT_UPDATE)
            VEC_EACH (location, set_members(sets, event->locations))
                updaters[*location] =
                    set_union(sets, updaters[*location], event_threads(events, event));
    Shape *shapes = g_new0(Shape, events->all.count + 1);
    VEC_EACH (event, events->all) {
        unsigned flags = (may_forward(events, event, updaters) ? SHAPE_MAY_FORWARD : 0) |
                         (event->is_blind ? SHAPE_BLIND : 0);
        shapes[event->id] =
            (Shape){(uint8_t)event->kind, (uint8_t)event->order,
                    (uint8_t)(only_counts[event->id] ? SYNC_BY_COUNTING : event->means),
                    (uint8_t)flags, (uint8_t)event->other_outcome};
    }
    for (BodyId id = 0; id < events_code(events)->bodies.count; id++)
        if (events->of_body[id].count > 0)
            find_feeding_loads(events, events_code(events)->bodies.at[id], shapes);
    return shapes;
}

enum { MAX_CHAIN = 64 };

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
    bool follows = (node_is(node, TRAIT_DERIVES) && node->op != OP_INSIDE) || node->op == OP_LOAD;
    return (masks || follows) && derives(c, node->a);
}

bool address_depends_on(const Events *events, const Event *access, const Event *load)
{
    Chain chain = {
        .body = event_body(events, load), .load = load->spot.node, .use = access->spot.node};
    return access->spot.body == load->spot.body && derives(&chain, event_node(events, access)->a);
}
