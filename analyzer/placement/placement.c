#include "analyzer/placement/placement.h"

enum {
    MAX_ROUNDS = 64,
    MAX_CLAUSES = 600, /* of one problem for the solver */
    MAX_SITES = 4000,  /* counted once for each clause */
    MAX_STEPS_OF_START = 20000,
    FREE_STEPS = 1 << 20, /* for all starts, and some more for each need */
    STEPS_FOR_NEED = 32,
};

/* One search for paths that get past the fences so far. */
typedef struct {
    Placement *p;
    const Events *events;
    Runs runs;
    Graph previous;
    Graph needs_of; /* start -> needs */
    Partners partners;
    bool to_store; /* the search at hand is for pairs that end in one */
    IntMap found;  /* needs with a new path */
} Hunt;

static bool is_site_or_event(const void *context, Spot spot, const Node *node, const Event *event)
{
    const Facts *facts = context;
    return event ? event_takes_part(event)
                 : node->op == OP_SITE && facts->flow.of_body[spot.body].count > 0;
}

Placement placement_new(Analysis *analysis, ModelPair models)
{
    uint32_t sites = analysis->program->sites.count + 1;
    Placement p = {
        .analysis = analysis,
        .models = models,
        .flow = flow_new(&analysis->facts->events, is_site_or_event, analysis->facts),
        .costs = site_costs(analysis->facts),
        .orders = g_new0(Planned, sites),
        .fixed = g_new0(MemoryOrder, sites),
        .chosen = g_new0(MemoryOrder, sites),
        .is_minimal = true,
    };
    p.cover = cover_new(p.costs);
    return p;
}

void placement_clear(Placement *p)
{
    VEC_EACH (clause, p->clauses)
        VEC_FREE(clause->sites);
    VEC_FREE(p->clauses);
    VEC_FREE(p->needs);
    intmap_clear(&p->need_of);
    flow_clear(&p->flow);
    cover_free(p->cover);
    g_free(p->costs);
    g_free(p->orders);
    g_free(p->fixed);
    g_free(p->chosen);
}

Planned *placement_planned(const Placement *p)
{
    uint32_t sites = p->analysis->program->sites.count;
    Planned *planned = g_memdup2(p->orders, (sites + 1) * sizeof *planned);
    for (SiteId site = 0; site < sites; site++)
        planned[site].order = order_join(planned[site].order, placed_fence(p, site));
    return planned;
}

static uint64_t key_of_pair(Pair pair)
{
    return key_of(2 * pair.first + pair.half, pair.second);
}

bool placement_add_need(Placement *p, Pair pair, uint32_t finding)
{
    uint32_t *index = intmap_slot(&p->need_of, key_of_pair(pair));
    if (*index == NO_ID) {
        *index = VEC_PUSH(p->needs, (Need){pair, finding, NEED_OPEN, false});
        return true;
    }
    Need *need = &p->needs.at[*index];
    if (need->state != NEED_CUT || need->was_reopened)
        return false;
    need->state = NEED_OPEN;
    need->was_reopened = true;
    return true;
}

SiteId run_site(const Runs *runs, RunId node)
{
    const Flow *flow = runs->automaton->flow;
    PointId point = runs->nodes.at[node].point;
    const Node *site = flow->points.at[point].event == NO_ID ? flow_node(flow, point) : NULL;
    return site && site->op == OP_SITE ? site->detail : NO_ID;
}

static uint32_t need_at(const Hunt *h, RunId end)
{
    RunId start = h->partners.start;
    Pair pair = {runs_event(&h->runs, start), runs_event(&h->runs, end),
                 h->runs.nodes.at[start].half};
    return intmap_get(&h->p->need_of, key_of_pair(pair));
}

static bool is_sought(const Hunt *h, uint32_t need)
{
    return need != NO_ID && h->p->needs.at[need].state == NEED_OPEN &&
           intmap_get(&h->found, need) == NO_ID &&
           event_writes(&h->events->all.at[h->p->needs.at[need].pair.second]) == h->to_store;
}

static bool is_wanted(const void *context, RunId end)
{
    return is_sought(context, need_at(context, end));
}

static bool is_blocked(const void *context, RunId node)
{
    const Hunt *h = context;
    SiteId site = run_site(&h->runs, node);
    bool from_load = h->runs.nodes.at[h->partners.start].half == HALF_READ;
    PairKind kind = from_load     ? (h->to_store ? PAIR_LOAD_STORE : PAIR_LOAD_LOAD)
                    : h->to_store ? PAIR_STORE_STORE
                                  : PAIR_STORE_LOAD;
    return site != NO_ID && fence_suffices(placed_fence(h->p, site), kind);
}

static void add_clause(Hunt *h, uint32_t trail)
{
    Placement *p = h->p;
    const Trail *trails = h->partners.trails.at;
    uint32_t need = need_at(h, trails[trail].node);
    Clause clause = {pair_kind(h->events, p->needs.at[need].pair), {0}, need};
    IdVec backwards = {0};
    for (uint32_t later = trail; trails[later].parent != NO_ID; later = trails[later].parent) {
        RunId node = trails[trails[later].parent].node;
        if (run_site(&h->runs, node) != NO_ID)
            VEC_PUSH(backwards, run_site(&h->runs, node));
        /* A call that the path goes through by its summary hides the sites inside. */
        bool enters =
            p->flow.points.at[h->runs.nodes.at[trails[later].node].point].spot.node == ENTRY_NODE;
        p->is_minimal &=
            enters || graph_next(&p->flow.callees, h->runs.nodes.at[node].point).count == 0;
    }
    while (backwards.count > 0)
        VEC_PUSH(clause.sites, VEC_POP(backwards));
    VEC_FREE(backwards);
    intmap_add(&h->found, need);
    if (clause.sites.count > 0)
        VEC_PUSH(p->clauses, clause);
    else
        p->needs.at[need].state = NEED_HOPELESS;
}

