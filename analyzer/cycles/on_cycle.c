#include "analyzer/cycles/on_cycle.h"

enum {
    LINK_COST = 24, /* in points: a cycle through few threads is the easiest to read */
    MAX_REVISIT_STEPS = 2000,
    ENTERED = 1 << 30, /* sets the keys of entered groups apart from those of left ones */
};

/* What matters of the way so far. */
typedef struct {
    ThreadId thread;
    uint32_t home;           /* the cell of this visit's entry, while that matters */
    uint32_t has_moved;      /* some pair so far is on two locations */
    uint32_t must_exit_late; /* this is the origin again, and can only be a later visit */
    uint32_t has_seen_first; /* this visit began at, or has written, the first access's location */
} Context;

struct CycleStep {
    RunId node;
    uint32_t context, parent, cost;
};

typedef struct {
    CycleSearch *s;
    const Events *events;
    Pair pair;
    ThreadId origin;
    uint32_t component;
    uint64_t limit;
    bool has_met_origin;
    uint32_t closing; /* the step at which the cycle closed */
} Query;

static const Event *event_of(const Query *q, EventId id)
{
    return &q->events->all.at[id];
}

static bool is_origin(const Query *q, ThreadId thread)
{
    return thread == q->origin && !thread_has_twin(q->s->conflicts, thread);
}

static bool finds_unordered(CycleSearch *s, RunId start, EventId end)
{
    const Runs *runs = s->runs;
    IdVec work = {0};
    IntMap seen = {0};
    bool is_found = false;
    VEC_PUSH(work, start);
    while (work.count > 0 && !is_found) {
        RunId id = VEC_POP(work);
        if (runs->automaton->states.at[runs->nodes.at[id].state].reference == ORDERED_BEFORE_ALL)
            continue;
        s->steps++;
        is_found = seen.count > MAX_REVISIT_STEPS ||
                   (id != start && runs_event(runs, id) == end && runs_accepted(runs, id) == NO_ID);
        VEC_EACH (next, graph_next(&runs->next, id))
            if (intmap_add(&seen, *next))
                VEC_PUSH(work, *next);
    }
    VEC_FREE(work);
    intmap_clear(&seen);
    return is_found;
}

/* Whether some path from the start reaches the event without the reference ordering the two. */
static bool may_stay_unordered(CycleSearch *s, RunId start, EventId end)
{
    uint32_t known = intmap_get(&s->unordered, key_of(start, end));
    if (known == NO_ID) {
        known = finds_unordered(s, start, end);
        *intmap_slot(&s->unordered, key_of(start, end)) = known;
    }
    return known;
}

/* Whether the pair begins with the write of an update, and the event is on that location. */
static bool is_at_awaited_update(const Query *q, const Event *event)
{
    const Event *first = event_of(q, q->pair.first);
    return first->kind == EVENT_UPDATE && q->pair.half == HALF_WRITE && first->unique != NO_ID &&
           first->unique == event->unique;
}

static void push(Query *q, CycleStep step)
{
    CycleSearch *s = q->s;
    s->steps++;
    if (s->components->of_run[step.node] == q->component &&
        intmap_add(&s->visited, key_of(step.node, step.context)))
        heap_push(&s->queue, step.cost, VEC_PUSH(s->trail, step));
}

static void enter_group(Query *q, GroupId group, Half half, Context context, CycleStep from)
{
    CycleSearch *s = q->s;
    bool is_revisit = is_origin(q, context.thread);
    q->has_met_origin |= is_revisit;
    if (is_revisit && s->runs->automaton->reference.model == MODEL_SC)
        return;
    VEC_EACH (id, graph_next(&s->conflicts->members, group)) {
        if (s->steps > q->limit)
            return;
        from.node = runs_start(s->runs, *id, half);
        context.home = context.has_moved ? NO_ID : event_of(q, *id)->cell;
        context.must_exit_late = is_revisit && !may_stay_unordered(s, from.node, q->pair.second);
        context.has_seen_first = is_at_awaited_update(q, event_of(q, *id));
        from.context = intern(&s->contexts, &context, sizeof context);
        push(q, from);
    }
}

