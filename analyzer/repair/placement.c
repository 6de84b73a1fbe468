/* The state that the steps of a placement share. */
#include "analyzer/repair/placement.h"

static bool is_site_or_event(const void *context, Spot spot, const Node *node, const Event *event)
{
    const Facts *facts = context;
    return event ? event_takes_part(facts, event)
                 : node->op == OP_SITE && facts->flow.of_body[spot.body].count > 0;
}

static SiteId *sites_of_points(const Flow *flow)
{
    SiteId *sites = ids_new_unset(flow->points.count);
    for (PointId point = 0; point < flow->points.count; point++)
        if (flow_node(flow, point)->op == OP_SITE)
            sites[point] = flow_node(flow, point)->detail;
    return sites;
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
    p.site_at = sites_of_points(&p.flow);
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
    g_free(p->site_at);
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

typedef struct {
    const Facts *facts;
    const Planned *planned;
    EndTest *is_end;
} Wanted;

static bool is_fence_or_event(const void *context, Spot spot, const Node *node, const Event *event)
{
    (void)spot;
    const Wanted *wanted = context;
    return event ? event_takes_part(wanted->facts, event) || wanted->is_end(wanted->facts, event)
                 : node->op == OP_SITE && wanted->planned[node->detail].order != ORDER_RELAXED;
}

Flow planned_flow(const Facts *facts, const Planned *planned, EndTest *is_end)
{
    return flow_new(&facts->events, is_fence_or_event, &(Wanted){facts, planned, is_end});
}

bool placement_add_need(Placement *p, Pair pair, uint32_t finding)
{
    uint32_t *index = intmap_slot(&p->need_of, key_of(2 * pair.first + pair.half, pair.second));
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
