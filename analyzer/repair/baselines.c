/* The two ways of placing fences that the paper measures, for comparison with ours. */
#include "analyzer/repair/placement.h"

/* Fences the nearest site on each path from the event within its body. Says whether any is new. */
static bool fence_beside(Placement *p, const Event *event, bool is_before, MemoryOrder fence)
{
    const Body *body = event_body(p->flow.events, event);
    bool is_news = false;
    IntMap seen = {0};
    IdVec work = {0};
    VEC_PUSH(work, event->spot.node);
    while (work.count > 0) {
        NodeId id = VEC_POP(work);
        const Node *node = &body->nodes.at[id];
        if (node->op == OP_SITE) {
            is_news |= order_join(p->fixed[node->detail], fence) != p->fixed[node->detail];
            p->fixed[node->detail] = order_join(p->fixed[node->detail], fence);
            continue;
        }
        NodeId successors[] = {node->next, node->other};
        Members neighbours =
            is_before ? graph_next(&body->predecessors, id) : (Members){successors, 2};
        VEC_EACH (next, neighbours)
            if (*next != NO_ID && intmap_add(&seen, *next))
                VEC_PUSH(work, *next);
    }
    VEC_FREE(work);
    intmap_clear(&seen);
    p->is_minimal = false;
    return is_news;
}

/* The paper knows nothing of locks, nor of how often a thread function runs. */
static bool is_shared_access(const Facts *facts, const Event *event)
{
    return event_is_access(event) && !event_is_guarded_data(event) &&
           event->role != ROLE_LOCK_STATE && event->locations != EMPTY_SET &&
           !event_is_solitary(&facts->threads, event);
}

typedef struct {
    Placement *p;
    const Events *events;
    SetId firsts, seconds; /* the locations at which some pair of accesses begins, and ends */
    bool has_fenced;
} Neighbours;

static void find_pair_ends(Neighbours *n, const Flow *flow)
{
    Automaton in_order = automaton_new(n->p->analysis->facts, flow, (ModelPair){MODEL_SC, MODEL_SC},
                                       TRACK_REFERENCE, NULL);
    Runs runs = runs_new(&in_order, is_shared_access, NULL, NULL);
    Graph previous = graph_reversed(&runs.next);
    bool *leads_to_end = g_new0(bool, runs.nodes.count + 1);
    for (RunId node = 0; node < runs.nodes.count; node++) {
        leads_to_end[node] = runs_accepted(&runs, node) != NO_ID;
        if (leads_to_end[node])
            n->seconds = set_union(events_sets(n->events), n->seconds,
                                   n->events->all.at[runs_event(&runs, node)].locations);
    }
    graph_spread(&previous, leads_to_end);
    for (RunId start = 0; start < runs.start_count; start++)
        if (leads_to_end[start])
            n->firsts = set_union(events_sets(n->events), n->firsts,
                                  n->events->all.at[runs_event(&runs, start)].locations);
    g_free(leads_to_end);
    graph_clear(&previous);
    runs_clear(&runs);
    automaton_clear(&in_order);
}

/* The paper's OnCyc: each end may alias the opposite end of some pair, which may be this one. A
 * conflict will do instead, since a cycle may pass through a thread at a single access. */
static bool is_flagged(const Neighbours *n, Pair pair)
{
    const Event *first = &n->events->all.at[pair.first];
    const Event *second = &n->events->all.at[pair.second];
    if (n->p->analysis->options.assume_race_free &&
        pair_class(n->p->analysis->facts, pair) == CLASS_RACE)
        return false;
    return (n->p->analysis->facts->conflicts.group[first->id] != NO_ID ||
            locations_may_meet(n->events->locations, first->locations, n->seconds)) &&
           (n->p->analysis->facts->conflicts.group[second->id] != NO_ID ||
            locations_may_meet(n->events->locations, second->locations, n->firsts));
}

static void fence_flagged_from(Neighbours *n, Partners *partners, RunId start)
{
    enum {
        MAX_STEPS = 4096 /* what this misses, the usual placement adds afterwards */
    };
    /* For x86 the paper puts the fence before the load; for ARM, after the first access. */
    bool is_before = model_orders_after_load(n->p->models.target);
    uint64_t limit = partners->steps + MAX_STEPS;
    partners_begin(partners, start);
    for (uint32_t trail; (trail = partners_next(partners, limit)) != NO_ID;) {
        Pair pair = partners_pair(partners, trail);
        if (!is_flagged(n, pair) || event_is_waived(n->p->analysis, pair.first) ||
            event_is_waived(n->p->analysis, pair.second))
            continue;
        n->has_fenced |=
            fence_beside(n->p, &n->events->all.at[is_before ? pair.second : pair.first], is_before,
                         pair.half == HALF_READ ? ORDER_ACQUIRE : ORDER_SEQ_CST);
        if (!is_before)
            return;
    }
}

bool fence_flagged_accesses(Placement *p)
{
    Planned *planned = placement_planned(p);
    Neighbours n = {.p = p, .events = p->flow.events};
    Flow flow = planned_flow(p->analysis->facts, planned, is_shared_access);
    find_pair_ends(&n, &flow);
    Automaton automaton = automaton_new(p->analysis->facts, &flow, p->models, TRACK_BOTH, planned);
    Runs runs = runs_new(&automaton, is_shared_access, NULL, NULL);
    Partners partners = {.runs = &runs, .trust_deps = p->analysis->options.trust_deps};
    for (RunId start = 0; start < runs.start_count; start++)
        fence_flagged_from(&n, &partners, start);
    partners_clear(&partners);
    runs_clear(&runs);
    automaton_clear(&automaton);
    flow_clear(&flow);
    g_free(planned);
    return n.has_fenced;
}

void fence_all_accesses(Placement *p)
{
    VEC_EACH (event, p->flow.events->all)
        if (is_shared_access(p->analysis->facts, event))
            fence_beside(p, event, false, ORDER_SEQ_CST);
}
