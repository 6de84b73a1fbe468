#include "cli/fix_summary.h"

#include "report/advice.h"

enum { MOST_LISTED = 20, MOST_EDITS_TO_READ = 50 };

static bool is_in_system_header(const Report *report, const Endpoint *endpoint)
{
    return endpoint->position.line > 0 && !report->files.at[endpoint->position.file].checksum;
}

static const char *why_unrepaired(const FixResult *fix, const FindingView *view)
{
    bool is_one_place = position_equal(view->first->position, view->second->position);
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
           "fence; give each a statement of its own";
}

static void print_unrepaired(const FixResult *fix, const Terminal *terminal, const Report *report)
{
    const Result *result = report->results.at;
    uint32_t count = 0;
    for (uint32_t i = 0; i < result->verdict.findings.count; i++) {
        FindingView view = report_finding(report, result, i);
        if (view.label.status != STATUS_NEW ||
            (count++ >= MOST_LISTED && !fix->options->text.show_all))
            continue;
        g_auto(Advice) advice = advice_for(&view);
        text_write_pair(terminal, &view, report == fix->report || fix->report->is_applied);
        terminal_locate(terminal, report, view.first->position, INK_NOTE);
        terminal_line(terminal, INK_PLAIN, "not repaired: %s", why_unrepaired(fix, &view));
        terminal_locate(terminal, report, advice.position, INK_NOTE);
        terminal_line(terminal, INK_PLAIN, "by hand, it needs %s", advice.text);
    }
    if (count > MOST_LISTED && !fix->options->text.show_all)
        terminal_line(terminal, INK_PLAIN, "%u are not repaired in all; --show-all lists them",
                      count);
}

static void print_unmapped(const FixResult *fix, const Terminal *terminal)
{
    VEC_EACH (position, fix->unmapped) {
        terminal_locate(terminal, fix->report, *position, INK_WARNING);
        terminal_line(
            terminal, INK_BOLD,
            "not repaired: the mapping needs a fence at this access, and picket can write "
            "none there; give the access a statement of its own");
    }
}

static void print_edits(const FixResult *fix, const Terminal *terminal)
{
    if (fix->report->edits.count == 0) {
        terminal_line(terminal, INK_PLAIN, "no change");
        return;
    }
    g_autofree char *edits = edits_describe(fix->report);
    terminal_put(terminal, INK_PLAIN, "%s: %s", fix->report->is_applied ? "written" : "patch",
                 edits);
    if (fix->options->repair.strategy != STRATEGY_MAPPING) {
        terminal_line(terminal, INK_PLAIN, "; %sproved minimal", fix->is_minimal ? "" : "not ");
        return;
    }
    terminal_put(terminal, INK_PLAIN, "; %u fences before elimination, %u after", fix->mapped,
                 fix->kept);
    if (fix->report->edits.count > fix->kept)
        terminal_put(terminal, INK_PLAIN, ", and %u more for what it left",
                     fix->report->edits.count - fix->kept);
    terminal_end_line(terminal);
}

bool fix_print_summary(const FixResult *fix)
{
    Terminal terminal = terminal_for(stderr);
    const Report *last = fix->rest ? fix->rest : fix->report;
    bool is_done = !report_has_new_findings(last) && fix->unmapped.count == 0;
    print_unrepaired(fix, &terminal, last);
    print_unmapped(fix, &terminal);
    text_write_remarks(&terminal, fix->report->is_applied ? last : fix->report,
                       fix->options->text.show_all);
    if (fix->report->edits.count > MOST_EDITS_TO_READ &&
        fix->options->repair.strategy == STRATEGY_MINIMAL)
        terminal_line(&terminal, INK_PLAIN,
                      "note: this orders every doubt, and most are no bugs; 'picket fix --hazards' "
                      "repairs only the likely ones");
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
