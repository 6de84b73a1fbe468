#include "analyzer/events/events.h"

static bool describe_access(Events *events, Event *event, const Node *node)
{
    const Code *code = events_code(events);
    const Access *access = code_access(code, node->detail);
    const Body *body = event_body(events, event);
    Shape shape = node_shape(node, body_order(body, node, access, false),
                             body_order(body, node, access, true));
    event->kind = shape.kind;
    event->order = shape.order;
    event->other_outcome = shape.other_outcome;
    event->is_blind = access->is_blind;
    event->role = code_access_role(code, node->detail);
    event->is_marked = access->style != ACCESS_PLAIN;
    event->locations = locations_of_access(events->locations, event->spot);
    int64_t size = node->imm;
    event->is_scalar = event_is_access(event) && size > 0 && !access->is_record &&
                       (size <= (int64_t)sizeof(uint64_t) || access->style >= ACCESS_ATOMIC);
    if (event->is_scalar)
        event->unique = locations_unique(events->locations, event->spot, event->locations);
    bool orders_others = event->order != ORDER_RELAXED || event->kind == EVENT_UPDATE ||
                         event->kind == EVENT_FAILED_CAS;
    return event->locations != EMPTY_SET || orders_others;
}

static SetId handles_of(Events *events, SetId threads)
{
    IdVec found = {0};
    VEC_EACH (thread, set_members(events_sets(events), threads)) {
        Place handle = place_anywhere(events_code(events)->threads.at[*thread].handle);
        VEC_PUSH(found, location_add(events->locations, place_footprint(handle, 0)));
    }
    SetId set = set_take(events_sets(events), &found);
    VEC_FREE(found);
    return set;
}

static SetId all_threads(Events *events)
{
    IdVec threads = {0};
    for (ThreadId thread = 0; thread < events_code(events)->threads.count; thread++)
        VEC_PUSH(threads, thread);
    SetId set = set_take(events_sets(events), &threads);
    VEC_FREE(threads);
    return set;
}

/* The threads that a handle may name: all, if we have lost track of it. */
static SetId threads_named(Events *events, SetId places)
{
    const PointsTo *pt = events->locations->pt;
    IdVec threads = {0};
    bool is_lost = false;
    VEC_EACH (place, set_members(&pt->sets, places)) {
        ObjectId object = place_object(pt, *place);
        is_lost |= object == HIDDEN_EXTERNAL || object == HIDDEN_TYPED || object == HIDDEN_SELF;
        if (pt->code->objects.at[object].kind == OBJECT_THREAD)
            VEC_PUSH(threads, pt->code->objects.at[object].index);
    }
    SetId set = is_lost || threads.count == 0 ? all_threads(events)
                                              : set_take(events_sets(events), &threads);
    VEC_FREE(threads);
    return set;
}

static void describe_sync(Events *events, Event *event, const Node *node)
{
    static const EventKind kinds[] = {
        [SYNC_LOCK] = EVENT_LOCK,     [SYNC_LOCK_SHARED] = EVENT_LOCK,
        [SYNC_UNLOCK] = EVENT_UNLOCK, [SYNC_WAIT] = EVENT_WAIT,
        [SYNC_POST] = EVENT_POST,     [SYNC_BARRIER] = EVENT_BARRIER,
        [SYNC_START] = EVENT_START,   [SYNC_EXIT] = EVENT_EXIT,
        [SYNC_JOIN] = EVENT_JOIN,     [SYNC_CANCEL] = EVENT_FENCE,
    };
    Locations *l = events->locations;
    SetId places = points_to(l->pt, event->spot.body, node->a);
    event->kind = kinds[node->variant];
    event->means = (SyncMeans)node->imm;
    if (node->variant == SYNC_CANCEL)
        event->order = ORDER_POSSIBLE;
    if (node->variant == SYNC_EXIT)
        event->locations = handles_of(events, l->calls->threads[event->spot.body]);
    else if (node->variant >= SYNC_START)
        event->locations = handles_of(events, threads_named(events, places));
    else
        event->locations = locations_at(l, places, 1);
    event->unique = locations_unique(l, event->spot, event->locations);
}

