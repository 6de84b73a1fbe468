#include "analyzer/joins.h"

#include "alias/address.h"
#include "analyzer/counted_loop.h"

enum {
    MAX_EARLIER_JOINS = 4096
};

/* A number of times: a constant, plus perhaps one value that is not known. */
typedef struct {
    int64_t constant;
    uint64_t symbol; /* 0 if there is none */
} Count;

typedef struct {
    const Events *events;
    Joins joins;
    SetId cancelled; /* locations of handles */
    IdVec in_body;   /* the joins of the body at hand */
} Finder;

/* A join, and the threads that it may be for. */
typedef struct {
    const Event *event;
    const Body *body;
    SetId threads;
    LoopId scope; /* the loop, if any, in each round of which threads are started and joined */
} Match;

/* Only the threads' creator writes the location, and only before it starts them. */
static bool is_settled(const Events *events, const Event *load, SetId threads)
{
    const SetId *runners = events->locations->calls->threads;
    VEC_EACH (event, events->all)
        if (event_writes(event) &&
            locations_may_meet(events->locations, event->locations, load->locations) &&
            (runners[event->spot.body] != runners[load->spot.body] ||
             set_intersection(events_sets(events), event->started, threads) != EMPTY_SET))
            return false;
    return true;
}

static bool symbol_for(const Finder *f, const Match *m, Spot header, VarId bound, uint64_t *symbol)
{
    const Body *body = events_code(f->events)->bodies.at[header.body];
    const Node *definition = body_definition(body, bound);
    if (definition && definition->op == OP_LOAD) {
        EventId id = event_at(f->events, (Spot){header.body, body->definition[bound]});
        const Event *load = id == NO_ID ? NULL : &f->events->all.at[id];
        if (load && load->unique != NO_ID && body->anchor[bound] >= header.node) {
            *symbol = key_of(NO_ID, load->unique);
            return is_settled(f->events, load, m->threads);
        }
    }
    *symbol = key_of(header.body + 1, bound);
    return body->anchor[bound] < header.node;
}

/* How often the node runs in one round of `scope`: at most, or exactly if it is in every round of
 * its loop and that loop runs to its test. */
static bool count_runs(const Finder *f, const Match *m, Spot spot, LoopId scope, Count *count)
{
    const Body *body = events_code(f->events)->bodies.at[spot.body];
    LoopId loop = body->loop[spot.node];
    *count = (Count){1, 0};
    if (loop == scope)
        return true;
    CountedLoop counted;
    int64_t start = 0;
    if (!loop_is_counted(body, loop, &counted) || body->loops.at[loop].parent != scope ||
        !body_dominates(body, counted.test, spot.node) ||
        !body_constant(body, counted.start, &start) || start < 0)
        return false;
    int64_t bound = 0;
    bool is_constant = body_constant(body, counted.bound, &bound);
    if (start > INT32_MAX || bound < 0 || bound > INT32_MAX)
        return false;
    count->constant = bound - start + counted.includes_bound;
    if (is_constant)
        count->constant = MAX(count->constant, 0);
    return is_constant || symbol_for(f, m, (Spot){spot.body, body->loops.at[loop].header},
                                     counted.bound, &count->symbol);
}

static bool count_creations(const Finder *f, const Match *m, Count *total)
{
    const Calls *calls = f->events->locations->calls;
    Members threads = set_members(events_sets(f->events), m->threads);
    *total = (Count){0, 0};
    VEC_EACH (thread, threads) {
        const Spawn *spawn = &events_code(f->events)->threads.at[*thread];
        bool is_here = spawn->creator == m->event->spot.body;
        if (spawn->is_client || !calls->runs_once[spawn->creator] ||
            (m->scope != NO_ID && (!is_here || spawn->node > m->event->spot.node)) ||
            (!is_here && !body_is_reducible(events_code(f->events)->bodies.at[spawn->creator])))
            return false;
        Count count;
        if (!count_runs(f, m, (Spot){spawn->creator, spawn->node}, m->scope, &count) ||
            (count.symbol && threads.count > 1))
            return false;
        *total = (Count){total->constant + count.constant, count.symbol};
    }
    return threads.count > 0;
}

/* The threads that the join may be for, of those that may have been started; NO_ID if it may be
 * for one that is cancelled, and so may end anywhere, or that someone else has started. */
