/* picket fix: plan, rewrite in memory, parse the result and plan again, until a plan is empty. That
 * last plan's verdict is the check of the new text, so a fix that works at once takes two parses.
 */
#include "cli/commands.h"
#include "cli/revision.h"
#include "report/gate/identity.h"
#include "report/story.h"

enum {
    MOST_REWRITES = 5,
    MOST_LISTED = 20,
};

typedef struct {
    const Options *options;
    Baseline *baseline;
    Revision revision;
    Report *report;         /* of the text as it was */
    Report *rest;           /* of the text as it will be; NULL if that is the same */
    VEC(Position) unmapped; /* in the text as it was */
    uint32_t rewrites, mapped;
    bool is_minimal, gave_up;
} Fix;

static void fix_clear(Fix *fix)
{
    baseline_free(fix->baseline);
    revision_clear(&fix->revision);
    report_free(fix->report);
    report_free(fix->rest);
    VEC_FREE(fix->unmapped);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Fix, fix_clear)

static void waive_known(void *context, const Analysis *analysis, Verdict *verdict)
{
    const Baseline *baseline = context;
    g_autofree Label *labels = identify_findings(analysis, verdict);
    for (uint32_t i = 0; i < verdict->findings.count; i++)
        verdict->findings.at[i].is_waived |= baseline_has(baseline, verdict->models, labels[i].id);
}

/* Another strategy has the first go, and only that: it would fence the same accesses again. */
static Plan make_plan(Fix *fix, Session *session)
{
    RepairOptions chosen = fix->options->repair;
    if (fix->baseline) {
        chosen.waive = waive_known;
        chosen.waive_context = fix->baseline;
    }
    if (fix->rewrites == 0 && chosen.strategy != STRATEGY_MINIMAL) {
        Plan plan = analysis_repair(session->analysis, fix->options->models, &chosen);
        fix->mapped = plan.mapped;
        VEC_EACH (position, plan.unmapped)
            VEC_PUSH(fix->unmapped, *position);
        if (plan.repairs.count > 0)
            return plan;
        plan_clear(&plan);
    }
    chosen.strategy = STRATEGY_MINIMAL;
    return analysis_repair(session->analysis, fix->options->models, &chosen);
}

static void note_first_plan(Fix *fix, Plan *plan)
{
    const Session *session = &fix->revision.original;
    VEC_PUSH(fix->report->results, session_label(session, fix->baseline, &plan->verdict));
    fix->is_minimal = plan->is_minimal;
}

static void note_last_plan(Fix *fix, Plan *plan)
{
    const Session *session = &fix->revision.rewritten;
    fix->rest = report_begin(fix->options);
    VEC_PUSH(fix->rest->results, session_label(session, fix->baseline, &plan->verdict));
    report_finish(fix->rest, session, fix->options);
    /* A patch has not been applied yet, so the user still sees the old lines. */
    if (!options_have(fix->options, FLAG_IN_PLACE))
        VEC_EACH (endpoint, fix->rest->endpoints)
            endpoint->position.line = revision_original_line(&fix->revision, endpoint->position);
    fix->gave_up = plan->repairs.count > 0;
}

static bool repair(Fix *fix, GError **error)
{
    for (;; fix->rewrites++) {
        Session *session = revision_current(&fix->revision);
        if (!session_analyse(session, fix->options, error))
            return false;
        Plan plan = make_plan(fix, session);
        bool is_last = plan.repairs.count == 0 || fix->rewrites == MOST_REWRITES;
        if (fix->rewrites == 0)
            note_first_plan(fix, &plan);
        else if (is_last)
            note_last_plan(fix, &plan);
        bool ok = is_last || revision_apply(&fix->revision, &plan, fix->report, error);
        plan_clear(&plan);
        if (is_last || !ok)
            return ok;
    }
}

static bool is_in_system_header(const Report *report, const Endpoint *endpoint)
{
    return endpoint->position.line > 0 && !report->files.at[endpoint->position.file].checksum;
}

