/* Plain variables that synchronise, so that assuming plain accesses not to race would assume them
 * away. The rule: a variable is polled if a loop tests it, and can come round to that test again
 * until another thread, racing with it, writes the variable.
 *
 *     for (;;) { if (pending) use(data); ... }          data = 1; pending = 1;
 */
#include "analyzer/sharing/passes.h"

#include "analyzer/sharing/rounds.h"

/* How sure it is that a write races with a load. Points-to analysis finds far more races than
 * there are, so the less sure, the more plainly the loop has to wait. */
typedef enum {
    RACE_POSSIBLE, /* some write may touch the same bytes */
    RACE_LIKELY, /* the same variable is set to constants, by a thread that does not poll it here */
    RACE_SURE,   /* it is one location, and it is written */
    RACE_COUNT,
} Race;

/* The threads that write a variable that a load reads. */
typedef struct {
    SetId racing, locking;
    bool are_constant; /* the racing writes are */
} Writers;

typedef struct {
    Conflicts *conflicts;
    const bool *is_marked;
    Variables variables;
    Round round;
    Interner loads;       /* what decides their writers */
    VEC(Writers) writers; /* by those */
    IdVec polled;
} Polling;

static Writers find_writers(Polling *p, const Event *load)
{
    Conflicts *c = p->conflicts;
    Sets *sets = events_sets(c->events);
    Writers writers = {.are_constant = true};
    IdVec accesses = variable_accesses(&p->variables, load);
    VEC_EACH (id, accesses) {
        const Event *event = &c->events->all.at[*id];
        if (!event_writes(event) || c->is_fresh[event->id] || !event_is_scalar(c->events, event))
            continue;
        if (c->guards->holds_lock[event->id])
            writers.locking = set_union(sets, writers.locking, event_threads(c->events, event));
        if (c->group[event->id] == NO_ID ||
            !conflicts_link_either_way(c, conflicts_group(c, c->group[load->id])->signature,
                                       conflicts_group(c, c->group[event->id])->signature))
            continue;
        int64_t value = 0;
        writers.racing = set_union(sets, writers.racing, event_threads(c->events, event));
        writers.are_constant =
            writers.are_constant && event->kind == EVENT_STORE &&
            body_constant(event_body(c->events, event), event_node(c->events, event)->b, &value);
    }
    VEC_FREE(accesses);
    return writers;
}

/* A member that is read in a thousand places is looked into once. */
static Writers writers_of(Polling *p, const Event *load)
{
    const Events *events = p->conflicts->events;
    uint64_t key[] = {p->conflicts->group[load->id],
                      (uintptr_t)event_access(events, load)->name.variable,
                      (uint64_t)event_node(events, load)->imm};
    uint32_t id = intern(&p->loads, key, sizeof key);
    if (id == p->writers.count) {
        Writers writers = find_writers(p, load);
        VEC_PUSH(p->writers, writers);
    }
    return p->writers.at[id];
}

static Race race_of(Polling *p, const Event *load)
{
    Conflicts *c = p->conflicts;
    Sets *sets = events_sets(c->events);
    Writers writers = writers_of(p, load);
    /* A thread that knows to lock elsewhere is taken to be setting things up. */
    if (writers.racing == EMPTY_SET ||
        (c->guards->holds_lock[load->id] &&
         set_intersection(sets, writers.racing, writers.locking) != EMPTY_SET))
        return RACE_POSSIBLE;
    if (load->unique != NO_ID)
        return RACE_SURE;
    return writers.are_constant &&
                   set_difference(sets, writers.racing, event_threads(c->events, load)) != EMPTY_SET
               ? RACE_LIKELY
               : RACE_POSSIBLE;
}

/* Whether the event may be what lets a later load see another thread's write without a race. A lock
 * does not if the race is sure: we would have seen the writer hold it. */
static bool may_hand_over(const Round *r, const Event *event, Race race)
{
    if (event->kind == EVENT_LOCK && race == RACE_SURE)
        return false;
    if (event->kind == EVENT_LOCK || event->kind == EVENT_WAIT || event->kind == EVENT_BARRIER)
        return event->means != SYNC_BY_KERNEL;
    bool is_awaited = event->kind == EVENT_LOAD && r->body->loop[event->spot.node] != r->loop;
    return order_acquires(event->order) && (event->kind == EVENT_UPDATE || is_awaited);
}

static bool synchronises_before(const Round *r, NodeId node, Race race)
{
    const Events *events = r->variables->events;
    Slice span = events->of_body[r->id];
    for (const Event *event = &events->all.at[span.first];
         event < &events->all.at[span.first] + span.count && event->spot.node < node; event++) {
        if (!may_hand_over(r, event, race) || !body_in_loop(r->body, event->spot.node, r->loop))
            continue;
        LoopId inner = r->body->loop[event->spot.node];
        if (body_dominates(r->body,
                           inner == r->loop ? event->spot.node : r->body->loops.at[inner].header,
                           node))
            return true;
    }
    return false;
}

