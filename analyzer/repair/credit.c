/* From a placement to a plan: one repair for each site, with the findings and objects it is for. */
#include "analyzer/repair/placement.h"

typedef struct {
    const Placement *p;
    Plan *plan;
    uint32_t *repair_at;      /* for each site */
    unsigned *merit;          /* of the pair that its comment names */
    const char **function_of; /* for each site of a fence */
} Writer;

/* NULL if a reader of the site's function would look for the access in vain. */
static const char *object_seen_from(const Writer *w, SiteId site, EventId event)
{
    EndpointId id = analysis_endpoint(w->p->analysis, event);
    const Endpoint *endpoint = &w->p->analysis->endpoints.at[id];
    const char *function = w->function_of[site];
    if (!function || g_str_equal(function, endpoint->shown_function))
        return endpoint->object;
    return g_str_equal(function, endpoint->function) ? endpoint->inner_object : NULL;
}

static const char **find_site_functions(const Program *program)
{
    const char **names = g_new0(const char *, program->sites.count + 1);
    VEC_EACH (function, program->functions)
        VEC_EACH (node, function->nodes)
            if (node->op == OP_SITE)
                names[node->detail] = function->name;
    return names;
}

static void credit(const Writer *w, SiteId site, const Need *need)
{
    if (site == NO_ID || w->repair_at[site] == NO_ID)
        return;
    Repair *repair = &w->plan->repairs.at[w->repair_at[site]];
    /* The comment names the pair that calls for this strength of fence, if there is one. */
    PairKind kind = pair_kind(w->p->flow.events, need->pair);
    bool is_reason = weakest_fence(kind) == repair->order;
    const char *before = object_seen_from(w, site, need->pair.first),
               *after = object_seen_from(w, site, need->pair.second);
    unsigned merit = 1U + 4U * is_reason + (before != NULL) + (after != NULL);
    if (merit > w->merit[site]) {
        repair->before = before;
        repair->after = after;
        w->merit[site] = merit;
    }
    if (need->finding != NO_ID)
        VEC_PUSH(repair->findings, need->finding);
}

static void credit_repairs(const Writer *w)
{
    const Placement *p = w->p;
    const Events *events = p->flow.events;
    VEC_EACH (clause, p->clauses)
        VEC_EACH (site, clause->sites)
            if (fence_suffices(placed_fence(p, *site), clause->kind))
                credit(w, *site, &p->needs.at[clause->need]);
    VEC_EACH (need, p->needs) {
        PairKind kind = pair_kind(events, need->pair);
        if (kind != PAIR_STORE_STORE)
            credit(w, event_access(events, &events->all.at[need->pair.first])->site, need);
        if (kind != PAIR_LOAD_LOAD)
            credit(w, event_access(events, &events->all.at[need->pair.second])->site, need);
    }
    VEC_EACH (repair, w->plan->repairs)
        ids_sort_unique(&repair->findings);
}

void write_plan(const Placement *p, Plan *plan)
{
    uint32_t sites = p->analysis->program->sites.count;
    Writer w = {p, plan, ids_new_unset(sites), g_new0(unsigned, sites + 1),
                find_site_functions(p->analysis->program)};
    for (SiteId site = 0; site < sites; site++) {
        Planned planned = p->orders[site];
        Repair repair = {.kind = REPAIR_INSERT_FENCE, .site = site, .order = placed_fence(p, site)};
        if (planned.order != ORDER_RELAXED)
            repair = (Repair){.kind = REPAIR_SET_ORDER,
                              .site = site,
                              .order = planned.order,
                              .failure_order = planned.failure_order};
        if (repair.order != ORDER_RELAXED)
            w.repair_at[site] = VEC_PUSH(plan->repairs, repair);
    }
    credit_repairs(&w);
    plan->is_minimal = p->is_minimal;
    g_free(w.repair_at);
    g_free(w.merit);
    g_free((void *)w.function_of);
}
