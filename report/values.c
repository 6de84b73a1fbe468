#include "report/values.h"

bool values_find(const FindingView *view, Outcome *outcome)
{
    uint32_t count = view->finding->cycle.count;
    if (!view->finding->is_confirmed || count > OUTCOME_MAX_VISITS)
        return false;
    CycleVisit cycle[OUTCOME_MAX_VISITS] = {0};
    for (uint32_t i = 0; i < count; i++) {
        const Visit *visit = &view->visits[i];
        const Endpoint *entry = &view->report->endpoints.at[visit->entry];
        const Endpoint *exit = &view->report->endpoints.at[visit->exit];
        cycle[i] = (CycleVisit){
            .thread = visit->thread,
            .instance = visit->instance,
            .entry = {entry->kind, entry->order},
            .exit = {exit->kind, exit->order},
            .on_reference = visit->on_reference,
            .on_target = visit->on_target,
        };
    }
    return outcome_find(cycle, count, view->models, outcome);
}

EventValues values_at(const Outcome *outcome, const Step *step)
{
    return step->is_exit ? outcome->visits[step->visit].exit : outcome->visits[step->visit].entry;
}

char *values_describe(const FindingView *view, const Outcome *outcome, const Step *step)
{
    if (!outcome || !event_is_access(view->report->endpoints.at[step->endpoint].kind))
        return g_strdup("");
    EventValues values = values_at(outcome, step);
    if (values.reads && values.writes)
        return g_strdup_printf("reads %u, writes %u", values.read, values.written);
    return values.reads ? g_strdup_printf("reads %u", values.read)
                        : g_strdup_printf("writes %u", values.written);
}
