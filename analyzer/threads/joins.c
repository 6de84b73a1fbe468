#include "analyzer/threads/joins.h"

#include "analyzer/threads/balance.h"

typedef struct {
    Ledger ledger;
    IntMap ends;
    IntMap tried; /* key_of(body, node), for the threads at hand */
} EndSearch;

/* The threads that the join may be for; none if it may be for one that is cancelled, and so may end
 * anywhere, or that someone else has started. */
static SetId threads_joined(const Events *events, const Event *join, SetId started, SetId cancelled)
{
    const Code *code = events_code(events);
    const Calls *calls = events->locations->calls;
    if (locations_may_meet(events->locations, join->locations, cancelled))
        return EMPTY_SET;
    IdVec threads = {0};
    bool is_ours = true;
    bool has_started_all = runs_in_one_thread(calls, join->spot.body);
    VEC_EACH (location, set_members(events_sets(events), join->locations)) {
        ThreadId thread =
            code->objects.at[location_footprint(events->locations, *location)->object].index;
        BodyId creator = code->threads.at[thread].creator;
        is_ours &= creator != NO_ID && !code->threads.at[thread].is_client &&
                   calls->threads[creator] == calls->threads[join->spot.body];
        if (!has_started_all || set_has(events_sets(events), started, thread))
            VEC_PUSH(threads, thread);
    }
    SetId set = is_ours ? set_take(events_sets(events), &threads) : EMPTY_SET;
    VEC_FREE(threads);
    return set;
}

static Graph find_entries(const Calls *calls)
{
    const Code *code = calls->pt->code;
    EdgeVec edges = {0};
    for (uint32_t id = 0; id < calls->pt->calls.count; id++) {
        CallEdge call = calls->pt->calls.at[id];
        if (calls->threads[call.caller.body] != EMPTY_SET &&
            spot_node(code, call.caller)->op == OP_CALL)
            edges_add(&edges, call.callee, id);
    }
    return graph_take(code->bodies.count, &edges);
}

static Ledger ledger_new(const Threads *threads)
{
    const Events *events = threads->events;
    Ledger ledger = {.events = events,
                     .counters = {.events = events, .threads = threads},
                     .joined = g_new0(SetId, events->all.count + 1),
                     .entries = find_entries(events->locations->calls)};
    SetId cancelled = EMPTY_SET; /* locations of handles */
    VEC_EACH (event, events->all)
        if (event->kind == EVENT_FENCE)
            cancelled = set_union(events_sets(events), cancelled, event->locations);
    for (EventId id = 0; id < events->all.count; id++) {
        const Event *event = &events->all.at[id];
        if (event->kind == EVENT_JOIN && threads->is_reachable[event->id])
            ledger.joined[id] = threads_joined(events, event, threads->started[id], cancelled);
        if (ledger.joined[id] != EMPTY_SET)
            VEC_PUSH(ledger.joins, id);
    }
    return ledger;
}

static void ledger_clear(Ledger *ledger)
{
    counters_clear(&ledger->counters);
    VEC_FREE(ledger->joins);
    g_free(ledger->joined);
    graph_clear(&ledger->entries);
}

static void record(EndSearch *f, Spot spot, SetId threads)
{
    SetId *ended = intmap_slot(&f->ends, key_of(spot.body, spot.node));
    *ended = *ended == NO_ID ? threads : set_union(events_sets(f->ledger.events), *ended, threads);
}

static void try_spot(EndSearch *f, Balance *balance, Spot spot, SetId threads)
{
    if (intmap_add(&f->tried, key_of(spot.body, spot.node)) && balance_is_zero_after(balance, spot))
        record(f, spot, threads);
}

static bool is_one_thread(const Events *events, SetId threads)
{
    ThreadId only = set_only(events_sets(events), threads);
    return only != NO_ID &&
           events->locations->calls->runs_once[events_code(events)->threads.at[only].body];
}

/* The threads may be over after the join itself, after its loop, or where it is passed by. */
static void try_join(EndSearch *f, Balance *balance, const Event *join, SetId threads)
{
    const Body *body = event_body(f->ledger.events, join);
    if (is_one_thread(f->ledger.events, threads))
        record(f, join->spot, threads);
    else
        try_spot(f, balance, join->spot, threads);
    IdVec branches = {0};
    find_deciding_branches(body, join->spot.node, &branches);
    VEC_EACH (branch, branches) {
        NodeId sides[] = {body->nodes.at[*branch].next, body->nodes.at[*branch].other};
        for (size_t i = 0; i < G_N_ELEMENTS(sides); i++)
            if (!body_dominates(body, sides[i], join->spot.node))
                try_spot(f, balance, (Spot){join->spot.body, sides[i]}, threads);
    }
    VEC_FREE(branches);
}

static void try_threads(EndSearch *f, SetId threads)
{
    Balance *balance = balance_new(&f->ledger, threads);
    intmap_reset(&f->tried);
    /* The last join is the likeliest to end them all, so it has first call on the steps. */
    for (uint32_t i = f->ledger.joins.count; i-- > 0;) {
        EventId join = f->ledger.joins.at[i];
        if (f->ledger.joined[join] == threads)
            try_join(f, balance, &f->ledger.events->all.at[join], threads);
    }
    balance_free(balance);
}

IntMap find_thread_ends(const Threads *threads)
{
    EndSearch f = {.ledger = ledger_new(threads)};
    IntMap seen = {0};
    VEC_EACH (join, f.ledger.joins)
        if (intmap_add(&seen, f.ledger.joined[*join]))
            try_threads(&f, f.ledger.joined[*join]);
    intmap_clear(&seen);
    intmap_clear(&f.tried);
    ledger_clear(&f.ledger);
    return f.ends;
}
