#include "report/values.h"
#include "report/failure_story.h"

static CycleVisit cycle_visit(const FindingView *view, uint32_t index)
{
    const Visit *visit = &view->visits[index];
    const Endpoint *entry = endpoint_at(view, visit->entry);
    const Endpoint *exit = endpoint_at(view, visit->exit);
    return (CycleVisit){
        .thread = visit->thread,
        .instance = visit->instance,
        .entry = {entry->kind, entry->order},
        .exit = {exit->kind, exit->order},
        .on_reference = visit->on_reference,
        .on_target = visit->on_target,
    };
}

/* Only a plain access, such as free or the copy of a struct, can cover two locations. */
static bool may_be_wide(const FindingView *view, uint32_t visit)
{
    const Endpoint *access = endpoint_at(view, view->visits[visit].entry);
    return visit_is_single(view, visit) && kind_is_access(access->kind) &&
           access->style != ACCESS_ATOMIC;
}

/* Each access in the set `wide` stands for two, which both models keep in order. So the outcome
 * owes nothing to the order of its parts on the target. */
static bool find_with(const FindingView *view, uint32_t wide, Outcome *outcome)
{
    CycleVisit cycle[OUTCOME_MAX_VISITS] = {0};
    for (uint32_t i = 0; i < view->finding->cycle.count; i++) {
        cycle[i] = cycle_visit(view, i);
        if (wide >> i & 1)
            cycle[i].on_reference = cycle[i].on_target = RULE_FENCE;
    }
    return outcome_find(cycle, view->finding->cycle.count, view->models, outcome);
}

bool values_find(const FindingView *view, Outcome *outcome)
{
    uint32_t count = view->finding->cycle.count;
    if (!view->finding->is_confirmed || count > OUTCOME_MAX_VISITS)
        return false;
    if (find_with(view, 0, outcome))
        return true;
    uint32_t candidates = 0;
    for (uint32_t i = 0; i < count; i++) {
        if (!may_be_wide(view, i))
            continue;
        if (find_with(view, 1U << i, outcome))
            return true;
        candidates |= 1U << i;
    }
    return (candidates & (candidates - 1)) != 0 && find_with(view, candidates, outcome);
}

bool values_are_wide(const FindingView *view, const Outcome *outcome, uint32_t visit)
{
    return visit_is_single(view, visit) &&
           outcome->visits[visit].entry.location != outcome->visits[visit].exit.location;
}

const char *values_object(const FindingView *view, const Outcome *outcome, uint32_t visit,
                          bool is_exit)
{
    if (values_are_wide(view, outcome, visit)) {
        visit = is_exit ? (visit + 1) % view->finding->cycle.count : visit - 1;
        is_exit = !is_exit;
    }
    return endpoint_at(view, is_exit ? view->visits[visit].exit : view->visits[visit].entry)
        ->object;
}

EventValues values_at(const Outcome *outcome, const Step *step)
{
    return step->is_exit ? outcome->visits[step->visit].exit : outcome->visits[step->visit].entry;
}

/* What the access read or wrote in an execution that shows the finding. */
static char *describe_witnessed(const FindingView *view, const Failure *witness, const Step *step)
{
    const Endpoint *endpoints = view->report->endpoints.at, *own = &endpoints[step->endpoint];
    VEC_EACH (seen, witness->steps)
        if (position_equal(endpoints[seen->access].shown, own->shown) &&
            (own->kind > EVENT_STORE || own->kind == endpoints[seen->access].kind))
            return failure_value(view->report, seen);
    return g_strdup("");
}

char *values_describe(const FindingView *view, const Outcome *outcome, const Step *step)
{
    const Failure *witness = finding_witness(view);
    if (witness)
        return describe_witnessed(view, witness, step);
    if (!outcome || !kind_is_access(view->report->endpoints.at[step->endpoint].kind))
        return g_strdup("");
    EventValues values = values_at(outcome, step);
    EventValues later = outcome->visits[step->visit].exit;
    if (values_are_wide(view, outcome, step->visit))
        return values.reads ? g_strdup_printf("reads %u, then %u", values.read, later.read)
                            : g_strdup_printf("writes %u, then %u", values.written, later.written);
    if (values.reads && values.writes)
        return g_strdup_printf("reads %u, writes %u", values.read, values.written);
    return values.reads ? g_strdup_printf("reads %u", values.read)
                        : g_strdup_printf("writes %u", values.written);
}
