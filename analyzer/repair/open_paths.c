/* The search for paths that get past the fences so far. Each becomes a clause for the
 * solver. */
#include "analyzer/repair/placement.h"

enum {
    MAX_ROUNDS = 64,
    MAX_STEPS_OF_START = 20000,
    FREE_STEPS = 1 << 20, /* for all starts, and some more for each need */
    STEPS_FOR_NEED = 32,
};

typedef struct {
    Placement *p;
    const Events *events;
    Runs runs;
    Graph previous;
    Graph needs_of; /* start -> needs */
    Partners partners;
    bool to_store; /* the search at hand is for pairs that end in one */
    NeedId
        *sought; /* for each event: the need of that search that ends in it and has no path yet */
} PathSearch;

static bool is_wanted(const void *context, RunId end)
{
    const PathSearch *h = context;
    return h->sought[runs_event(&h->runs, end)] != NO_ID;
}

static bool is_blocked(const void *context, RunId node)
{
    const PathSearch *h = context;
    SiteId site = run_site(h->p, &h->runs, node);
    bool from_load = h->runs.nodes.at[h->partners.start].half == HALF_READ;
    PairKind kind = from_load     ? (h->to_store ? PAIR_LOAD_STORE : PAIR_LOAD_LOAD)
                    : h->to_store ? PAIR_STORE_STORE
                                  : PAIR_STORE_LOAD;
    return site != NO_ID && fence_suffices(placed_fence(h->p, site), kind);
}

static void add_clause(PathSearch *h, uint32_t trail)
{
    Placement *p = h->p;
    const Trail *trails = h->partners.trails.at;
    EventId second = runs_event(&h->runs, trails[trail].node);
    NeedId need = h->sought[second];
    Clause clause = {pair_kind(h->events, p->needs.at[need].pair), {0}, need};
    IdVec backwards = {0};
    for (uint32_t later = trail; trails[later].parent != NO_ID; later = trails[later].parent) {
        RunId node = trails[trails[later].parent].node;
        if (run_site(h->p, &h->runs, node) != NO_ID)
            VEC_PUSH(backwards, run_site(h->p, &h->runs, node));
        /* A call that the path goes through by its summary hides the sites inside. */
        bool enters =
            p->flow.points.at[h->runs.nodes.at[trails[later].node].point].spot.node == ENTRY_NODE;
        p->is_minimal &=
            enters || graph_next(&p->flow.callees, h->runs.nodes.at[node].point).count == 0;
    }
    while (backwards.count > 0)
        VEC_PUSH(clause.sites, VEC_POP(backwards));
    VEC_FREE(backwards);
    h->sought[second] = NO_ID;
    if (clause.sites.count > 0)
        VEC_PUSH(p->clauses, clause);
    else
        p->needs.at[need].state = NEED_HOPELESS;
}

/* Fills `sought`, and returns how many there are. */
static uint32_t seek_needs(PathSearch *h, RunId start)
{
    uint32_t count = 0;
    VEC_EACH (id, graph_next(&h->needs_of, start)) {
        const Need *need = &h->p->needs.at[*id];
        if (need->state == NEED_OPEN &&
            event_writes(&h->events->all.at[need->pair.second]) == h->to_store) {
            h->sought[need->pair.second] = *id;
            count++;
        }
    }
    return count;
}

static void search_from(PathSearch *h, RunId start)
{
    uint32_t left = seek_needs(h, start);
    if (left == 0)
        return;
    uint64_t allowance = FREE_STEPS + (uint64_t)STEPS_FOR_NEED * h->p->needs.count;
    uint64_t limit = h->partners.steps + (h->partners.steps < allowance ? MAX_STEPS_OF_START : 0);
    partners_begin(&h->partners, start);
    for (uint32_t trail; left > 0 && (trail = partners_next(&h->partners, limit)) != NO_ID; left--)
        add_clause(h, trail);
    bool has_given_up = h->partners.queue.count > 0;
    VEC_EACH (id, graph_next(&h->needs_of, start)) {
        Need *need = &h->p->needs.at[*id];
        if (has_given_up && h->sought[need->pair.second] == *id)
            need->state = NEED_FOR_CUT;
        h->sought[need->pair.second] = NO_ID;
    }
}

static void search_in_rounds(PathSearch *h)
{
    Placement *p = h->p;
    for (unsigned round = 0; round < MAX_ROUNDS; round++) {
        uint32_t first = p->clauses.count;
        for (RunId start = 0; start < h->runs.start_count; start++)
            for (int to_store = 0; to_store <= 1; to_store++) {
                h->to_store = to_store;
                search_from(h, start);
            }
        if (p->clauses.count == first)
            return;
        solve_problems(p, first);
    }
    VEC_EACH (need, p->needs)
        need->state = need->state == NEED_OPEN ? NEED_FOR_CUT : need->state;
}

static bool starts_need(const void *context, EventId event, Half half)
{
    return intmap_get(context, 2 * (uint64_t)event + half) != NO_ID;
}

static Graph needs_by_start(const Placement *p, const Runs *runs)
{
    EdgeVec edges = {0};
    for (NeedId id = 0; id < p->needs.count; id++) {
        RunId start = runs_start(runs, p->needs.at[id].pair.first, p->needs.at[id].pair.half);
        if (start != NO_ID)
            edges_add(&edges, start, id);
    }
    return graph_take(runs->start_count, &edges);
}

/* For each node, how far the nearest second access of a need is. */
static uint32_t *distances_to_ends(const PathSearch *h)
{
    bool *ends_need = g_new0(bool, h->events->all.count);
    VEC_EACH (need, h->p->needs)
        ends_need[need->pair.second] = true;
    IdVec ends = {0};
    for (RunId node = 0; node < h->runs.nodes.count; node++)
        if (runs_accepted(&h->runs, node) != NO_ID && ends_need[runs_event(&h->runs, node)])
            VEC_PUSH(ends, node);
    uint32_t *distance = graph_distances(&h->previous, &ends, NULL);
    VEC_FREE(ends);
    g_free(ends_need);
    return distance;
}

void place_fences(Placement *p)
{
    IntMap starts = {0};
    VEC_EACH (need, p->needs)
        intmap_add(&starts, 2 * (uint64_t)need->pair.first + need->pair.half);
    Automaton automaton =
        automaton_new(p->analysis->facts, &p->flow, p->models, TRACK_BOTH, p->orders);
    PathSearch h = {.p = p,
                    .events = p->flow.events,
                    .sought = ids_new_unset(p->flow.events->all.count),
                    .runs = runs_new(&automaton, event_has_links, starts_need, &starts)};
    h.previous = graph_reversed(&h.runs.next);
    h.needs_of = needs_by_start(p, &h.runs);
    uint32_t *distance = distances_to_ends(&h);
    h.partners = (Partners){.runs = &h.runs,
                            .trust_deps = p->analysis->options.trust_deps,
                            .distance = distance,
                            .is_wanted = is_wanted,
                            .is_blocked = is_blocked,
                            .context = &h};
    search_in_rounds(&h);
    cut_paths(p, &h.runs, &h.previous);
    partners_clear(&h.partners);
    g_free(distance);
    g_free(h.sought);
    intmap_clear(&starts);
    graph_clear(&h.needs_of);
    graph_clear(&h.previous);
    runs_clear(&h.runs);
    automaton_clear(&automaton);
}