static uint32_t count_sought(const Hunt *h, RunId start)
{
    uint32_t count = 0;
    VEC_EACH (need, graph_next(&h->needs_of, start))
        count += is_sought(h, *need);
    return count;
}

static void hunt_from(Hunt *h, RunId start)
{
    uint32_t sought = count_sought(h, start);
    uint64_t allowance = FREE_STEPS + (uint64_t)STEPS_FOR_NEED * h->p->needs.count;
    uint64_t limit = h->partners.steps + (h->partners.steps < allowance ? MAX_STEPS_OF_START : 0);
    if (sought > 0)
        partners_begin(&h->partners, start);
    for (uint32_t trail; sought > 0 && (trail = partners_next(&h->partners, limit)) != NO_ID;
         sought--)
        add_clause(h, trail);
    if (sought > 0 && h->partners.queue.count > 0)
        VEC_EACH (need, graph_next(&h->needs_of, start))
            if (is_sought(h, *need))
                h->p->needs.at[*need].state = NEED_FOR_CUT;
}

static uint32_t find_root(uint32_t *parents, uint32_t id)
{
    while (parents[id] != id)
        id = parents[id] = parents[parents[id]];
    return id;
}

static bool is_open(const Placement *p, const Clause *clause)
{
    VEC_EACH (site, clause->sites)
        if (fence_suffices(p->fixed[*site], clause->kind))
            return false;
    return p->needs.at[clause->need].state == NEED_OPEN;
}

/* Groups the open clauses into problems, each listed under one of its clauses. */
static Graph find_problems(const Placement *p)
{
    uint32_t count = p->clauses.count;
    uint32_t *parents = ids_new_unset(count);
    IntMap first_with = {0};
    for (uint32_t id = 0; id < count; id++) {
        parents[id] = id;
        if (is_open(p, &p->clauses.at[id]))
            VEC_EACH (site, p->clauses.at[id].sites) {
                uint32_t *first = intmap_slot(&first_with, *site);
                *first = MIN(*first, id);
                uint32_t root = find_root(parents, *first);
                parents[find_root(parents, id)] = root;
            }
    }
    EdgeVec edges = {0};
    for (uint32_t id = 0; id < count; id++)
        if (is_open(p, &p->clauses.at[id]))
            edges_add(&edges, find_root(parents, id), id);
    intmap_clear(&first_with);
    g_free(parents);
    return graph_take(count, &edges);
}

static void solve_problem(Placement *p, Members ids)
{
    VEC(const Clause *) clauses = {0};
    uint64_t sites = 0;
    VEC_EACH (id, ids) {
        VEC_PUSH(clauses, &p->clauses.at[*id]);
        sites += p->clauses.at[*id].sites.count;
    }
    bool is_small = ids.count == 1 || (ids.count <= MAX_CLAUSES && sites <= MAX_SITES);
    if (!is_small || !cover_solve(p->cover, clauses.at, clauses.count, p->chosen))
        VEC_EACH (clause, clauses) {
            p->needs.at[(*clause)->need].state = NEED_FOR_CUT;
            VEC_EACH (site, (*clause)->sites)
                p->chosen[*site] = ORDER_RELAXED;
        }
    VEC_FREE(clauses);
}

/* Solves each problem that has a clause from `first` on. */
static void solve_problems(Placement *p, uint32_t first)
{
    Graph problems = find_problems(p);
    for (uint32_t id = 0; id < problems.count; id++) {
        Members clauses = graph_next(&problems, id);
        if (clauses.count > 0 && clauses.at[clauses.count - 1] >= first)
            solve_problem(p, clauses);
    }
    graph_clear(&problems);
}

static void hunt(Hunt *h)
{
    Placement *p = h->p;
    for (unsigned round = 0; round < MAX_ROUNDS; round++) {
        uint32_t first = p->clauses.count;
        intmap_reset(&h->found);
        for (RunId start = 0; start < h->runs.start_count; start++)
            for (int to_store = 0; to_store <= 1; to_store++) {
                h->to_store = to_store;
                hunt_from(h, start);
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

static uint32_t *index_needs(Hunt *h)
{
    const Placement *p = h->p;
    bool *ends_need = g_new0(bool, h->events->all.count);
    EdgeVec edges = {0};
    for (uint32_t id = 0; id < p->needs.count; id++) {
        Pair pair = p->needs.at[id].pair;
        RunId start = runs_start(&h->runs, pair.first, pair.half);
        ends_need[pair.second] = true;
        if (start != NO_ID)
            edges_add(&edges, start, id);
    }
    h->needs_of = graph_take(h->runs.start_count, &edges);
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
    Automaton automaton = automaton_new(&p->flow, p->models, TRACK_BOTH, p->orders);
    Hunt h = {.p = p,
              .events = p->flow.events,
              .runs = runs_new(&automaton, event_has_links, starts_need, &starts)};
    h.previous = graph_reversed(&h.runs.next);
    uint32_t *distance = index_needs(&h);
    h.partners = (Partners){.runs = &h.runs,
                            .trust_deps = p->analysis->options.trust_deps,
                            .distance = distance,
                            .is_wanted = is_wanted,
                            .is_blocked = is_blocked,
                            .context = &h};
    hunt(&h);
    cut_paths(p, &h.runs, &h.previous);
    partners_clear(&h.partners);
    g_free(distance);
    intmap_clear(&h.found);
    intmap_clear(&starts);
    graph_clear(&h.needs_of);
    graph_clear(&h.previous);
    runs_clear(&h.runs);
    automaton_clear(&automaton);
}
