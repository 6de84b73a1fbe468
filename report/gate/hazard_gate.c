#include "report/gate/hazard_gate.h"

#include "report/gate/identity.h"

#include <string.h>

static bool is_named(const char *const *names, const char *flag, const Endpoint *access)
{
    const char *member = strrchr(flag, '.');
    return names && (g_strv_contains(names, flag) || g_strv_contains(names, access->object) ||
                     (member && g_strv_contains(names, member + 1)));
}

/* `check` has accepted findings of its own, and a hazard that is about only those is no news. */
static bool is_in_new_finding(const Report *report, const Endpoint *access)
{
    const Result *result = report->results.at;
    for (uint32_t i = 0; i < result->verdict.findings.count; i++) {
        FindingView view = report_finding(report, result, i);
        if (view.label.status == STATUS_NEW &&
            (position_equal(view.first->position, access->position) ||
             position_equal(view.second->position, access->position)))
            return true;
    }
    return false;
}

static bool is_known(const Report *report, const Baseline *baseline, const NeedLabel *label,
                     const Endpoint *access)
{
    return baseline && (baseline_has(baseline, report->scan.models, label->id) ||
                        (!report_is_scan(report) && !is_in_new_finding(report, access)));
}

void judge_hazards(Report *report, Ignores *ignores, const char *const *objects,
                   const Baseline *baseline)
{
    VEC_EACH (entry, report->scan.entries)
        for (uint32_t i = 0; i < entry->hazard.needs.count; i++) {
            const Endpoint *access = &report->endpoints.at[entry->hazard.needs.at[i].access];
            entry->needs[i].status =
                ignores_cover(ignores, access) || is_named(objects, entry->hazard.flag, access)
                    ? STATUS_IGNORED
                    : STATUS_NEW;
        }
    identify_hazards(report);
    apply_to_hazards(report, baseline);
}

void apply_to_hazards(Report *report, const Baseline *baseline)
{
    uint32_t known = 0;
    VEC_EACH (entry, report->scan.entries) {
        entry->status = STATUS_IGNORED;
        for (uint32_t i = 0; i < entry->hazard.needs.count; i++) {
            NeedLabel *label = &entry->needs[i];
            if (label->status != STATUS_IGNORED)
                label->status = is_known(report, baseline, label,
                                         &report->endpoints.at[entry->hazard.needs.at[i].access])
                                    ? STATUS_KNOWN
                                    : STATUS_NEW;
            known += label->status == STATUS_KNOWN;
            entry->status = MIN(entry->status, label->status);
        }
    }
    report->scan.has_baseline = baseline != NULL;
    uint32_t listed = baseline ? baseline_count(baseline, report->scan.models) : 0;
    report->scan.gone = listed - MIN(listed, known);
}
