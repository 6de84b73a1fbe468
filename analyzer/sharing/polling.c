/* Plain variables that synchronise, so that assuming plain accesses not to race would assume them
 * away. The rule: a variable is polled if a loop tests it, and can come round to that test again
 * until another thread, racing with it, writes the variable.
 *
 *     for (;;) { if (pending) use(data); ... }          data = 1; pending = 1;
 */
#include "analyzer/sharing/passes.h"

#include "analyzer/sharing/rounds.h"
#include "base/parallel.h"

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
    IdVec *polled;        /* for each body, its loads that poll */
    GMutex lock;          /* guards the rest, and the sets */
    Interner loads;       /* what decides their writers */
    VEC(Writers) writers; /* by those */
} Polling;

static Writers find_writers(Polling *p, const Event *load)
{
    Conflicts *c = p->conflicts;
    Sets *sets = events_sets(c->events);
    Writers writers = {.are_constant = true};
    IdVec accesses = variable_accesses(&p->variables, load);
    VEC_EACH (id, accesses) {
        const Event *event = &c->events->all.at[*id];
        if (!event_writes(event) || c->is_fresh[event->id] || !event->is_scalar)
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
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&p->lock);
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
static bool may_wait_for(const Polling *p, const Round *r, LoopId loop, const Event *load,
                         Race race)
{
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

static void inspect_branch(Polling *p, Round *r, NodeId branch)
{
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
            if (!may_wait_for(p, r, loop, load, race))
                continue;
            waits[race] = is_known[race] ? waits[race] : waits_at(r, loop, branch, race);
            is_known[race] = true;
            if (waits[race])
                VEC_PUSH(p->polled[r->id], *id);
        }
    }
    VEC_FREE(tested);
}

/* A loop that only reads and sleeps waits for all that it reads, however it then tests that. */
static void inspect_sleeping_loop(Polling *p, const Round *r, LoopId loop)
{
    const Events *events = p->conflicts->events;
    uint32_t before = p->polled[r->id].count;
    for (NodeId id = r->body->loops.at[loop].header; id < r->body->flow_count; id++) {
        if (!body_in_loop(r->body, id, loop))
            continue;
        EventId at = event_at(events, (Spot){r->id, id});
        const Event *event = at == NO_ID ? NULL : &events->all.at[at];
        if (r->body->nodes.at[id].op == OP_CALL ||
            (event && event->kind != EVENT_LOAD && event->kind != EVENT_FENCE)) {
            p->polled[r->id].count = before;
            return;
        }
        if (event && p->conflicts->group[event->id] != NO_ID &&
            !p->conflicts->guards->holds_lock[event->id])
            VEC_PUSH(p->polled[r->id], at);
    }
}

static void inspect_body(void *context, BodyId id)
{
    Polling *p = context;
    const Events *events = p->conflicts->events;
    const Body *body = events_code(events)->bodies.at[id];
    if (events->of_body[id].count == 0)
        return;
    Round round = {.variables = &p->variables, .body = body, .id = id};
    for (NodeId node = 0; node < body->flow_count; node++)
        if (body->nodes.at[node].op == OP_BRANCH)
            inspect_branch(p, &round, node);
        else if (body->nodes.at[node].op == OP_PAUSE && body->loop[node] != NO_ID)
            inspect_sleeping_loop(p, &round, body->loop[node]);
    round_clear(&round);
}

static void mark_variable(const Polling *p, const Event *load, bool *is_marked)
{
    IdVec accesses = variable_accesses(&p->variables, load);
    VEC_EACH (id, accesses)
        is_marked[*id] |= p->conflicts->group[*id] != NO_ID;
    VEC_FREE(accesses);
}

void mark_polled_variables(Conflicts *conflicts, bool *is_marked, unsigned jobs)
{
    const Events *events = conflicts->events;
    uint32_t bodies = events_code(events)->bodies.count;
    Polling p = {conflicts, is_marked, variables_new(events), .polled = g_new0(IdVec, bodies)};
    g_mutex_init(&p.lock);
    parallel_for(jobs, bodies, inspect_body, &p);
    for (BodyId id = 0; id < bodies; id++) {
        VEC_EACH (load, p.polled[id])
            if (!is_marked[*load])
                mark_variable(&p, &events->all.at[*load], is_marked);
        VEC_FREE(p.polled[id]);
    }
    g_mutex_clear(&p.lock);
    variables_clear(&p.variables);
    interner_clear(&p.loads);
    VEC_FREE(p.writers);
    g_free(p.polled);
}
