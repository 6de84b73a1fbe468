#include "analyzer/cycles/partners.h"

#include "analyzer/events/dependencies.h"

enum {
    MAX_STORE_DISTANCE = 64,
    MAX_DETOUR_STEPS = 4000,
};

/* What still holds of the first access, on the path so far. */
enum {
    SAME_INVOCATION = 1,
    SAME_ADDRESS = 2,    /* nothing that computes its address has run again */
    NOT_OVERWRITTEN = 4, /* by this thread */
    SAME_CALL = 8,       /* of a library function, which made it */
    NO_MARKED_WRITE = 16,
    NO_MARKED_READ = 32,
};

static const Flow *flow_of(const Partners *p)
{
    return p->runs->automaton->flow;
}

static const Event *event_of(const Partners *p, RunId node)
{
    return flow_event(flow_of(p), p->runs->nodes.at[node].point);
}

static Spot spot_of(const Partners *p, RunId node)
{
    return flow_of(p)->points.at[p->runs->nodes.at[node].point].spot;
}

static bool is_same_location(const Partners *p, const Event *event, unsigned knowledge)
{
    const Event *first = event_of(p, p->start);
    return (first->unique != NO_ID && first->unique == event->unique && event_is_access(event)) ||
           ((knowledge & SAME_ADDRESS) && events_share_address(flow_of(p)->events, first, event));
}

static bool is_same_call(const Partners *p, const Event *event)
{
    const Events *events = flow_of(p)->events;
    const Event *first = event_of(p, p->start);
    AccessId id = event_node(events, event)->detail;
    if (id == NO_ID)
        return true;
    const MadeUpAccess *made_up = code_made_up(events_code(events), id);
    return made_up &&
           made_up->call ==
               code_made_up(events_code(events), event_node(events, first)->detail)->call;
}

static unsigned after_event(Partners *p, const Event *event, unsigned knowledge)
{
    const Event *first = event_of(p, p->start);
    if ((knowledge & NOT_OVERWRITTEN) && event_writes(event) &&
        locations_meet_by(flow_of(p)->events->locations, &p->meetings, first->locations,
                          event->locations))
        knowledge &= ~(unsigned)NOT_OVERWRITTEN;
    if (p->runs->automaton->facts->is_marked[event->id] && event_writes(event))
        knowledge &= ~(unsigned)NO_MARKED_WRITE;
    if (p->runs->automaton->facts->is_marked[event->id] && event_reads(event))
        knowledge &= ~(unsigned)NO_MARKED_READ;
    return (knowledge & SAME_CALL) && !is_same_call(p, event) ? knowledge & ~(unsigned)SAME_CALL
                                                              : knowledge;
}

static uint8_t after_edge(Partners *p, Trail from, RunId to)
{
    const Flow *flow = flow_of(p);
    PointId point = p->runs->nodes.at[from.node].point;
    const Event *event = event_of(p, from.node);
    unsigned knowledge =
        event && from.parent != NO_ID ? after_event(p, event, from.knowledge) : from.knowledge;
    Spot before = spot_of(p, from.node);
    Spot after = spot_of(p, to);
    if (graph_next(&flow->callees, point).count > 0)
        knowledge &= ~(unsigned)NOT_OVERWRITTEN;
    if (after.node == ENTRY_NODE || flow->exit[before.body] == point)
        knowledge &= ~(unsigned)(SAME_INVOCATION | SAME_ADDRESS | SAME_CALL);
    if (after.node <= before.node)
        knowledge &= ~(unsigned)SAME_CALL;
    if ((knowledge & SAME_ADDRESS) && after.node <= p->anchor)
        knowledge &= ~(unsigned)SAME_ADDRESS;
    return (uint8_t)knowledge;
}

/* A later load of the same location sees the same write or a newer one, so if that load is ordered
 * before everything, the first one is too. That holds for the read of an update too, but not for
 * its write. */
static bool is_ordered_by_later_load(const Partners *p, Trail trail)
{
    const Event *event = event_of(p, trail.node);
    if (!event || trail.parent == NO_ID || !(trail.knowledge & NOT_OVERWRITTEN) ||
        !event_reads(event))
        return false;
    const Transition *transition =
        transition_at(p->runs->automaton, p->runs->nodes.at[trail.node].point);
    return transition->start[HALF_READ] == DEAD && is_same_location(p, event, trail.knowledge);
}

typedef struct {
    const Partners *outer;
    const Event *second;
} Detour;

/* An access comes after its thread's own earlier store to its location, so it is ordered after
 * whatever that store is. */
