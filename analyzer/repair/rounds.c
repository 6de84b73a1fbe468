/* Repair, in rounds: place fences for the findings, check the program as if they were there, and
 * add whatever that shows. A fence can bring a new finding, since it strengthens the reference too,
 * and a check lists only the nearest partners of each access. */

#include "analyzer/repair/placement.h"

enum { MAX_ROUNDS = 32 };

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

static bool strengthens_reference(const Placement *p, const Planned *planned)
{
    for (SiteId site = 0; site < p->analysis->program->sites.count; site++)
        if (model_lower(p->models.reference, OPERATION_FENCE, planned[site].order).at[0] !=
            INSN_END)
            return true;
    return false;
}

/* Says whether it has found more to do. */
static bool check_again(Placement *p, const RepairOptions *options)
{
    Analysis *analysis = p->analysis;
    Planned *planned = placement_planned(p);
    Flow flow = planned_flow(analysis->facts, planned, event_has_links);
    Violations violations = find_violations(analysis, &flow, p->models, planned);
    Verdict verdict = violations_verdict(analysis, &violations);
    waive(options, analysis, &verdict);
    bool has_more = add_needs(p, &violations, &verdict, false);
    /* Another choice might not have brought these on. */
    p->is_minimal &= !(has_more && strengthens_reference(p, planned));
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
    if (options->strategy == STRATEGY_MINIMAL)
        make_polled_flags_atomic(p);
    NeedId strengthened = 0;
    unsigned round = 0;
    do {
        if (options->prefer_orders && options->strategy == STRATEGY_MINIMAL)
            strengthen_orders(p, strengthened);
        strengthened = p->needs.count;
        place_fences(p);
    } while (++round < MAX_ROUNDS && check_again(p, options));
    if (options->strategy == STRATEGY_MINIMAL && !options->prefer_orders)
        drop_spare_fences(p);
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
