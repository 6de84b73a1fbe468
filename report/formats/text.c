/* A few findings are each told in full. Many are grouped, with one example for each group, in less
 * detail the more groups there are, so that the whole stays within about two screens. */
#include "report/formats/text.h"

#include "report/advice.h"
#include "report/groups.h"
#include "report/names.h"
#include "report/story.h"

#include "report/hazard_story.h"
#include <string.h>

enum {
    MOST_UNGROUPED = 10,
    MOST_UNFOLDED = 100,
    MOST_GROUPS_NAMED = 5,
    MOST_GROUPS = 40,
    GROUP_LINES = 100, /* for all groups together */
    MOST_LISTED_EDITS = 20,
};

typedef enum {
    DETAIL_HEADLINE,
    DETAIL_STORY,
    DETAIL_SPACED_STORY,
    DETAIL_SOURCE,
} Detail;

void text_write_headline(const Terminal *terminal, const FindingView *view)
{
    g_autofree char *headline = story_headline(view);
    terminal_locate(terminal, view->report, view->first->shown, INK_WARNING);
    terminal_line(terminal, INK_BOLD, "%s [%s]", headline, pair_kind_names[view->finding->kind]);
}

static void write_step(const Terminal *terminal, const Report *report, const Step *step)
{
    terminal_locate(terminal, report, report->endpoints.at[step->endpoint].shown, INK_NOTE);
    terminal_line(terminal, INK_PLAIN, "%s", step->text);
}

void text_write_wrapped(const Terminal *terminal, const Report *report, const Endpoint *endpoint)
{
    if (endpoint->call == 0)
        return;
    terminal_locate(terminal, report, endpoint->position, INK_NOTE);
    terminal_line(terminal, INK_PLAIN, "that call makes its %s here, in '%s'",
                  story_noun(endpoint->kind), endpoint->function);
}

void text_write_pair(const Terminal *terminal, const FindingView *view, bool with_source)
{
    g_auto(Steps) steps = story_steps(view);
    text_write_headline(terminal, view);
    if (with_source)
        terminal_quote(terminal, view->report, view->first->shown);
    text_write_wrapped(terminal, view->report, view->first);
    write_step(terminal, view->report, &steps.at[1]);
    if (!position_equal(view->first->position, view->second->position))
        text_write_wrapped(terminal, view->report, view->second);
}

static void write_finding(const Terminal *terminal, const FindingView *view, Detail detail)
{
    if (detail == DETAIL_HEADLINE) {
        text_write_headline(terminal, view);
        return;
    }
    text_write_pair(terminal, view, detail == DETAIL_SOURCE);
    g_auto(Steps) steps = story_steps(view);
    for (uint32_t i = 2; i < steps.count; i++)
        write_step(terminal, view->report, &steps.at[i]);
    if (!view->finding->is_confirmed) {
        terminal_locate(terminal, view->report, view->first->shown, INK_NOTE);
        terminal_line(terminal, INK_PLAIN,
                      "unconfirmed: the search gave up before it could join these steps up, or "
                      "rule that out");
    }
    g_auto(Advice) advice = advice_for(view);
    terminal_locate(terminal, view->report, advice.position, INK_NOTE);
    terminal_line(terminal, INK_PLAIN, "fix: %s (finding %" PRI_FINDING ")", advice.text,
                  view->label.id);
}

/* At most; the group's heading is counted too. */
static uint32_t height_of(const Result *result, const FindingGroup *group, Detail detail)
{
    const Finding *example = &result->verdict.findings.at[group->example];
    if (detail == DETAIL_HEADLINE)
        return 2;
    return 2 + 2 * example->cycle.count + !example->is_confirmed + (detail >= DETAIL_SPACED_STORY) +
           (detail == DETAIL_SOURCE ? 2 : 0);
}

