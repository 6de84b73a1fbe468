/* Fences for a problem of any size: a minimum cut between all first and all second accesses of one
 * kind. It is valid, but need not be the cheapest, since it also separates accesses that make no
 * pair, and pays for a site again in each copy of its function. */
#include "analyzer/placement/placement.h"
#include "base/max_flow.h"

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
    SiteId site = run_site(c->runs, node);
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
            if (!stops_at_sites || run_site(c->runs, *next) == NO_ID)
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
        c->is_source[node] = near[node] && run_site(c->runs, node) != NO_ID;
    g_free(near);
    c->is_live = reach(c, &c->runs->next, c->is_source, false);
    bool *leads_on = reach(c, c->previous, c->is_sink, false);
    for (RunId node = 0; node < c->runs->nodes.count; node++)
        c->is_live[node] &= leads_on[node];
    g_free(leads_on);
}

/* A release fence reads best just before its store, so that cut is taken from the sinks' side. */
static void add_arc(const Cut *c, Network *network, uint32_t from, uint32_t to, int64_t capacity)
{
    bool is_reversed = c->kind == PAIR_STORE_STORE;
    network_add(network, is_reversed ? to : from, is_reversed ? from : to, capacity);
}

static void solve(Cut *c)
{
    enum {
        SOURCE,
        SINK
    };
    MemoryOrder fence = weakest_fence(c->kind);
    uint32_t *way_in = ids_new_unset(c->runs->nodes.count); /* a site's way out is the next one */
    uint32_t count = SINK + 1;
    for (RunId node = 0; node < c->runs->nodes.count; node++)
        if (c->is_live[node]) {
            way_in[node] = count;
            count += 1U + (run_site(c->runs, node) != NO_ID);
        }
    Network network = {0};
    for (RunId node = 0; node < c->runs->nodes.count; node++) {
        if (!c->is_live[node])
            continue;
        SiteId site = run_site(c->runs, node);
        uint32_t way_out = way_in[node] + (site != NO_ID);
        if (site != NO_ID)
            add_arc(c, &network, way_in[node], way_out, fence_cost(c->p->costs[site], fence));
        if (c->is_source[node])
            add_arc(c, &network, SOURCE, way_in[node], UNLIMITED);
        if (c->is_sink[node])
            add_arc(c, &network, way_in[node], SINK, UNLIMITED);
        VEC_EACH (next, graph_next(&c->runs->next, node))
            if (c->is_live[*next] && !c->is_sink[node])
                add_arc(c, &network, way_out, way_in[*next], UNLIMITED);
    }
    bool is_reversed = c->kind == PAIR_STORE_STORE;
    bool *is_near =
        network_cut(&network, count, is_reversed ? SINK : SOURCE, is_reversed ? SOURCE : SINK);
    for (RunId node = 0; node < c->runs->nodes.count; node++) {
        SiteId site = c->is_live[node] ? run_site(c->runs, node) : NO_ID;
        if (site != NO_ID && is_near[way_in[node] + is_reversed] &&
            !is_near[way_in[node] + !is_reversed])
            c->p->fixed[site] = order_join(c->p->fixed[site], fence);
    }
    g_free(is_near);
    g_free(way_in);
}

/* Marked and plain first accesses are cut apart, since with --assume-race-free the plain ones pair
 * with far fewer. */
static void cut_kind(Placement *p, const Runs *runs, const Graph *previous, PairKind kind,
                     bool is_marked)
{
    const Events *events = p->flow.events;
    uint32_t count = runs->nodes.count;
    Cut c = {p, runs, previous, kind, g_new0(bool, count + 1), g_new0(bool, count + 1), NULL};
    bool *is_second = g_new0(bool, events->all.count);
    bool has_any = false;
    VEC_EACH (need, p->needs) {
        PairKind own = pair_kind(events, need->pair);
        RunId start = runs_start(runs, need->pair.first, need->pair.half);
        if (need->state != NEED_FOR_CUT || weakest_fence(own) != weakest_fence(kind) ||
            start == NO_ID || events->all.at[need->pair.first].is_marked != is_marked)
            continue;
        c.is_source[start] = is_second[need->pair.second] = has_any = true;
        need->state = NEED_CUT;
    }
    for (RunId node = 0; has_any && node < count; node++)
        c.is_sink[node] = runs_accepted(runs, node) != NO_ID && is_second[runs_event(runs, node)];
    if (has_any) {
        p->is_minimal = false;
        advance_sources(&c);
        solve(&c);
    }
    g_free(is_second);
    g_free(c.is_source);
    g_free(c.is_sink);
    g_free(c.is_live);
}

void cut_paths(Placement *p, const Runs *runs, const Graph *previous)
{
    static const PairKind strongest_first[] = {PAIR_STORE_LOAD, PAIR_STORE_STORE, PAIR_LOAD_LOAD};
    for (size_t i = 0; i < G_N_ELEMENTS(strongest_first); i++) {
        cut_kind(p, runs, previous, strongest_first[i], true);
        cut_kind(p, runs, previous, strongest_first[i], false);
    }
}