static bool is_ordered_store(const void *context, RunId id)
{
    const Detour *detour = context;
    const Partners *p = detour->outer;
    const Events *events = flow_of(p)->events;
    const Event *store = event_of(p, id);
    const Event *second = detour->second;
    RunNode node = p->runs->nodes.at[id];
    if (!store || !event_writes(store) ||
        !states_have(transition_at(p->runs->automaton, node.point)->target_orders, node.state))
        return false;
    if (store->unique != NO_ID)
        return store->unique == second->unique;
    return events_share_address(events, store, second) &&
           !events->locations->calls->components.on_cycle[store->spot.body] && store != second &&
           body_dominates(event_body(events, store), store->spot.node, second->spot.node);
}

static bool is_that_second(const void *context, RunId id)
{
    const Detour *detour = context;
    return event_of(detour->outer, id) == detour->second;
}

static bool orders_or_blocks(const void *context, RunId id)
{
    const Partners *p = ((const Detour *)context)->outer;
    return is_ordered_store(context, id) || (p->is_blocked && p->is_blocked(p->context, id));
}

static uint32_t add_trail(Partners *p, uint32_t parent, RunId node)
{
    Trail from = p->trails.at[parent];
    Trail trail = {node, parent, from.length + 1, after_edge(p, from, node)};
    return VEC_PUSH(p->trails, trail);
}

/* Copies the nested search's trail into this one. */
static uint32_t adopt(Partners *p, uint32_t found)
{
    IdVec nodes = {0};
    for (; p->nested->trails.at[found].parent != NO_ID; found = p->nested->trails.at[found].parent)
        VEC_PUSH(nodes, p->nested->trails.at[found].node);
    uint32_t trail = 0;
    while (nodes.count > 0)
        trail = add_trail(p, trail, VEC_POP(nodes));
    VEC_FREE(nodes);
    return trail;
}

/* A trail to the same access on which no earlier store to its location orders it; NO_ID if there is
 * none. */
static uint32_t avoid_ordered_stores(Partners *p, uint32_t found)
{
    Detour detour = {p, event_of(p, p->trails.at[found].node)};
    uint32_t store = p->trails.at[found].parent;
    for (unsigned steps = 0; p->trails.at[store].parent != NO_ID &&
                             !is_ordered_store(&detour, p->trails.at[store].node);
         steps++)
        store = steps < MAX_STORE_DISTANCE ? p->trails.at[store].parent : 0;
    if (p->trails.at[store].parent == NO_ID)
        return found;
    if (!p->nested)
        p->nested = g_new0(Partners, 1);
    Partners *nested = p->nested;
    nested->runs = p->runs;
    nested->trust_deps = p->trust_deps;
    nested->distance = p->distance;
    nested->is_wanted = is_that_second;
    nested->is_blocked = orders_or_blocks;
    nested->context = &detour;
    partners_begin(nested, p->start);
    uint32_t other = partners_next(nested, nested->steps + MAX_DETOUR_STEPS);
    nested->context = NULL;
    return other != NO_ID ? adopt(p, other) : nested->queue.count > 0 ? found : NO_ID;
}

/* The data under a declared lock makes pairs only with the lock's own last read and first write. */
static bool suits_guarded_data(const Partners *p, const Event *first, const Event *second,
                               unsigned knowledge)
{
    if (event_is_guarded_data(first))
        return first->role == ROLE_LEAVING && p->runs->automaton->facts->is_marked[second->id] &&
               event_writes(second) && (knowledge & NO_MARKED_WRITE);
    return !event_is_guarded_data(second) ||
           (second->role == ROLE_ENTERED && (knowledge & NO_MARKED_READ));
}

static uint32_t accept(Partners *p, uint32_t index)
{
    Trail trail = p->trails.at[index];
    if (runs_accepted(p->runs, trail.node) == NO_ID ||
        (p->is_wanted && !p->is_wanted(p->context, trail.node)))
        return NO_ID;
    if (p->is_hasty)
        return index;
    const Event *first = event_of(p, p->start);
    const Event *second = event_of(p, trail.node);
    bool is_dependent = p->trust_deps && p->runs->nodes.at[p->start].half == HALF_READ &&
                        (trail.knowledge & SAME_INVOCATION) &&
                        address_depends_on(flow_of(p)->events, second, first);
    if (is_dependent || is_same_location(p, second, trail.knowledge) ||
        ((trail.knowledge & SAME_CALL) && is_same_call(p, second)) ||
        !suits_guarded_data(p, first, second, trail.knowledge))
        return NO_ID;
    return avoid_ordered_stores(p, index);
}