static SetId threads_joined(const Finder *f, const Event *join)
{
    const Events *events = f->events;
    const Code *code = events_code(events);
    const SetId *runners = events->locations->calls->threads;
    if (locations_may_meet(events->locations, join->locations, f->cancelled))
        return NO_ID;
    IdVec threads = {0};
    bool is_ours = true;
    VEC_EACH (location, set_members(events_sets(events), join->locations)) {
        ThreadId thread =
            code->objects.at[location_footprint(events->locations, *location)->object].index;
        BodyId creator = code->threads.at[thread].creator;
        is_ours &= creator != NO_ID && runners[creator] == runners[join->spot.body];
        if (set_has(events_sets(events), join->started, thread))
            VEC_PUSH(threads, thread);
    }
    SetId set = is_ours ? set_take(events_sets(events), &threads) : NO_ID;
    VEC_FREE(threads);
    return set;
}

/* The node after which all of the join's runs in one round of the scope are done. */
static NodeId end_of(const Match *m, NodeId join)
{
    LoopId loop = m->body->loop[join];
    CountedLoop counted;
    if (loop == m->scope)
        return join;
    if (!loop_is_counted(m->body, loop, &counted) || !loop_always_passes(m->body, loop, join))
        return NO_ID;
    return m->body->nodes.at[counted.test].other;
}

/* Counts this join, and earlier ones that surely took their threads from the same stock. */
static bool count_joins(const Finder *f, const Match *m, NodeId end, Count *total)
{
    if (!count_runs(f, m, m->event->spot, m->scope, total))
        return false;
    uint32_t first = f->in_body.count - MIN(f->in_body.count, MAX_EARLIER_JOINS);
    for (uint32_t i = first; i < f->in_body.count && !total->symbol; i++) {
        const Event *earlier = &f->events->all.at[f->in_body.at[i]];
        SetId threads = threads_joined(f, earlier);
        NodeId its_end = end_of(m, earlier->spot.node);
        Count count;
        if (threads != NO_ID && threads != EMPTY_SET &&
            set_difference(events_sets(f->events), threads, m->threads) == EMPTY_SET &&
            its_end != NO_ID && body_dominates(m->body, its_end, end) &&
            count_runs(f, m, earlier->spot, m->scope, &count) && !count.symbol)
            total->constant += count.constant;
    }
    return true;
}

static void record(Finder *f, const Match *m, NodeId end, Count created)
{
    SetId *ended = intmap_slot(&f->joins.ended, key_of(m->event->spot.body, end));
    *ended = *ended == NO_ID ? m->threads : set_union(events_sets(f->events), *ended, m->threads);
    Members threads = set_members(events_sets(f->events), m->threads);
    VEC_EACH (thread, threads)
        f->joins.takes_turns[*thread] |=
            m->scope != NO_ID && !created.symbol && created.constant == threads.count &&
            m->body->loop[events_code(f->events)->threads.at[*thread].node] == m->scope;
}

static bool try_match(Finder *f, const Match *m)
{
    NodeId end = end_of(m, m->event->spot.node);
    Count created;
    Count joined;
    if (end == NO_ID || !count_creations(f, m, &created) ||
        (m->scope != NO_ID && !loop_always_passes(m->body, m->scope, end)))
        return false;
    bool is_plain =
        m->scope == NO_ID && !created.symbol && created.constant == 1 && end == m->event->spot.node;
    if (!is_plain && (!count_joins(f, m, end, &joined) || joined.symbol != created.symbol ||
                      joined.constant < created.constant))
        return false;
    record(f, m, end, created);
    return true;
}

static void match_join(Finder *f, const Event *join)
{
    Match m = {join, event_body(f->events, join), threads_joined(f, join), NO_ID};
    if (m.threads == NO_ID || try_match(f, &m))
        return;
    for (LoopId loop = m.body->loop[join->spot.node]; loop != NO_ID;
         loop = m.body->loops.at[loop].parent)
        m.scope = loop;
    if (m.scope != NO_ID)
        try_match(f, &m);
}

Joins joins_find(const Events *events)
{
    Finder f = {.events = events,
                .joins.takes_turns = g_new0(bool, events_code(events)->threads.count)};
    VEC_EACH (event, events->all)
        if (event->kind == EVENT_FENCE)
            f.cancelled = set_union(events_sets(events), f.cancelled, event->locations);
    BodyId body = NO_ID;
    bool is_reducible = false;
    for (EventId id = 0; id < events->all.count; id++) {
        const Event *event = &events->all.at[id];
        if (event->kind != EVENT_JOIN || !event->is_reachable)
            continue;
        if (event->spot.body != body) {
            body = event->spot.body;
            is_reducible = body_is_reducible(event_body(events, event));
            f.in_body.count = 0;
        }
        if (is_reducible)
            match_join(&f, event);
        VEC_PUSH(f.in_body, id);
    }
    VEC_FREE(f.in_body);
    return f.joins;
}

void joins_clear(Joins *joins)
{
    intmap_clear(&joins->ended);
    g_free(joins->takes_turns);
}