/* Whether the loop can be waiting for the load at all. */
static bool may_wait_for(const Polling *p, LoopId loop, const Event *load, Race race)
{
    const Round *r = &p->round;
    return (!p->conflicts->guards->holds_lock[load->id] || race == RACE_SURE) &&
           (race != RACE_POSSIBLE || load->spot.body != r->id ||
            loop == r->body->loop[load->spot.node]);
}

/* Whether the loop waits for what the branch tests. */
static bool waits_at(Round *r, LoopId loop, NodeId branch, Race race)
{
    bool may_work = race != RACE_POSSIBLE;
    round_begin(r, loop, branch);
    if (!round_is_possible(r, branch, may_work))
        return false;
    /* A test that does not end the loop is only a setting, unless nothing else ends it either. */
    if (race == RACE_POSSIBLE || !round_ends_at(r, branch))
        round_add_branches(r, may_work || round_ends_at(r, branch));
    return round_is_possible(r, branch, may_work) && !synchronises_before(r, branch, race) &&
           (race == RACE_SURE || !round_may_change(r));
}

static void inspect_branch(Polling *p, NodeId branch)
{
    Round *r = &p->round;
    IdVec tested = {0};
    for (LoopId loop = r->body->loop[branch]; loop != NO_ID;
         loop = r->body->loops.at[loop].parent) {
        round_begin(r, loop, branch);
        tested.count = 0;
        VEC_EACH (id, r->tested)
            VEC_PUSH(tested, *id);
        bool is_known[RACE_COUNT] = {0}, waits[RACE_COUNT] = {0};
        VEC_EACH (id, tested) {
            const Event *load = &p->conflicts->events->all.at[*id];
            if (p->conflicts->group[load->id] == NO_ID || p->is_marked[*id])
                continue;
            Race race = race_of(p, load);
            if (!may_wait_for(p, loop, load, race))
                continue;
            waits[race] = is_known[race] ? waits[race] : waits_at(r, loop, branch, race);
            is_known[race] = true;
            if (waits[race])
                VEC_PUSH(p->polled, *id);
        }
    }
    VEC_FREE(tested);
}

/* A loop that only reads and sleeps waits for all that it reads, however it then tests that. */
static void inspect_sleeping_loop(Polling *p, LoopId loop)
{
    const Round *r = &p->round;
    const Events *events = p->conflicts->events;
    uint32_t before = p->polled.count;
    for (NodeId id = r->body->loops.at[loop].header; id < r->body->flow_count; id++) {
        if (!body_in_loop(r->body, id, loop))
            continue;
        EventId at = event_at(events, (Spot){r->id, id});
        const Event *event = at == NO_ID ? NULL : &events->all.at[at];
        if (r->body->nodes.at[id].op == OP_CALL ||
            (event && event->kind != EVENT_LOAD && event->kind != EVENT_FENCE)) {
            p->polled.count = before;
            return;
        }
        if (event && p->conflicts->group[event->id] != NO_ID &&
            !p->conflicts->guards->holds_lock[event->id])
            VEC_PUSH(p->polled, at);
    }
}

static void inspect_body(Polling *p)
{
    const Body *body = p->round.body;
    for (NodeId id = 0; id < body->flow_count; id++)
        if (body->nodes.at[id].op == OP_BRANCH)
            inspect_branch(p, id);
        else if (body->nodes.at[id].op == OP_PAUSE && body->loop[id] != NO_ID)
            inspect_sleeping_loop(p, body->loop[id]);
}

void mark_polled_variables(Conflicts *conflicts, bool *is_marked)
{
    const Events *events = conflicts->events;
    Polling p = {.conflicts = conflicts,
                 .is_marked = is_marked,
                 .variables = variables_new(events),
                 .round.variables = &p.variables};
    for (p.round.id = 0; p.round.id < events_code(events)->bodies.count; p.round.id++) {
        p.round.body = events_code(events)->bodies.at[p.round.id];
        if (events->of_body[p.round.id].count > 0)
            inspect_body(&p);
    }
    VEC_EACH (load, p.polled) {
        IdVec accesses =
            is_marked[*load] ? (IdVec){0} : variable_accesses(&p.variables, &events->all.at[*load]);
        VEC_EACH (id, accesses)
            is_marked[*id] |= conflicts->group[*id] != NO_ID;
        VEC_FREE(accesses);
    }
    round_clear(&p.round);
    variables_clear(&p.variables);
    interner_clear(&p.loads);
    VEC_FREE(p.writers);
    VEC_FREE(p.polled);
}
