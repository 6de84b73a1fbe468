#include "analyzer/sharing/variables.h"

static const char *name_at(const Code *code, const Node *node)
{
    return node->detail == NO_ID ? NULL : code_access(code, node->detail)->name.variable;
}

static uint64_t key_of_locations(SetId locations)
{
    return 2 * (uint64_t)locations + 1;
}

static uint64_t key_of_name(const char *name)
{
    return 2 * (uint64_t)(uintptr_t)name;
}

static void add_access(Variables *v, EdgeVec *edges, uint64_t key, EventId id)
{
    uint32_t *number = intmap_slot(&v->numbers, key);
    if (*number == NO_ID)
        *number = VEC_PUSH(v->writers, NULL);
    edges_add(edges, *number, id);
}

static bool *find_effects(const Calls *calls)
{
    bool *has_effects = g_new0(bool, calls->callers.count);
    VEC_EACH (id, calls->pt->reached)
        VEC_EACH (node, calls->pt->code->bodies.at[*id]->nodes)
            has_effects[*id] |= node->op == OP_STORE || node->op == OP_UPDATE ||
                                node->op == OP_SYNC || node->op == OP_FENCE;
    graph_spread(&calls->callers, has_effects);
    return has_effects;
}

Variables variables_new(const Events *events)
{
    Variables v = {.events = events, .has_effects = find_effects(events->locations->calls)};
    EdgeVec edges = {0};
    for (EventId id = 0; id < events->all.count; id++) {
        const Event *event = &events->all.at[id];
        if (!event_is_access(event))
            continue;
        const char *name = name_at(events_code(events), event_node(events, event));
        add_access(&v, &edges, key_of_locations(event->locations), id);
        if (name)
            add_access(&v, &edges, key_of_name(name), id);
    }
    v.accesses = graph_take(v.writers.count, &edges);
    return v;
}

void variables_clear(Variables *v)
{
    VEC_EACH (writers, v->writers)
        g_free(*writers);
    VEC_FREE(v->writers);
    g_free(v->has_effects);
    graph_clear(&v->accesses);
    intmap_clear(&v->numbers);
}

static Members accesses_of(const Variables *v, uint64_t key)
{
    uint32_t number = intmap_get(&v->numbers, key);
    return number == NO_ID ? (Members){0} : graph_next(&v->accesses, number);
}

IdVec variable_accesses(const Variables *v, const Event *event)
{
    const Events *events = v->events;
    const char *name = name_at(events_code(events), event_node(events, event));
    IdVec found = {0};
    VEC_EACH (id, accesses_of(v, key_of_name(name)))
        if (locations_may_meet(events->locations, events->all.at[*id].locations, event->locations))
            VEC_PUSH(found, *id);
    /* All bare pointers into a pool look alike. */
    if (locations_are_pool(events->locations, event->locations)) {
        if (!name)
            VEC_PUSH(found, (EventId)(event - events->all.at));
        return found;
    }
    VEC_EACH (id, accesses_of(v, key_of_locations(event->locations))) {
        const Node *other = event_node(events, &events->all.at[*id]);
        if ((!name || !name_at(events_code(events), other)) &&
            other->imm == event_node(events, event)->imm)
            VEC_PUSH(found, *id);
    }
    return found;
}

static const bool *bodies_that_write(Variables *v, uint32_t number)
{
    const Calls *calls = v->events->locations->calls;
    bool **writers = &v->writers.at[number];
    if (g_once_init_enter(writers)) {
        bool *found = g_new0(bool, calls->callers.count);
        VEC_EACH (id, graph_next(&v->accesses, number))
            found[v->events->all.at[*id].spot.body] |= event_writes(&v->events->all.at[*id]);
        graph_spread(&calls->callers, found);
        g_once_init_leave(writers, found);
    }
    return *writers;
}

/* What is written to private memory is no event, so any call may do that. */
static bool call_changes_variable(Variables *v, Spot call, NodeId load)
{
    const Calls *calls = v->events->locations->calls;
    EventId id = event_at(v->events, (Spot){call.body, load});
    if (id == NO_ID)
        return true;
    const char *name = name_at(calls->pt->code, event_node(v->events, &v->events->all.at[id]));
    const bool *writers = bodies_that_write(
        v, intmap_get(&v->numbers, name ? key_of_name(name)
                                        : key_of_locations(v->events->all.at[id].locations)));
    Slice edges = calls_at(calls, call);
    for (uint32_t i = 0; i < edges.count; i++)
        if (writers[calls->pt->calls.at[edges.first + i].callee])
            return true;
    return false;
}

bool spot_changes_variable(Variables *v, Spot spot, NodeId load)
{
    const Code *code = events_code(v->events);
    const Body *body = code->bodies.at[spot.body];
    const Node *node = &body->nodes.at[spot.node];
    const Node *read = &body->nodes.at[load];
    if (node->op == OP_CALL)
        return call_changes_variable(v, spot, load);
    if (!node_makes_access(node) || node->op == OP_LOAD)
        return false;
    Address written = address_of(body, node->a);
    Address loaded = address_of(body, read->a);
    if (written.base == loaded.base && node->imm > 0)
        return written.offset < loaded.offset + MAX(read->imm, 1) &&
               loaded.offset < written.offset + node->imm;
    const char *name = name_at(code, node);
    return name
               ? name == name_at(code, read)
               : !name_at(code, read) && address_root(body, node->a) == address_root(body, read->a);
}