static void write_group(const Terminal *terminal, const Report *report, const Result *result,
                        const FindingGroup *group, Detail detail)
{
    uint32_t count = group->findings.count;
    terminal_put(terminal, INK_BOLD, "'%s'", group->variable);
    terminal_line(terminal, INK_PLAIN, ": %u %s finding%s%s:", count,
                  class_names[group->finding_class], plural(count), count > 1 ? ", such as" : "");
    FindingView view = report_finding(report, result, group->example);
    write_finding(terminal, &view, detail);
    if (detail >= DETAIL_SPACED_STORY)
        terminal_end_line(terminal);
}

/* The most at which all the groups fit, but no less than the story. */
static Detail best_detail(const Result *result, const FindingGroup *groups, uint32_t count)
{
    for (Detail detail = DETAIL_SOURCE; detail > DETAIL_STORY; detail--) {
        uint32_t lines = 0;
        for (uint32_t i = 0; i < count; i++)
            lines += height_of(result, &groups[i], detail);
        if (lines <= GROUP_LINES)
            return detail;
    }
    return DETAIL_STORY;
}

static void write_groups(const Terminal *terminal, const Report *report, const Result *result)
{
    g_auto(FindingGroups) groups = groups_of(report, result);
    uint32_t shown = MIN(groups.count, groups.count > MOST_GROUPS ? MOST_GROUPS / 2 : MOST_GROUPS);
    Detail best = best_detail(result, groups.at, shown);
    uint32_t spare = GROUP_LINES - 2 * shown;
    for (uint32_t i = 0; i < shown; i++) {
        uint32_t extra = height_of(result, &groups.at[i], best) - 2;
        write_group(terminal, report, result, &groups.at[i],
                    extra <= spare ? best : DETAIL_HEADLINE);
        spare = extra <= spare ? spare - extra : 0;
    }
    uint32_t hidden = 0;
    for (uint32_t i = shown; i < groups.count; i++)
        hidden += groups.at[i].findings.count;
    if (hidden > 0)
        terminal_line(terminal, INK_PLAIN, "and %u more findings in %u smaller groups", hidden,
                      groups.count - shown);
    terminal_line(terminal, INK_PLAIN,
                  "to see the rest: --show VARIABLE for one group, --show-all for everything%s",
                  report->run ? ", or 'picket report --format html'" : "");
}

/* So many findings say what could not be proved, not what is wrong. */
static void write_doubts(const Terminal *terminal, const Report *report, const Result *result)
{
    g_auto(FindingGroups) groups = groups_without_examples(report, result);
    terminal_line(
        terminal, INK_BOLD,
        "%u pairs of accesses could not be proved to stay in order. They are doubts, not bugs:",
        result_tally(result).fresh);
    terminal_line(terminal, INK_PLAIN,
                  "most are harmless, or are ruled out by values that check does not follow. %s",
                  report_count_hazards(report, STATUS_NEW) ? "The likely bugs are above."
                                                           : "None looks like a bug.");
    for (uint32_t i = 0; i < MIN(groups.count, MOST_GROUPS_NAMED); i++)
        terminal_put(terminal, INK_PLAIN, "%s'%s' (%u)",
                     i ? ", " : "by variable: ", groups.at[i].variable,
                     groups.at[i].findings.count);
    terminal_line(terminal, INK_PLAIN, "%s", groups.count > MOST_GROUPS_NAMED ? " and more" : "");
    terminal_line(terminal, INK_PLAIN,
                  "to see them: --show VARIABLE for one group, --show-all for everything%s",
                  report->run ? ", or 'picket report --format html'" : "");
}

static bool is_wanted(const FindingView *view, const char *const *names)
{
    const char *variable = finding_variable(view);
    const char *member = strrchr(variable, '.');
    return !names || g_strv_contains(names, variable) ||
           (member && g_strv_contains(names, member + 1)) ||
           g_strv_contains(names, view->first->object) ||
           g_strv_contains(names, view->second->object);
}

