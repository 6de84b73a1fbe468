/* Repair, in rounds: place fences for the findings, check the program as if they were there, and
 * add whatever that shows. A fence can bring a new finding, since it strengthens the reference too,
 * and a check lists only the nearest partners of each access. */
#include "analyzer/repair.h"

#include "analyzer/mapping/mapping.h"
#include "analyzer/placement/placement.h"

enum {
    MAX_ROUNDS = 32
};

static void waive(const RepairOptions *options, const Analysis *analysis, Verdict *verdict)
{
    if (options->waive)
        options->waive(options->waive_context, analysis, verdict);
}

/* Says whether there is anything left to do. */
static bool add_needs(Placement *p, const Violations *violations, const Verdict *verdict,
                      bool are_original)
{
    bool has_new = false;
    VEC_EACH (violation, violations->all) {
        if (verdict->findings.at[violation->finding].is_waived)
            continue;
        has_new |=
            placement_add_need(p, violation->pair, are_original ? violation->finding : NO_ID);
    }
    return has_new;
}

static bool is_fence_or_event(const void *context, Spot spot, const Node *node, const Event *event)
{
    (void)spot;
    const Planned *planned = context;
    return event ? event_takes_part(event)
                 : node->op == OP_SITE && planned[node->detail].order != ORDER_RELAXED;
}

static bool may_strengthen_reference(ModelPair models, MemoryOrder order)
{
    return model_lower(models.reference, OPERATION_FENCE, order).at[0] != INSN_END;
}

static bool check_again(Placement *p, const RepairOptions *options)
{
    Analysis *analysis = p->analysis;
    uint32_t sites = analysis->program->sites.count;
    Planned *planned = placement_planned(p);
    bool has_strengthened = false;
    for (SiteId site = 0; site < sites; site++)
        has_strengthened |= planned[site].order != ORDER_RELAXED &&
                            may_strengthen_reference(p->models, planned[site].order);
    Flow flow = flow_new(&analysis->facts->events, is_fence_or_event, planned);
    Violations violations = find_violations(analysis, &flow, p->models, planned);
    Verdict verdict = violations_verdict(analysis, &violations);
    waive(options, analysis, &verdict);
    bool has_more = add_needs(p, &violations, &verdict, false);
    /* Another choice might not have brought these on. */
    p->is_minimal &= !(has_more && has_strengthened);
    verdict_clear(&verdict);
    violations_clear(&violations);
    flow_clear(&flow);
    g_free(planned);
    return has_more;
}

static void place(Placement *p, const RepairOptions *options)
{
    for (unsigned round = 0; options->strategy == STRATEGY_PAPER && round < MAX_ROUNDS; round++)
        if (!fence_flagged_accesses(p))
            break;
    if (options->strategy == STRATEGY_NAIVE)
        fence_all_accesses(p);
    uint32_t strengthened = 0;
    unsigned round = 0;
    do {
        if (options->prefer_orders && options->strategy == STRATEGY_MINIMAL)
            strengthen_orders(p, strengthened);
        strengthened = p->needs.count;
        place_fences(p);
    } while (++round < MAX_ROUNDS && check_again(p, options));
}

typedef struct {
    const Placement *p;
    Plan *plan;
    uint32_t *repair_at; /* for each site */
    bool *has_reason;
} Writer;

static const char *object_of(const Placement *p, EventId event)
{
    EndpointId id = naming_endpoint(&p->analysis->facts->naming, p->analysis, event);
    return p->analysis->endpoints.at[id].object;
}

static void credit(const Writer *w, SiteId site, const Need *need)
{
    if (site == NO_ID || w->repair_at[site] == NO_ID)
        return;
    Repair *repair = &w->plan->repairs.at[w->repair_at[site]];
    /* The comment names the pair that calls for this strength of fence, if there is one. */
    PairKind kind = pair_kind(w->p->flow.events, need->pair);
    bool is_reason = weakest_fence(kind) == repair->order;
    if (!repair->before || (is_reason && !w->has_reason[site])) {
        repair->before = object_of(w->p, need->pair.first);
        repair->after = object_of(w->p, need->pair.second);
        w->has_reason[site] = is_reason;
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
        if (need->state == NEED_HOPELESS && need->finding != NO_ID)
            VEC_PUSH(w->plan->unrepaired, need->finding);
    }
    VEC_EACH (repair, w->plan->repairs)
        ids_sort_unique(&repair->findings);
    ids_sort_unique(&w->plan->unrepaired);
}

static void write_plan(const Placement *p, Plan *plan)
{
    uint32_t sites = p->analysis->program->sites.count;
    Writer w = {p, plan, ids_new_unset(sites), g_new0(bool, sites + 1)};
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
    g_free(w.has_reason);
}

static bool has_open_finding(const Verdict *verdict)
{
    VEC_EACH (finding, verdict->findings)
        if (!finding->is_waived)
            return true;
    return false;
}

Plan analysis_repair(Analysis *analysis, ModelPair models, const RepairOptions *options)
{
    Plan plan = {.is_minimal = true};
    if (options->strategy == STRATEGY_MAPPING)
        plan = mapping_plan(analysis->program, models, analysis->options.assume_race_free,
                            !options->no_eliminate);
    Violations violations = check_program(analysis, models, &plan.verdict);
    waive(options, analysis, &plan.verdict);
    /* The paper's test decides by itself, so it may fence a program that is robust. */
    bool has_work = has_open_finding(&plan.verdict) ||
                    (options->strategy == STRATEGY_PAPER && plan.verdict.findings.count == 0);
    if (options->strategy != STRATEGY_MAPPING && has_work) {
        Placement p = placement_new(analysis, models);
        add_needs(&p, &violations, &plan.verdict, true);
        place(&p, options);
        write_plan(&p, &plan);
        placement_clear(&p);
    }
    violations_clear(&violations);
    return plan;
}

void plan_clear(Plan *plan)
{
    verdict_clear(&plan->verdict);
    VEC_EACH (repair, plan->repairs)
        VEC_FREE(repair->findings);
    VEC_FREE(plan->repairs);
    VEC_FREE(plan->unrepaired);
    VEC_FREE(plan->unmapped);
}