static bool describe(Events *events, Event *event, const Node *node)
{
    if (node_makes_access(node))
        return describe_access(events, event, node);
    if (node->op == OP_SYNC) {
        describe_sync(events, event, node);
    } else if (node->op == OP_SPAWN) {
        event->kind = EVENT_CREATE;
        event->locations = handles_of(events, set_single(events_sets(events), (ThreadId)node->imm));
    } else if (node->op == OP_FENCE) {
        event->kind = EVENT_FENCE;
        event->order = node->detail == NO_ID ? ORDER_POSSIBLE
                                             : body_order(event_body(events, event), node,
                                                          event_access(events, event), false);
    } else {
        return false;
    }
    return true;
}

/* A location that is not one in the program is still one to a thread that computes it just once. */
static void number_cells(Events *events)
{
    const Code *code = events_code(events);
    Interner addresses = {0};
    VEC_EACH (event, events->all) {
        event->cell = event->unique;
        if (event->unique != NO_ID || event->spot.body <= code->callbacks || !event->is_scalar)
            continue;
        const Body *body = event_body(events, event);
        Address address = address_of(body, event_node(events, event)->a);
        int64_t key[] = {event->spot.body, address.base, address.offset,
                         event_node(events, event)->imm};
        if (address.base != NO_ID && !body->repeats[body->anchor[address.base]])
            event->cell = events->locations->overlaps.count + intern(&addresses, key, sizeof key);
    }
    interner_clear(&addresses);
}

static void find_accesses_with_parts(Events *events)
{
    enum { MAX_SCALAR = 16 };
    Sets *sets = events_sets(events);
    Gathering of_size[MAX_SCALAR] = {0};
    VEC_EACH (event, events->all) {
        int64_t size = event_node(events, event)->imm;
        if (event->role == ROLE_WRITTEN && event->is_scalar && size < MAX_SCALAR)
            gather_set(&of_size[size], sets, event->locations);
    }
    SetId narrower[MAX_SCALAR + 1] = {EMPTY_SET}; /* the locations of scalars below each size */
    for (int size = 0; size < MAX_SCALAR; size++)
        narrower[size + 1] = set_union(sets, narrower[size], set_gathered(sets, &of_size[size]));
    VEC_EACH (event, events->all)
        event->has_parts =
            event->is_scalar
                ? locations_may_meet(events->locations, event->locations,
                                     narrower[MIN(event_node(events, event)->imm, MAX_SCALAR)])
                : event_is_access(event);
}

Events events_new(Locations *locations)
{
    const Code *code = locations->pt->code;
    Events events = {.locations = locations, .of_body = g_new0(Slice, code->bodies.count)};
    for (BodyId id = 0; id < code->bodies.count; id++) {
        const Body *body = code->bodies.at[id];
        events.of_body[id].first = events.all.count;
        for (NodeId node = 0; locations->calls->threads[id] != EMPTY_SET && node < body->flow_count;
             node++) {
            Event event = {.id = events.all.count, .spot = {id, node}, .unique = NO_ID};
            if (describe(&events, &event, &body->nodes.at[node]))
                VEC_PUSH(events.all, event);
        }
        events.of_body[id].count = events.all.count - events.of_body[id].first;
    }
    locations_seal(locations);
    number_cells(&events);
    find_accesses_with_parts(&events);
    return events;
}

void events_clear(Events *events)
{
    VEC_FREE(events->all);
    g_free(events->of_body);
}

EventId event_at(const Events *events, Spot spot)
{
    Slice span = events->of_body[spot.body];
    for (uint32_t low = span.first, high = span.first + span.count; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        NodeId node = events->all.at[middle].spot.node;
        if (node == spot.node)
            return middle;
        if (node < spot.node)
            low = middle + 1;
        else
            high = middle;
    }
    return NO_ID;
}

const Access *event_access(const Events *events, const Event *event)
{
    AccessId id = event_node(events, event)->detail;
    return id == NO_ID ? NULL : code_access(events_code(events), id);
}

bool events_share_address(const Events *events, const Event *a, const Event *b)
{
    if (a->spot.body != b->spot.body || !a->is_scalar || !b->is_scalar)
        return false;
    const Body *body = event_body(events, a);
    const Node *first = event_node(events, a);
    const Node *second = event_node(events, b);
    return first->imm == second->imm &&
           address_equal(address_of(body, first->a), address_of(body, second->a));
}