static void cross_to(Query *q, GroupId from, Context context, GroupId to, CycleStep step)
{
    CycleSearch *s = q->s;
    const Signature *sender = group_signature(s->conflicts, from);
    const Signature *receiver = group_signature(s->conflicts, to);
    Half half = signatures_link(s->conflicts, sender, receiver);
    s->steps++;
    if (half == HALF_NONE)
        return;
    VEC_EACH (thread, set_members(events_sets(q->events), receiver->threads))
        if (threads_link(s->conflicts, sender, context.thread, receiver, *thread) &&
            intmap_add(&s->crossed,
                       key_of(ENTERED | to, 4 * *thread + 2 * half + context.has_moved)))
            enter_group(q, to, half, (Context){.thread = *thread, .has_moved = context.has_moved},
                        step);
}

/* Follows every link out of a group. */
static void cross(Query *q, GroupId group, Context context, uint32_t parent, uint32_t cost)
{
    CycleSearch *s = q->s;
    if (!intmap_add(&s->crossed, key_of(group, 2 * context.thread + context.has_moved)))
        return;
    VEC_EACH (location,
              set_members(events_sets(q->events), conflicts_group(s->conflicts, group)->locations))
        VEC_EACH (other, graph_next(&q->events->locations->overlaps, *location))
            VEC_EACH (to, graph_next(&s->conflicts->at_location, *other)) {
                if (s->steps > q->limit)
                    return;
                cross_to(q, group, context, *to,
                         (CycleStep){NO_ID, NO_ID, parent, cost + LINK_COST});
            }
}

static bool closes(const Query *q, const Event *exit, Context context)
{
    const Conflicts *c = q->s->conflicts;
    const Event *first = event_of(q, q->pair.first);
    const Signature *sender = group_signature(c, q->s->conflicts->group[exit->id]);
    const Signature *receiver = group_signature(c, q->s->conflicts->group[first->id]);
    /* A load that misses the update only follows some write that the update comes after too, and
     * from that write the cycle enters by the update's read. A spin lock's first test is such. */
    if (context.has_seen_first && is_at_awaited_update(q, exit))
        return false;
    return context.has_moved && signatures_link(c, sender, receiver) == q->pair.half &&
           threads_link(c, sender, context.thread, receiver, q->origin) &&
           locations_meet_by(q->events->locations, &q->s->meetings, exit->locations,
                             first->locations);
}

/* The event by which the thread can be left at this node; else NO_ID. */
static EventId exit_at(const Query *q, RunId node)
{
    const Runs *runs = q->s->runs;
    if (node >= runs->start_count)
        return runs_accepted(runs, node);
    EventId id = runs_event(runs, node);
    return may_pass_through(event_of(q, id)) ? id : NO_ID;
}

static void try_exit(Query *q, uint32_t index, Context context)
{
    CycleSearch *s = q->s;
    CycleStep step = s->trail.at[index];
    EventId id = exit_at(q, step.node);
    if (id == NO_ID || s->components->of_exit[q->s->conflicts->group[id]] != q->component ||
        (context.must_exit_late &&
         !may_stay_unordered(s, runs_start(s->runs, q->pair.first, q->pair.half), id)))
        return;
    const Event *exit = event_of(q, id);
    /* One access may be entered at one of its parts, and left at another. */
    context.has_moved |= exit->has_parts && !event_is_guarded_data(exit);
    if (step.node >= s->runs->start_count)
        context.has_moved |= context.home == NO_ID || context.home != exit->cell;
    if (closes(q, exit, context))
        q->closing = index;
    else
        cross(q, q->s->conflicts->group[exit->id], context, index, step.cost);
}