static void write_findings(const Terminal *terminal, const Report *report, const Result *result,
                           const TextOptions *options)
{
    Tally tally = result_tally(result);
    if (tally.fresh > MOST_UNGROUPED && !options->show_all && !options->show) {
        (report->scan.has_run && tally.fresh > MOST_UNFOLDED ? write_doubts : write_groups)(
            terminal, report, result);
        return;
    }
    uint32_t written = 0;
    for (FindingClass wanted = CLASS_SYNC; wanted <= CLASS_RACE; wanted++)
        for (uint32_t i = 0; i < result->verdict.findings.count; i++) {
            FindingView view = report_finding(report, result, i);
            if (view.label.status != STATUS_NEW || view.finding->finding_class != wanted ||
                !is_wanted(&view, options->show))
                continue;
            write_finding(terminal, &view, DETAIL_SOURCE);
            written++;
        }
    if (written < tally.fresh)
        terminal_line(terminal, INK_PLAIN, "--show matches %u of the %u findings%s", written,
                      tally.fresh, written ? "" : "; it takes a variable as the output quotes it");
}

static void write_edits(const Terminal *terminal, const Report *report, bool show_all)
{
    uint32_t shown = show_all ? report->edits.count : MIN(report->edits.count, MOST_LISTED_EDITS);
    for (uint32_t i = 0; i < shown; i++) {
        g_autofree char *text = edit_describe(&report->edits.at[i]);
        terminal_locate(terminal, report, report->edits.at[i].position, INK_NOTE);
        terminal_line(terminal, INK_PLAIN, "%s: %s", report->is_applied ? "written" : "proposed",
                      text);
    }
    if (shown < report->edits.count)
        terminal_line(terminal, INK_PLAIN, "%u edits in all; --show-all lists them",
                      report->edits.count);
}

static void write_hints(const Terminal *terminal, const Result *result)
{
    Tally tally = result_tally(result);
    if (tally.sync == 0 || tally.race > MOST_UNGROUPED)
        terminal_line(
            terminal, INK_PLAIN,
            "race findings matter only if plain accesses race; --assume-race-free leaves them out");
    if (result->verdict.is_truncated)
        terminal_line(
            terminal, INK_PLAIN,
            "some accesses have more partners than are counted; --max-pairs raises the limit");
}

static void write_coverage(const Terminal *terminal, Coverage coverage)
{
    if (coverage.functions > 0)
        terminal_line(
            terminal, INK_PLAIN, "reached %u of %u function%s%s", coverage.reached,
            coverage.functions, plural(coverage.functions),
            coverage.reached < coverage.functions ? "; 'picket dump threads' lists the rest" : "");
}

void text_write(const Terminal *terminal, const Report *report, const TextOptions *options)
{
    if (report_is_exploration(report)) {
        text_write_exploration(terminal, report, options->show_all);
        return;
    }
    bool is_matrix = report->results.count > 1;
    bool lists_findings = !is_matrix || options->show_all || options->show;
    bool has_failed = report_is_scan(report) ? report_count_hazards(report, STATUS_NEW) > 0
                                             : report_has_new_findings(report);
    if (!options->show || report_is_scan(report))
        text_write_hazards(terminal, report, options);
    VEC_EACH (result, report->results)
        if (lists_findings)
            write_findings(terminal, report, result, options);
    write_edits(terminal, report, options->show_all);
    text_write_remarks(terminal, report, options->show_all);
    if (is_matrix)
        text_write_matrix(terminal, report);
    if (has_failed && !lists_findings)
        terminal_line(terminal, INK_PLAIN, "to see the findings: --from and --to, or --show-all");
    if (has_failed && report->results.count == 1)
        write_hints(terminal, report->results.at);
    write_coverage(terminal, report->coverage);
    g_autofree char *summary = text_summary(report);
    terminal_line(terminal, has_failed ? INK_BAD : INK_GOOD, "%s", summary);
}
