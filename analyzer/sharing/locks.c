/* The locks that are surely held at each access.
 *
 * A lock that is one object in the whole program is known by its location. A lock inside a record
 * is also known by the pointer that it was taken through: whichever record that is, an access
 * through the same pointer holds the lock of the very record that it touches. */
#include "analyzer/events/dataflow.h"
#include "analyzer/sharing/guards.h"

typedef enum {
    HELD_ALONE,
    HELD_SHARED,
    HELD_AGAIN, /* as well as alone: a recursive mutex stays held after its inner unlock */
} Mode;

typedef struct {
    SetId locations; /* of the lock */
    BodyId body;     /* NO_ID for a lock that is known by its location */
    VarId base;
    uint32_t mode;       /* Mode */
    int64_t start, size; /* of the record, from `base` */
    int64_t offset;      /* of the lock in the record */
} Held;

typedef struct {
    const Events *events;
    Sets *sets;
    Flow flow;
    Interner held;
    const Threads *threads;
    IdVec scratch;
} Locks;

static const Held *held_at(const Locks *l, uint32_t id)
{
    return interned(&l->held, id);
}

static void collect(Locks *l, Held held)
{
    VEC_PUSH(l->scratch, intern(&l->held, &held, sizeof held));
}

/* The ways of saying that this lock is held: by location, and for each record around it. */
static SetId ways_to_hold(Locks *l, const Event *event, Mode mode)
{
    const Body *body = event_body(l->events, event);
    VarId pointer = event_node(l->events, event)->a;
    if (event->unique != NO_ID)
        collect(l, (Held){event->locations, NO_ID, NO_ID, mode, 0, 0, 0});
    Address lock = address_of(body, pointer);
    const Node *node = body_definition(body, pointer);
    int64_t step = 0;
    for (unsigned depth = 0;
         depth < MAX_ADDRESS_NESTING && node && constant_step(body, node, &step); depth++) {
        Address record = address_of(body, node->a);
        if (node->op == OP_MEMBER && record.base == lock.base)
            collect(
                l,
                (Held){event->locations, event->spot.body, lock.base, mode, record.offset,
                       (int64_t)member_record(events_code(l->events)->program, node->detail)->size,
                       lock.offset - record.offset});
        node = body_definition(body, node->a);
    }
    return set_take(l->sets, &l->scratch);
}

/* `unlocked` is a set of sets of locations. */
static SetId survivors(void *context, SetId facts, SetId unlocked)
{
    Locks *l = context;
    VEC_EACH (id, set_members(l->sets, facts)) {
        bool survives = true;
        VEC_EACH (locations, set_members(l->sets, unlocked))
            survives = survives && !locations_may_meet(l->events->locations, *locations,
                                                       held_at(l, *id)->locations);
        if (survives)
            VEC_PUSH(l->scratch, *id);
    }
    return set_take(l->sets, &l->scratch);
}

static bool holds(Locks *l, SetId facts, SetId ways)
{
    return ways != EMPTY_SET && set_difference(l->sets, ways, facts) == EMPTY_SET;
}

/* An error-checking mutex refuses a second lock, so that the inner unlock frees it. */
static bool locks_nest(const Locks *l)
{
    return !events_code(l->events)->checks_lock_errors;
}

static Effect after_lock(Locks *l, const Event *event, Effect effect)
{
    Mode mode =
        event_node(l->events, event)->variant == SYNC_LOCK_SHARED ? HELD_SHARED : HELD_ALONE;
    SetId ways = ways_to_hold(l, event, mode);
    if (mode == HELD_ALONE && locks_nest(l) && holds(l, effect.gen, ways))
        ways = ways_to_hold(l, event, HELD_AGAIN);
    return (Effect){set_union(l->sets, effect.gen, ways), effect.kill};
}

static Effect after_unlock(Locks *l, const Event *event, Effect effect)
{
    SetId again = ways_to_hold(l, event, HELD_AGAIN);
    SetId alone = ways_to_hold(l, event, HELD_ALONE);
    SetId shared = ways_to_hold(l, event, HELD_SHARED);
    if (holds(l, effect.gen, again))
        return (Effect){set_difference(l->sets, effect.gen, again), effect.kill};
    SetId rest = set_difference(l->sets, effect.gen, set_union(l->sets, alone, shared));
    /* Undoing a lock of this body's own leaves every other lock of the kind held. */
    bool is_matched = holds(l, effect.gen, alone) || holds(l, effect.gen, shared);
    if (is_matched && event->unique == NO_ID)
        return (Effect){rest, effect.kill};
    SetId unlocked = set_single(l->sets, event->locations);
    return (Effect){survivors(l, rest, unlocked), is_matched && locks_nest(l)
                                                      ? effect.kill
                                                      : set_union(l->sets, effect.kill, unlocked)};
}

