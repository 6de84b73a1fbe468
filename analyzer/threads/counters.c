#include "analyzer/threads/counters.h"

enum {
    MAX_COUNTERS = 64 /* each takes a pass over the program */
};

static const CounterId NO_COUNTER = NO_ID - 1;

typedef struct {
    Footprint footprint;
    uint32_t padding;
    const char *variable; /* tells neighbouring bit-fields apart */
} Key;

/* False unless the access is to the same few bytes whenever it runs. */
static bool find_key(const Events *events, Spot spot, Key *key)
{
    const Node *node = spot_node(events_code(events), spot);
    const Access *access = code_access(events_code(events), node->detail);
    *key = (Key){.variable = access->name.variable};
    return !access->is_record && access_has_one_footprint(events->locations, spot, &key->footprint);
}

/* As calloc does, or a memset of a known length. */
static bool fills_with_zeros(const Events *events, Spot spot, const Footprint *counter)
{
    const Code *code = events_code(events);
    const PointsTo *pt = events->locations->pt;
    const Node *node = spot_node(code, spot);
    const Node *memory = body_definition(code->bodies.at[spot.body], node->a);
    int64_t value = 0;
    Footprint filled;
    if (!code_made_up(code, node->detail) ||
        !body_constant(code->bodies.at[spot.body], node->b, &value) || value != 0)
        return false;
    if (memory && memory->op == OP_ALLOCATE && node->extra.count == 0)
        return solver_object(&pt->solver, memory->detail) == counter->object;
    return access_has_one_footprint(events->locations, spot, &filled) &&
           filled.object == counter->object && filled.starts.first <= counter->starts.first &&
           filled.starts.first + filled.width >= counter->starts.first + counter->width;
}

bool counter_starts_at_zero(const Counters *counters, CounterId id)
{
    const Key *counter = interned(&counters->keys, id);
    return events_code(counters->events)->objects.at[counter->footprint.object].declared.is_zeroed;
}

CounterEffect counter_effect(const Counters *counters, CounterId id, Spot spot)
{
    const Key *counter = interned(&counters->keys, id);
    const Node *node = spot_node(events_code(counters->events), spot);
    /* A load after free is undefined, so free changes nothing that a load could see. */
    if (!node_makes_access(node) || node->op == OP_LOAD ||
        code_access_role(events_code(counters->events), node->detail) == ROLE_FREE ||
        !access_may_touch(counters->events->locations, spot, &counter->footprint))
        return COUNTER_KEPT;
    if (node->op == OP_STORE && fills_with_zeros(counters->events, spot, &counter->footprint))
        return COUNTER_ZEROED;
    Key key;
    bool sets =
        node->op == OP_STORE && find_key(counters->events, spot, &key) &&
        key.footprint.starts.first == counter->footprint.starts.first &&
        key.footprint.width == counter->footprint.width &&
        (!key.variable || !counter->variable || g_str_equal(key.variable, counter->variable));
    return sets ? COUNTER_SET : COUNTER_CHANGED;
}

static bool may_change(const Counters *counters, CounterId id, Spot spot)
{
    const Calls *calls = counters->events->locations->calls;
    bool is_call = spot_node(calls->pt->code, spot)->op == OP_CALL;
    Slice edges = is_call ? calls_at(calls, spot) : (Slice){0, 0};
    for (uint32_t i = 0; i < edges.count; i++)
        if (counters->writers.at[id][calls->pt->calls.at[edges.first + i].callee])
            return true;
    return counter_effect(counters, id, spot) != COUNTER_KEPT;
}

bool loop_may_change_counter(const Counters *counters, CounterId id, BodyId body, LoopId loop)
{
    const Body *code = events_code(counters->events)->bodies.at[body];
    for (NodeId node = code->loops.at[loop].header; node < code->flow_count; node++)
        if (body_in_loop(code, node, loop) && may_change(counters, id, (Spot){body, node}))
            return true;
    return false;
}

static bool *find_writers(const Counters *counters, CounterId id)
{
    const Calls *calls = counters->events->locations->calls;
    bool *writes = g_new0(bool, calls->callers.count);
    VEC_EACH (body, calls->pt->reached)
        for (NodeId node = 0;
             !writes[*body] && node < calls->pt->code->bodies.at[*body]->flow_count; node++)
            writes[*body] = counter_effect(counters, id, (Spot){*body, node}) != COUNTER_KEPT;
    graph_spread(&calls->callers, writes);
    return writes;
}

/* Only what is done to shared memory is an event, and only that can be another thread's doing. */
static bool others_may_write(const Counters *counters, CounterId id, BodyId reader)
{
    const Events *events = counters->events;
    const SetId *runners = events->locations->calls->threads;
    bool is_alone = runs_in_one_thread(events->locations->calls, reader);
    VEC_EACH (event, events->all) {
        bool is_own = is_alone && runners[event->spot.body] == runners[reader];
        if (event_writes(event) && !is_own && !event_is_before_threads(counters->threads, event) &&
            counter_effect(counters, id, event->spot) != COUNTER_KEPT)
            return true;
    }
    return false;
}

static CounterId find_counter(Counters *counters, Spot load)
{
    Key key;
    if (counters->writers.count >= MAX_COUNTERS ||
        !node_makes_access(spot_node(events_code(counters->events), load)) ||
        !find_key(counters->events, load, &key))
        return NO_COUNTER;
    CounterId id = intern(&counters->keys, &key, sizeof key);
    if (id == counters->writers.count)
        VEC_PUSH(counters->writers, find_writers(counters, id));
    return others_may_write(counters, id, load.body) ? NO_COUNTER : id;
}

CounterId counter_loaded(Counters *counters, Spot load)
{
    CounterId *id = intmap_slot(&counters->loaded, key_of(load.body, load.node));
    if (*id == NO_ID)
        *id = find_counter(counters, load);
    return *id == NO_COUNTER ? NO_ID : *id;
}

void counters_clear(Counters *counters)
{
    VEC_EACH (writers, counters->writers)
        g_free(*writers);
    VEC_FREE(counters->writers);
    interner_clear(&counters->keys);
    intmap_clear(&counters->loaded);
}
