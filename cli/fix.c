/* picket fix: plan, rewrite in memory, parse the result and plan again, until a plan is empty. That
 * last plan's verdict checks the new text, so a fix that works at once takes two parses. */
#include "cli/commands.h"
#include "cli/deliver.h"
#include "cli/fix_summary.h"
#include "cli/record.h"
#include "report/gate/identity.h"

enum { MOST_REWRITES = 5 };

typedef struct {
    Baseline *baseline;
    Revision revision;
    uint32_t rewrites;
    FixResult result;
} Fix;

static void fix_clear(Fix *fix)
{
    baseline_free(fix->baseline);
    revision_clear(&fix->revision);
    report_free(fix->result.report);
    report_free(fix->result.rest);
    VEC_FREE(fix->result.unmapped);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Fix, fix_clear)

static void waive_known(void *context, const Analysis *analysis, Verdict *verdict)
{
    const Baseline *baseline = context;
    g_autofree Label *labels = identify_findings(analysis, verdict);
    baseline_match(baseline, analysis, verdict, labels);
    for (uint32_t i = 0; i < verdict->findings.count; i++)
        verdict->findings.at[i].is_waived |=
            baseline_accepts(baseline, verdict->models, &labels[i]);
}

/* Another strategy has the first go, and only that: it would fence the same accesses again. */
static Plan make_plan(Fix *fix, Session *session)
{
    RepairOptions chosen = fix->result.options->repair;
    if (fix->baseline) {
        chosen.waive = waive_known;
        chosen.waive_context = fix->baseline;
    }
    if (fix->rewrites == 0 && chosen.strategy != STRATEGY_MINIMAL) {
        Plan plan = analysis_repair(session->analysis, fix->result.options->models, &chosen);
        fix->result.mapped = plan.mapped;
        fix->result.kept = plan.repairs.count;
        VEC_EACH (position, plan.unmapped)
            VEC_PUSH(fix->result.unmapped, *position);
        if (plan.repairs.count > 0)
            return plan;
        plan_clear(&plan);
    }
    chosen.strategy = STRATEGY_MINIMAL;
    return analysis_repair(session->analysis, fix->result.options->models, &chosen);
}

static void note_first_plan(Fix *fix, Plan *plan)
{
    const Session *session = &fix->revision.original;
    VEC_PUSH(fix->result.report->results, session_label(session, fix->baseline, &plan->verdict));
    fix->result.is_minimal = plan->is_minimal;
}

static void note_last_plan(Fix *fix, Plan *plan)
{
    const Session *session = &fix->revision.rewritten;
    fix->result.rest = record_begin(fix->result.options);
    VEC_PUSH(fix->result.rest->results, session_label(session, fix->baseline, &plan->verdict));
    record_finish(fix->result.rest, session, fix->result.options);
    /* A patch has not been applied yet, so the user still sees the old lines. */
    if (!options_have(fix->result.options, FLAG_IN_PLACE))
        VEC_EACH (endpoint, fix->result.rest->endpoints) {
            endpoint->position.line = revision_original_line(&fix->revision, endpoint->position);
            endpoint->shown.line = revision_original_line(&fix->revision, endpoint->shown);
        }
    fix->result.is_minimal &= fix->rewrites == 1;
    fix->result.gave_up = plan->repairs.count > 0;
}

static bool repair(Fix *fix, GError **error)
{
    for (;; fix->rewrites++) {
        Session *session = revision_current(&fix->revision);
        if (!session_analyse(session, fix->result.options, error))
            return false;
        Plan plan = make_plan(fix, session);
        bool is_last = plan.repairs.count == 0 || fix->rewrites == MOST_REWRITES;
        if (fix->rewrites == 0)
            note_first_plan(fix, &plan);
        else if (is_last)
            note_last_plan(fix, &plan);
        bool ok = is_last || revision_apply(&fix->revision, &plan, fix->result.report, error);
        plan_clear(&plan);
        if (is_last || !ok)
            return ok;
    }
}

ExitCode command_fix(const Options *options, GError **error)
{
    if (options_have(options, FLAG_HAZARDS))
        return command_fix_hazards(options, error);
    g_auto(Fix) fix = {.result = {.options = options, .report = record_begin(options)}};
    if (!session_prepare(options, &fix.baseline, error) ||
        !revision_begin(&fix.revision, options, error) || !repair(&fix, error) ||
        !deliver(&fix.revision, fix.result.report, error))
        return CODE_ERROR;
    return fix_print_summary(&fix.result) ? CODE_CLEAN : CODE_FINDINGS;
}
