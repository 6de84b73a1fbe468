/* Fences for a problem of any size: a minimum cut between all first and all second accesses of one
 * kind. It is valid, but need not be the cheapest, since it also separates accesses that make no
 * pair, and pays for a site again in each copy of its function. */
#include "analyzer/repair/placement.h"
#include "base/max_flow.h"

/* The first two nodes of the network. */
enum { SOURCE, SINK };

enum { MAX_CREDIT_STEPS = 256 };

typedef struct {
    Placement *p;
    const Runs *runs;
    const Graph *previous;
    PairKind kind;
    bool *is_source, *is_sink; /* for each node */
    bool *is_live;             /* on a path from a source to a sink */
} Cut;

static bool is_fenced(const Cut *c, RunId node)
{
    SiteId site = run_site(c->p, c->runs, node);
    return site != NO_ID && fence_suffices(c->p->fixed[site], c->kind);
}

/* Marks what `seeds` reach without passing a fence, or, if `stops_at_sites`, any site. */
static bool *reach(const Cut *c, const Graph *graph, const bool *seeds, bool stops_at_sites)
{
    bool *is_reached = g_memdup2(seeds, graph->count * sizeof *seeds);
    IdVec work = {0};
    for (RunId node = 0; node < graph->count; node++)
        if (seeds[node])
            VEC_PUSH(work, node);
    while (work.count > 0) {
        Members successors = graph_next(graph, VEC_POP(work));
        VEC_EACH (next, successors) {
            if (is_reached[*next] || is_fenced(c, *next))
                continue;
            is_reached[*next] = true;
            if (!stops_at_sites || run_site(c->p, c->runs, *next) == NO_ID)
                VEC_PUSH(work, *next);
        }
    }
    VEC_FREE(work);
    return is_reached;
}

/* Moves each source up to the first sites after it. What lies before those, like the store of
 * `x++`, cannot be fenced off, and is left for the next check to judge. */
static void advance_sources(Cut *c)
{
    bool *near = reach(c, &c->runs->next, c->is_source, true);
    for (RunId node = 0; node < c->runs->nodes.count; node++)
        c->is_source[node] = near[node] && run_site(c->p, c->runs, node) != NO_ID;
    g_free(near);
    c->is_live = reach(c, &c->runs->next, c->is_source, false);
    bool *leads_on = reach(c, c->previous, c->is_sink, false);
    for (RunId node = 0; node < c->runs->nodes.count; node++)
        c->is_live[node] &= leads_on[node];
    g_free(leads_on);
}

/* A release fence reads best just before its store. */
static bool cuts_from_sinks(const Cut *c)
{
    return c->kind == PAIR_STORE_STORE;
}

static void add_arc(const Cut *c, Network *network, uint32_t from, uint32_t to, int64_t capacity)
{
    bool is_reversed = cuts_from_sinks(c);
    network_add(network, is_reversed ? to : from, is_reversed ? from : to, capacity);
}

/* Gives each live node its way into the network, and returns the number of ways. A site also has a
 * way out, which is the next one. */
static uint32_t number_ways(const Cut *c, uint32_t *way_in)
{
    uint32_t count = SINK + 1;
    for (RunId node = 0; node < c->runs->nodes.count; node++)
        if (c->is_live[node]) {
            way_in[node] = count;
            count += 1U + (run_site(c->p, c->runs, node) != NO_ID);
        }
    return count;
}

static void add_arcs(const Cut *c, Network *network, const uint32_t *way_in, RunId node)
{
    SiteId site = run_site(c->p, c->runs, node);
    uint32_t way_out = way_in[node] + (site != NO_ID);
    if (site != NO_ID)
        add_arc(c, network, way_in[node], way_out,
                fence_cost(c->p->costs[site], weakest_fence(c->kind)));
    if (c->is_source[node])
        add_arc(c, network, SOURCE, way_in[node], UNLIMITED);
    if (c->is_sink[node])
        add_arc(c, network, way_in[node], SINK, UNLIMITED);
    else
        VEC_EACH (next, graph_next(&c->runs->next, node))
            if (c->is_live[*next])
                add_arc(c, network, way_out, way_in[*next], UNLIMITED);
}

static void solve(const Cut *c)
{
    uint32_t *way_in = ids_new_unset(c->runs->nodes.count);
    uint32_t count = number_ways(c, way_in);
    Network network = {0};
    for (RunId node = 0; node < c->runs->nodes.count; node++)
        if (c->is_live[node])
            add_arcs(c, &network, way_in, node);
    bool is_reversed = cuts_from_sinks(c);
    bool *is_near =
        network_cut(&network, count, is_reversed ? SINK : SOURCE, is_reversed ? SOURCE : SINK);
    for (RunId node = 0; node < c->runs->nodes.count; node++) {
        SiteId site = c->is_live[node] ? run_site(c->p, c->runs, node) : NO_ID;
        if (site != NO_ID && is_near[way_in[node] + is_reversed] &&
            !is_near[way_in[node] + !is_reversed])
            c->p->fixed[site] = order_join(c->p->fixed[site], weakest_fence(c->kind));
    }
    g_free(is_near);
    g_free(way_in);
}