static Effect step(void *context, PointId point, Effect effect)
{
    Locks *l = context;
    const Event *event = flow_event(&l->flow, point);
    if (event->kind == EVENT_LOCK)
        return after_lock(l, event, effect);
    return event->kind == EVENT_UNLOCK ? after_unlock(l, event, effect) : effect;
}

static SetId leave(void *context, SetId facts)
{
    Locks *l = context;
    VEC_EACH (id, set_members(l->sets, facts))
        if (held_at(l, *id)->body == NO_ID)
            VEC_PUSH(l->scratch, *id);
    return set_take(l->sets, &l->scratch);
}

static void pass_on(Locks *l, Held held, PointId call, BodyId id)
{
    const Code *code = events_code(l->events);
    const Body *caller = code->bodies.at[held.body];
    const Body *callee = code->bodies.at[id];
    Members arguments = body_extra(caller, flow_node(&l->flow, call));
    for (uint32_t i = 0; i < MIN(arguments.count, callee->parameters.count); i++) {
        Address argument = address_of(caller, arguments.at[i]);
        int64_t start = held.start - argument.offset;
        if (argument.base == held.base && start <= 0 && -start < held.size)
            collect(l, (Held){held.locations, id, callee->parameters.at[i], held.mode, start,
                              held.size, held.offset});
    }
}

static SetId enter(void *context, PointId call, BodyId callee, SetId facts)
{
    Locks *l = context;
    /* While main is alone it needs no locks, so what it calls then says nothing about them. */
    if (call_is_solitary(l->threads, l->flow.points.at[call].spot))
        return NO_ID;
    VEC_EACH (id, set_members(l->sets, facts))
        if (held_at(l, *id)->body == NO_ID)
            VEC_PUSH(l->scratch, *id);
        else
            pass_on(l, *held_at(l, *id), call, callee);
    return set_take(l->sets, &l->scratch);
}

/* False if the lock is that of a record, and the access may reach outside that record. */
static bool find_guard(const Locks *l, const Event *event, const Held *held, Guard *guard)
{
    int64_t offset = 0;
    int64_t width = 0;
    if (held->body == NO_ID) {
        *guard = (Guard){GUARD_LOCK, set_only(l->sets, held->locations), 0, 0};
        return true;
    }
    if (held->locations == EMPTY_SET ||
        !access_extent(event_body(l->events, event), event_node(l->events, event), held->base,
                       &offset, &width))
        return false;
    /* An open array at the record's end counts as inside, but its elements may be records that look
     * the same and have locks of their own. */
    *guard = (Guard){GUARD_RECORD_LOCK, width == 0, held->offset, held->size};
    return offset >= held->start && offset + width <= held->start + held->size;
}

static void add_guards(Locks *l, Guards *guards, const Event *event, SetId facts)
{
    VEC_EACH (id, set_members(l->sets, facts)) {
        const Held *held = held_at(l, *id);
        Guard guard;
        if (find_guard(l, event, held, &guard)) {
            guard_add(guards, event, guard, held->mode == HELD_SHARED);
            guards->holds_lock[event->id] |= held->mode != HELD_SHARED;
        }
    }
}

static bool is_lock_or_access(const void *context, Spot spot, const Node *node, const Event *event)
{
    (void)context, (void)spot, (void)node;
    return event &&
           (event_is_access(event) || event->kind == EVENT_LOCK || event->kind == EVENT_UNLOCK);
}

void find_locks_held(Guards *guards)
{
    const Events *events = guards->threads->events;
    Locks l = {.events = events,
               .threads = guards->threads,
               .sets = events_sets(events),
               .flow = flow_new(events, is_lock_or_access, NULL)};
    Problem problem = {true, &l, step, survivors, enter, leave};
    SetId *facts = dataflow_solve(&l.flow, &problem);
    for (PointId point = 0; point < l.flow.points.count; point++) {
        EventId id = l.flow.points.at[point].event;
        if (id != NO_ID && facts[point] != NO_ID && event_is_access(&events->all.at[id]))
            add_guards(&l, guards, &events->all.at[id], facts[point]);
    }
    g_free(facts);
    interner_clear(&l.held);
    flow_clear(&l.flow);
    VEC_FREE(l.scratch);
}