void partners_begin(Partners *p, RunId start)
{
    const Events *events = flow_of(p)->events;
    p->start = start;
    const Event *first = event_of(p, start);
    const Body *body = event_body(events, first);
    VarId base = address_of(body, event_node(events, first)->a).base;
    p->anchor = base == NO_ID ? ENTRY_NODE : body->anchor[base];
    unsigned knowledge = SAME_INVOCATION | SAME_ADDRESS |
                         (p->runs->nodes.at[start].half == HALF_READ ? NOT_OVERWRITTEN : 0);
    if (event_is_guarded_data(first))
        knowledge |= NO_MARKED_WRITE;
    else if (first->role != ROLE_WRITTEN)
        knowledge |= SAME_CALL;
    else if (p->runs->automaton->facts->is_marked[first->id] &&
             p->runs->nodes.at[start].half == HALF_READ)
        knowledge |= NO_MARKED_READ;
    p->trails.count = p->queue.count = 0;
    intmap_reset(&p->visited);
    heap_push_latest(&p->queue, 0,
                     VEC_PUSH(p->trails, (Trail){start, NO_ID, 0, (uint8_t)knowledge}));
}

static void expand(Partners *p, uint32_t index)
{
    Trail from = p->trails.at[index];
    if ((!p->is_hasty && is_ordered_by_later_load(p, from)) ||
        (from.parent != NO_ID && p->is_blocked && p->is_blocked(p->context, from.node)))
        return;
    VEC_EACH (next, graph_next(&p->runs->next, from.node)) {
        uint32_t remaining = p->distance ? p->distance[*next] : 0;
        p->steps++;
        if (remaining == NO_ID || (p->region && p->region[*next] != p->region[from.node]))
            continue;
        uint32_t added = add_trail(p, index, *next);
        if (intmap_add(&p->visited, key_of(*next, p->trails.at[added].knowledge)))
            heap_push_latest(&p->queue, from.length + 1 + remaining, added);
        else
            p->trails.count--;
    }
}

uint32_t partners_next(Partners *p, uint64_t limit)
{
    while (p->queue.count > 0 && p->steps < limit) {
        uint32_t index = heap_pop_latest(&p->queue);
        expand(p, index);
        uint32_t found = accept(p, index);
        if (found != NO_ID)
            return found;
    }
    return NO_ID;
}

uint32_t partners_replay(Partners *p, const IdVec *nodes)
{
    partners_begin(p, nodes->at[0]);
    uint32_t trail = 0;
    for (uint32_t i = 1; i < nodes->count; i++) {
        if (is_ordered_by_later_load(p, p->trails.at[trail]))
            return NO_ID;
        trail = add_trail(p, trail, nodes->at[i]);
    }
    return accept(p, trail);
}

Pair partners_pair(const Partners *p, uint32_t trail)
{
    return (Pair){runs_event(p->runs, p->start), runs_event(p->runs, p->trails.at[trail].node),
                  p->runs->nodes.at[p->start].half};
}

void partners_clear(Partners *p)
{
    if (p->nested)
        partners_clear(p->nested);
    g_free(p->nested);
    VEC_FREE(p->trails);
    VEC_FREE(p->queue);
    intmap_clear(&p->visited);
    intmap_clear(&p->meetings);
}

static const char *callee_at(const Flow *flow, PointId point)
{
    const Code *code = events_code(flow->events);
    const Node *node = flow_node(flow, point);
    if (graph_next(&flow->callees, point).count > 0)
        return code->bodies.at[graph_next(&flow->callees, point).at[0]]->name;
    if (node->op == OP_FENCE && node->detail == NO_ID) {
        FunctionId callee = node->imm < code->program->calls.count
                                ? code->program->calls.at[node->imm].callee
                                : NO_ID;
        return callee == NO_ID || code->program->functions.at[callee].is_assembly
                   ? NULL
                   : code->program->functions.at[callee].name;
    }
    const MadeUpAccess *made_up = flow_event(flow, point) ? code_made_up(code, node->detail) : NULL;
    return made_up ? made_up->library : NULL;
}

const char *partners_holder(const Partners *p, uint32_t trail)
{
    const Automaton *a = p->runs->automaton;
    OrderState last = a->states.at[p->runs->nodes.at[p->trails.at[trail].node].state].reference;
    while ((trail = p->trails.at[trail].parent) != NO_ID) {
        RunNode node = p->runs->nodes.at[p->trails.at[trail].node];
        if (a->states.at[node.state].reference != last)
            return callee_at(a->flow, node.point);
    }
    return NULL;
}