/* Notes the fences nearest to one end of a need, so that each can say what it is for. */
static void credit_nearest(const Cut *c, NeedId need, RunId end, IntMap *seen, IdVec *work)
{
    const Graph *graph = end < c->runs->start_count ? &c->runs->next : c->previous;
    Clause clause = {pair_kind(c->p->flow.events, c->p->needs.at[need].pair), {0}, need};
    intmap_reset(seen);
    work->count = 0;
    VEC_PUSH(*work, end);
    for (uint32_t i = 0; i < MIN(work->count, MAX_CREDIT_STEPS); i++)
        if (is_fenced(c, work->at[i]))
            VEC_PUSH(clause.sites, run_site(c->p, c->runs, work->at[i]));
        else
            VEC_EACH (next, graph_next(graph, work->at[i]))
                if (intmap_add(seen, *next))
                    VEC_PUSH(*work, *next);
    if (clause.sites.count > 0)
        VEC_PUSH(c->p->clauses, clause);
}

static void credit_fences(const Cut *c, const IdVec *needs)
{
    RunId *end_of = ids_new_unset(c->p->flow.events->all.count);
    for (RunId node = c->runs->nodes.count; node-- > 0;)
        if (c->is_sink[node])
            end_of[runs_event(c->runs, node)] = node;
    IntMap seen = {0};
    IdVec work = {0};
    VEC_EACH (id, *needs) {
        Pair pair = c->p->needs.at[*id].pair;
        RunId end =
            cuts_from_sinks(c) ? end_of[pair.second] : runs_start(c->runs, pair.first, pair.half);
        if (end != NO_ID)
            credit_nearest(c, *id, end, &seen, &work);
    }
    intmap_clear(&seen);
    VEC_FREE(work);
    g_free(end_of);
}

static void mark_ends(Cut *c, const IdVec *needs)
{
    bool *is_second = g_new0(bool, c->p->flow.events->all.count);
    c->is_source = g_new0(bool, c->runs->nodes.count);
    c->is_sink = g_new0(bool, c->runs->nodes.count);
    VEC_EACH (id, *needs) {
        Pair pair = c->p->needs.at[*id].pair;
        c->is_source[runs_start(c->runs, pair.first, pair.half)] = is_second[pair.second] = true;
    }
    for (RunId node = 0; node < c->runs->nodes.count; node++) {
        EventId second = runs_accepted(c->runs, node);
        c->is_sink[node] = second != NO_ID && is_second[second];
    }
    g_free(is_second);
}

/* Marked and plain first accesses are cut apart, since with --assume-race-free the plain ones pair
 * with far fewer. */
static IdVec take_needs(const Cut *c, bool is_marked)
{
    const Events *events = c->p->flow.events;
    IdVec needs = {0};
    for (NeedId id = 0; id < c->p->needs.count; id++) {
        Need *need = &c->p->needs.at[id];
        if (need->state == NEED_FOR_CUT &&
            weakest_fence(pair_kind(events, need->pair)) == weakest_fence(c->kind) &&
            runs_start(c->runs, need->pair.first, need->pair.half) != NO_ID &&
            c->p->analysis->facts->is_marked[need->pair.first] == is_marked) {
            VEC_PUSH(needs, id);
            need->state = NEED_CUT;
        }
    }
    return needs;
}

static void cut_needs(Cut c, bool is_marked)
{
    IdVec needs = take_needs(&c, is_marked);
    if (needs.count == 0)
        return;
    c.p->is_minimal = false;
    mark_ends(&c, &needs);
    advance_sources(&c);
    solve(&c);
    credit_fences(&c, &needs);
    VEC_FREE(needs);
    g_free(c.is_source);
    g_free(c.is_sink);
    g_free(c.is_live);
}

void cut_paths(Placement *p, const Runs *runs, const Graph *previous)
{
    static const PairKind strongest_first[] = {PAIR_STORE_LOAD, PAIR_STORE_STORE, PAIR_LOAD_LOAD};
    for (size_t i = 0; i < G_N_ELEMENTS(strongest_first); i++) {
        Cut cut = {.p = p, .runs = runs, .previous = previous, .kind = strongest_first[i]};
        cut_needs(cut, true);
        cut_needs(cut, false);
    }
}