static const char *why_unrepaired(const Fix *fix, const FindingView *view)
{
    Position a = view->first->position;
    Position b = view->second->position;
    bool is_one_place = a.file == b.file && a.line == b.line && a.column == b.column;
    if (fix->gave_up)
        return "it is still there after several rounds of repair; running fix again may settle it";
    if (is_in_system_header(view->report, view->first) ||
        is_in_system_header(view->report, view->second))
        return "the fence belongs in a system header, which picket never edits; use your own copy "
               "of that code, or a variant of it that orders its accesses";
    if (is_one_place && view->first->library)
        return "one call makes both accesses; split it into two calls";
    if (is_one_place && view->first->style == ACCESS_ASSEMBLY)
        return "one assembly statement makes both accesses; add the barrier instruction to it";
    if (is_one_place)
        return "both accesses lie in one copy of a struct, or in a macro or function that picket "
               "may not edit, such as a system header's; write them out as two statements";
    return "on some path between the two accesses there is no place where picket can write a "
           "fence; "
           "give each a statement of its own";
}

static void print_unrepaired(const Fix *fix, const Terminal *terminal, const Report *report)
{
    const Result *result = report->results.at;
    uint32_t count = 0;
    for (uint32_t i = 0; i < result->verdict.findings.count; i++) {
        FindingView view = report_finding(report, result, i);
        if (view.label.status != STATUS_NEW ||
            (count++ >= MOST_LISTED && !fix->options->text.show_all))
            continue;
        Advice advice = story_advice(&view);
        text_write_pair(terminal, &view, report == fix->report || fix->report->is_applied);
        terminal_locate(terminal, report, view.first->position, INK_NOTE);
        terminal_line(terminal, INK_PLAIN, "not repaired: %s", why_unrepaired(fix, &view));
        terminal_locate(terminal, report, advice.position, INK_NOTE);
        terminal_line(terminal, INK_PLAIN, "by hand, it needs %s", advice.text);
        g_free(advice.text);
    }
    if (count > MOST_LISTED && !fix->options->text.show_all)
        terminal_line(terminal, INK_PLAIN, "%u are not repaired in all; --show-all lists them",
                      count);
    VEC_EACH (position, fix->unmapped) {
        terminal_locate(terminal, fix->report, *position, INK_WARNING);
        terminal_line(
            terminal, INK_BOLD,
            "not repaired: the mapping needs a fence at this access, and picket can write "
            "none there; give the access a statement of its own");
    }
}

static void print_edits(const Fix *fix, const Terminal *terminal)
{
    if (fix->report->edits.count == 0) {
        terminal_line(terminal, INK_PLAIN, "no change");
        return;
    }
    g_autofree char *edits = revision_summary(&fix->revision, fix->report);
    terminal_put(terminal, INK_PLAIN, "%s: %s", fix->report->is_applied ? "written" : "patch",
                 edits);
    if (fix->options->repair.strategy == STRATEGY_MAPPING)
        terminal_line(terminal, INK_PLAIN, "; %u fences before elimination, %u after", fix->mapped,
                      fix->report->edits.count);
    else
        terminal_line(terminal, INK_PLAIN, "; %sproved minimal",
                      fix->is_minimal && fix->rewrites == 1 ? "" : "not ");
}

/* Returns whether all is repaired. */
static bool print_summary(const Fix *fix)
{
    Terminal terminal = terminal_for(stderr);
    const Report *last = fix->rest ? fix->rest : fix->report;
    bool is_done = !report_has_new_findings(last) && fix->unmapped.count == 0;
    print_unrepaired(fix, &terminal, last);
    text_write_remarks(&terminal, fix->report->is_applied ? last : fix->report,
                       fix->options->text.show_all);
    print_edits(fix, &terminal);
    /* Without threads the check has nothing to go by, so it vouches for nothing. */
    if (!report_has_new_findings(last) && (last->threads.count == 0 || !is_done)) {
        terminal_line(&terminal, is_done ? INK_GOOD : INK_BAD, "%smapped: %s -> %s",
                      is_done ? "" : "not wholly ", model_name(fix->options->models.reference),
                      model_name(fix->options->models.target));
        return is_done;
    }
    g_autofree char *summary = text_summary(last);
    const char *written = is_done ? "now " : "still ";
    const char *when = fix->report->is_applied ? written : "with the patch, ";
    terminal_line(&terminal, is_done ? INK_GOOD : INK_BAD, "%s%s", fix->rest ? when : "", summary);
    return is_done;
}

ExitCode command_fix(const Options *options, GError **error)
{
    g_auto(Fix) fix = {.options = options, .report = report_begin(options)};
    if (!session_prepare(options, &fix.baseline, error) ||
        !revision_begin(&fix.revision, options, error) || !repair(&fix, error) ||
        !revision_deliver(&fix.revision, fix.report, error))
        return CODE_ERROR;
    return print_summary(&fix) ? CODE_CLEAN : CODE_FINDINGS;
}