static void advance(Query *q, uint32_t index)
{
    CycleSearch *s = q->s;
    CycleStep step = s->trail.at[index];
    Context context = *(const Context *)interned(&s->contexts, step.context);
    try_exit(q, index, context);
    EventId passed = runs_accepted(s->runs, step.node);
    if (passed != NO_ID && event_writes(event_of(q, passed)) &&
        is_at_awaited_update(q, event_of(q, passed))) {
        context.has_seen_first = true;
        step.context = intern(&s->contexts, &context, sizeof context);
    }
    const Flow *flow = s->runs->automaton->flow;
    VEC_EACH (next, graph_next(&s->runs->next, step.node)) {
        BodyId body = flow->points.at[s->runs->nodes.at[*next].point].spot.body;
        if (set_has(events_sets(q->events), q->events->locations->calls->threads[body],
                    context.thread))
            push(q, (CycleStep){*next, step.context, index, step.cost + 1});
    }
}

/* Replays a visit, whose nodes are listed last first, on the target. */
static bool target_orders(const CycleSearch *s, const IdVec *nodes)
{
    const Automaton *target = s->target;
    RunNode start = s->runs->nodes.at[VEC_LAST(*nodes)];
    State state = transition_at(target, start.point)->start[start.half];
    for (uint32_t i = nodes->count - 1; i-- > 1 && state != DEAD;) {
        PointId point = s->runs->nodes.at[nodes->at[i]].point;
        Spot next = target->flow->points.at[s->runs->nodes.at[nodes->at[i - 1]].point].spot;
        StateSet states = automaton_after(target, point, state);
        if (next.node != ENTRY_NODE)
            state = states ? states_take(&states) : DEAD;
    }
    return state == DEAD ||
           states_have(transition_at(target, s->runs->nodes.at[nodes->at[0]].point)->target_orders,
                       state);
}

static Slice record_legs(Query *q)
{
    CycleSearch *s = q->s;
    Slice legs = {s->legs.count, 0};
    IdVec nodes = {0};
    for (uint32_t index = q->closing; index != NO_ID; index = s->trail.at[index].parent) {
        CycleStep step = s->trail.at[index];
        VEC_PUSH(nodes, step.node);
        if (step.node >= s->runs->start_count)
            continue;
        ThreadId thread = ((const Context *)interned(&s->contexts, step.context))->thread;
        Pair pair = {runs_event(s->runs, step.node), runs_event(s->runs, nodes.at[0]),
                     s->runs->nodes.at[step.node].half};
        VEC_PUSH(s->legs, (Leg){thread, pair, nodes.count == 1 || target_orders(s, &nodes),
                                is_origin(q, thread), nodes.count == 1});
        nodes.count = 0;
    }
    legs.count = s->legs.count - legs.first;
    for (uint32_t i = 0; i < legs.count / 2; i++) {
        Leg swapped = s->legs.at[legs.first + i];
        s->legs.at[legs.first + i] = s->legs.at[s->legs.count - 1 - i];
        s->legs.at[s->legs.count - 1 - i] = swapped;
    }
    VEC_FREE(nodes);
    return legs;
}

static CycleAnswer search_from(Query *q)
{
    CycleSearch *s = q->s;
    intmap_reset(&s->visited);
    intmap_reset(&s->crossed);
    s->trail.count = s->queue.count = 0;
    cross(q, q->s->conflicts->group[q->pair.second], (Context){.thread = q->origin}, NO_ID, 0);
    while (s->queue.count > 0 && q->closing == NO_ID && s->steps <= q->limit)
        advance(q, heap_pop(&s->queue));
    return q->closing != NO_ID ? CYCLE_FOUND : s->steps > q->limit ? CYCLE_UNKNOWN : CYCLE_NONE;
}

/* Some access that the group conflicts with, to show for a cycle that is not confirmed. */
static void add_partner(CycleSearch *s, GroupId group)
{
    uint32_t *known = intmap_slot(&s->partners, group);
    if (*known == NO_ID) {
        Leg leg = {.pair.half = HALF_NONE, .is_ordered_on_target = true, .is_single = true};
        if (!conflicts_find_partner(s->conflicts, &s->concurrent, group, &leg.pair.first,
                                    &leg.thread))
            return;
        leg.pair.second = leg.pair.first;
        *known = VEC_PUSH(s->legs, leg);
    } else {
        Leg leg = s->legs.at[*known];
        VEC_PUSH(s->legs, leg);
    }
}

static Cycle give_up(CycleSearch *s, Pair pair, ThreadId origin)
{

    uint32_t legs = s->legs.count;
    add_partner(s, s->conflicts->group[pair.second]);
    add_partner(s, s->conflicts->group[pair.first]);
    return (Cycle){CYCLE_UNKNOWN, origin, {legs, s->legs.count - legs}};
}

/* The first thread from `from` on that may run the pair, or NO_ID. */
static ThreadId next_origin(const Conflicts *c, Pair pair, ThreadId from)
{
    const Sets *sets = events_sets(c->events);
    VEC_EACH (thread, set_members(sets, group_signature(c, c->group[pair.first])->threads))
        if (*thread >= from &&
            set_has(sets, group_signature(c, c->group[pair.second])->threads, *thread))
            return *thread;
    return NO_ID;
}

Cycle cycle_unconfirmed(CycleSearch *search, Pair pair)
{
    ThreadId origin = next_origin(search->conflicts, pair, 0);
    return origin != NO_ID ? give_up(search, pair, origin) : (Cycle){CYCLE_NONE, NO_ID, {0, 0}};
}

static Cycle search_origins(Query *q)
{
    for (q->origin = next_origin(q->s->conflicts, q->pair, 0); q->origin != NO_ID;
         q->origin = next_origin(q->s->conflicts, q->pair, q->origin + 1)) {
        CycleAnswer answer = search_from(q);
        if (answer == CYCLE_FOUND)
            return (Cycle){answer, q->origin, record_legs(q)};
        if (answer == CYCLE_UNKNOWN)
            return give_up(q->s, q->pair, q->origin);
    }
    return (Cycle){CYCLE_NONE, NO_ID, {0, 0}};
}

static bool revisits_origin(const CycleSearch *s, Cycle cycle)
{
    for (uint32_t i = 0; i < cycle.legs.count; i++)
        if (s->legs.at[cycle.legs.first + i].is_origin)
            return true;
    return false;
}

Cycle on_cycle(CycleSearch *search, Pair pair, uint64_t budget)
{
    const Events *events = search->conflicts->events;
    GroupId exit = search->conflicts->group[pair.second];
    uint64_t key = key_of(2 * search->conflicts->group[pair.first] + pair.half, exit);
    uint32_t known = intmap_get(&search->remembered, key);
    if (known != NO_ID)
        return search->cycles.at[known];
    Query q = {
        search, events, pair, NO_ID, search->components->of_exit[exit], search->steps + budget,
        false,  NO_ID};
    Cycle cycle = search_origins(&q);
    /* The answer holds for all pairs of these groups, unless their own thread came into it. */
    bool is_general =
        cycle.answer == CYCLE_NONE
            ? !q.has_met_origin || search->runs->automaton->reference.model == MODEL_SC
            : !revisits_origin(search, cycle);
    if (is_general)
        *intmap_slot(&search->remembered, key) = VEC_PUSH(search->cycles, cycle);
    return cycle;
}

void cycle_search_clear(CycleSearch *search)
{
    VEC_FREE(search->legs);
    VEC_FREE(search->trail);
    VEC_FREE(search->queue);
    VEC_FREE(search->cycles);
    interner_clear(&search->contexts);
    intmap_clear(&search->visited);
    intmap_clear(&search->crossed);
    intmap_clear(&search->unordered);
    intmap_clear(&search->remembered);
    intmap_clear(&search->partners);
    intmap_clear(&search->meetings);
    intmap_clear(&search->concurrent);
}
