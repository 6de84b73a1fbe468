/* A few findings are each told in full. Many are grouped, with one example for each group, in less
 * detail the more groups there are, so that the whole stays within about two screens. */
#include "report/formats/text.h"

#include "report/groups.h"
#include "report/names.h"
#include "report/story.h"

#include <string.h>

enum {
    MOST_UNGROUPED = 10,
    MOST_GROUPS = 40,
    GROUP_LINES = 100, /* for all groups together */
    MOST_LISTED_ASSUMPTIONS = 8,
    MOST_NAMES = 4,
    MOST_LISTED_EDITS = 20,
};

typedef enum {
    DETAIL_HEADLINE,
    DETAIL_STORY,
    DETAIL_SPACED_STORY,
    DETAIL_SOURCE,
} Detail;

static void write_headline(const Terminal *terminal, const FindingView *view)
{
    g_autofree char *headline = story_headline(view);
    terminal_locate(terminal, view->report, view->first->position, INK_WARNING);
    terminal_line(terminal, INK_BOLD, "%s [%s]", headline, pair_kind_names[view->finding->kind]);
}

static void write_step(const Terminal *terminal, const Report *report, const Step *step)
{
    terminal_locate(terminal, report, report->endpoints.at[step->endpoint].position, INK_NOTE);
    terminal_line(terminal, INK_PLAIN, "%s", step->text);
}

void text_write_pair(const Terminal *terminal, const FindingView *view, bool with_source)
{
    g_auto(Steps) steps = story_steps(view);
    write_headline(terminal, view);
    if (with_source)
        terminal_quote(terminal, view->report, view->first->position);
    write_step(terminal, view->report, &steps.at[1]);
}

static void write_finding(const Terminal *terminal, const FindingView *view, Detail detail)
{
    if (detail == DETAIL_HEADLINE) {
        write_headline(terminal, view);
        return;
    }
    text_write_pair(terminal, view, detail == DETAIL_SOURCE);
    g_auto(Steps) steps = story_steps(view);
    for (uint32_t i = 2; i < steps.count; i++)
        write_step(terminal, view->report, &steps.at[i]);
    if (!view->finding->is_confirmed) {
        terminal_locate(terminal, view->report, view->first->position, INK_NOTE);
        terminal_line(terminal, INK_PLAIN,
                      "unconfirmed: the search gave up before it could join these steps up, or "
                      "rule that out");
    }
    Advice advice = story_advice(view);
    terminal_locate(terminal, view->report, advice.position, INK_NOTE);
    terminal_line(terminal, INK_PLAIN, "fix: %s (finding %" PRI_FINDING ")", advice.text,
                  view->label.id);
    g_free(advice.text);
}

/* At most; the group's heading is counted too. */
static uint32_t lines_of(const Result *result, const Group *group, Detail detail)
{
    const Finding *example = &result->verdict.findings.at[group->example];
    if (detail == DETAIL_HEADLINE)
        return 2;
    return 2 + 2 * example->cycle.count + !example->is_confirmed + (detail >= DETAIL_SPACED_STORY) +
           (detail == DETAIL_SOURCE ? 2 : 0);
}

static void write_group(const Terminal *terminal, const Report *report, const Result *result,
                        const Group *group, Detail detail)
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
static Detail best_detail(const Result *result, const Group *groups, uint32_t count)
{
    for (Detail detail = DETAIL_SOURCE; detail > DETAIL_STORY; detail--) {
        uint32_t lines = 0;
        for (uint32_t i = 0; i < count; i++)
            lines += lines_of(result, &groups[i], detail);
        if (lines <= GROUP_LINES)
            return detail;
    }
    return DETAIL_STORY;
}

static void write_groups(const Terminal *terminal, const Report *report, const Result *result)
{
    g_auto(Groups) groups = groups_of(report, result);
    uint32_t shown = MIN(groups.count, groups.count > MOST_GROUPS ? MOST_GROUPS / 2 : MOST_GROUPS);
    Detail best = best_detail(result, groups.at, shown);
    uint32_t spare = GROUP_LINES - 2 * shown;
    for (uint32_t i = 0; i < shown; i++) {
        uint32_t extra = lines_of(result, &groups.at[i], best) - 2;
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

static bool is_wanted(const FindingView *view, const char *const *names)
{
    return !names || g_strv_contains(names, story_variable(view)) ||
           g_strv_contains(names, view->first->object) ||
           g_strv_contains(names, view->second->object);
}

static void write_findings(const Terminal *terminal, const Report *report, const Result *result,
                           const TextOptions *options)
{
    Tally tally = result_tally(result);
    if (tally.fresh > MOST_UNGROUPED && !options->show_all && !options->show) {
        write_groups(terminal, report, result);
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
        terminal_line(terminal, INK_PLAIN, "--show matches %u of the findings", written);
}

/* The text without what it quotes, so that assumptions of one kind compare equal. */
static char *pattern_of(const char *text)
{
    const char *open = strchr(text, '\'');
    const char *close = open ? strchr(open + 1, '\'') : NULL;
    return close ? g_strdup_printf("%.*s%s", (int)(open - text), text, close) : g_strdup(text);
}

static void write_assumption(const Terminal *terminal, const Report *report, GPtrArray *alike)
{
    const Remark *first = alike->pdata[0];
    terminal_locate(terminal, report, first->position, INK_NOTE);
    terminal_put(terminal, INK_PLAIN, "assumption: %s", first->text);
    if (alike->len > 1)
        terminal_put(terminal, INK_PLAIN, " (and %u more like it", alike->len - 1);
    for (guint i = 1, named = 0; i < alike->len && named < MOST_NAMES; i++) {
        const char *text = ((const Remark *)alike->pdata[i])->text;
        const char *name = strchr(text, '\'');
        if (name && !g_str_equal(text, ((const Remark *)alike->pdata[i - 1])->text))
            terminal_put(terminal, INK_PLAIN, "%s %.*s", named++ ? "," : ", for",
                         (int)strcspn(name + 1, "'") + 2, name);
    }
    terminal_line(terminal, INK_PLAIN, "%s", alike->len > 1 ? ")" : "");
}

static void write_assumptions(const Terminal *terminal, const Report *report, bool show_all)
{
    bool is_summary = !show_all && report->assumptions.count > MOST_LISTED_ASSUMPTIONS;
    g_autoptr(GPtrArray) kinds = g_ptr_array_new_with_free_func((GDestroyNotify)g_ptr_array_unref);
    g_autoptr(GHashTable) by_pattern = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    VEC_EACH (assumption, report->assumptions) {
        char *pattern = pattern_of(assumption->text);
        GPtrArray *alike = is_summary ? g_hash_table_lookup(by_pattern, pattern) : NULL;
        if (!alike) {
            alike = g_ptr_array_new();
            g_ptr_array_add(kinds, alike);
        }
        g_ptr_array_add(alike, assumption);
        g_hash_table_insert(by_pattern, pattern, alike);
    }
    for (guint i = 0; i < kinds->len && (!is_summary || i < MOST_LISTED_ASSUMPTIONS); i++)
        write_assumption(terminal, report, kinds->pdata[i]);
    if (is_summary)
        terminal_line(terminal, INK_PLAIN, "%u assumptions in all; --show-all lists them",
                      report->assumptions.count);
}

void text_write_remarks(const Terminal *terminal, const Report *report, bool show_all)
{
    VEC_EACH (warning, report->warnings) {
        terminal_locate(terminal, report, warning->position, INK_WARNING);
        terminal_line(terminal, INK_BOLD, "%s [unused-ignore]", warning->text);
    }
    write_assumptions(terminal, report, show_all);
}

static void write_edits(const Terminal *terminal, const Report *report, bool show_all)
{
    uint32_t shown = show_all ? report->edits.count : MIN(report->edits.count, MOST_LISTED_EDITS);
    for (uint32_t i = 0; i < shown; i++) {
        g_autofree char *text = story_edit(&report->edits.at[i]);
        terminal_locate(terminal, report, report->edits.at[i].position, INK_NOTE);
        terminal_line(terminal, INK_PLAIN, "%s: %s", report->is_applied ? "written" : "proposed",
                      text);
    }
    if (shown < report->edits.count)
        terminal_line(terminal, INK_PLAIN, "%u edits in all; --show-all lists them",
                      report->edits.count);
}

/* Those on the cycles of new findings. */
static uint32_t count_threads(const Report *report, const Result *result)
{
    uint32_t *instances = g_new0(uint32_t, report->threads.count + 1);
    for (uint32_t i = 0; i < result->verdict.findings.count; i++) {
        FindingView view = report_finding(report, result, i);
        for (uint32_t v = 0; view.label.status == STATUS_NEW && v < view.finding->cycle.count; v++)
            instances[view.visits[v].thread] =
                MAX(instances[view.visits[v].thread], view.visits[v].instance + 1);
    }
    uint32_t total = 0;
    for (ThreadId thread = 0; thread < report->threads.count; thread++)
        total += instances[thread];
    g_free(instances);
    return total;
}

static const char *verdict_words(Tally tally)
{
    if (tally.fresh > 0)
        return "not robust";
    return tally.known + tally.ignored > 0 ? "no new findings" : "robust";
}

static void append_provisos(GString *text, const Report *report)
{
    if (report->assumes_race_free)
        g_string_append(text, ", if plain accesses do not race");
    if (report->assumptions.count > 0)
        g_string_append_printf(text, ", under %u assumption%s", report->assumptions.count,
                               plural(report->assumptions.count));
}

static char *summarise_result(const Report *report, const Result *result)
{
    Tally tally = result_tally(result);
    GString *text = g_string_new(NULL);
    g_string_printf(text, "%s: %s -> %s", verdict_words(tally),
                    model_name(result->verdict.models.reference),
                    model_name(result->verdict.models.target));
    if (tally.fresh > 0) {
        uint32_t threads = count_threads(report, result);
        g_string_append_printf(text, ", %u finding%s (%u sync, %u race) in %u thread%s",
                               tally.fresh, plural(tally.fresh), tally.sync, tally.race, threads,
                               plural(threads));
    } else {
        append_provisos(text, report);
    }
    if (result->has_baseline)
        g_string_append_printf(text, "; %u new, %u known, %u gone", tally.fresh, tally.known,
                               result->gone);
    if (tally.ignored > 0)
        g_string_append_printf(text, "; %u ignored", tally.ignored);
    return g_string_free(text, FALSE);
}

static void write_matrix(const Terminal *terminal, const Report *report)
{
    const Result *cells[MODEL_COUNT][MODEL_COUNT] = {0};
    VEC_EACH (result, report->results)
        cells[result->verdict.models.reference][result->verdict.models.target] = result;
    terminal_put(terminal, INK_BOLD, "%-10s", "from \\ to");
    for (Model to = MODEL_X86; to <= MODEL_ARMV7; to++)
        terminal_put(terminal, INK_BOLD, " %15s", model_name(to));
    for (Model from = MODEL_SC; from < MODEL_ARMV7; from++) {
        terminal_end_line(terminal);
        terminal_put(terminal, INK_BOLD, "%-10s", model_name(from));
        for (Model to = MODEL_X86; to <= MODEL_ARMV7; to++) {
            Tally tally = cells[from][to] ? result_tally(cells[from][to]) : (Tally){0};
            g_autofree char *count =
                g_strdup_printf("%u finding%s", tally.fresh, plural(tally.fresh));
            if (!cells[from][to])
                terminal_put(terminal, INK_PLAIN, " %15s", "-");
            else if (tally.fresh > 0)
                terminal_put(terminal, INK_BAD, " %15s", count);
            else
                terminal_put(terminal, INK_GOOD, " %15s", verdict_words(tally));
        }
    }
    terminal_end_line(terminal);
}

static char *summarise_all_pairs(const Report *report)
{
    uint32_t failed = 0;
    Tally accepted = {0};
    VEC_EACH (result, report->results) {
        Tally tally = result_tally(result);
        failed += tally.fresh > 0;
        accepted.known += tally.known + tally.ignored;
    }
    if (failed > 0)
        return g_strdup_printf("not robust for %u of %u pairs", failed, report->results.count);
    GString *text = g_string_new(NULL);
    g_string_printf(text, "%s for all %u pairs", verdict_words(accepted), report->results.count);
    append_provisos(text, report);
    return g_string_free(text, FALSE);
}

char *text_summary(const Report *report)
{
    if (report->results.count == 0)
        return g_strdup_printf("%u fence%s weakened", report->edits.count,
                               plural(report->edits.count));
    if (report->results.count > 1)
        return summarise_all_pairs(report);
    g_autofree char *summary = summarise_result(report, report->results.at);
    return g_strconcat(report->edits.count > 0 ? "before the fix, " : "", summary, NULL);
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

void text_write(const Terminal *terminal, const Report *report, const TextOptions *options)
{
    bool is_matrix = report->results.count > 1;
    bool lists_findings = !is_matrix || options->show_all || options->show;
    bool has_failed = report_has_new_findings(report);
    VEC_EACH (result, report->results)
        if (lists_findings)
            write_findings(terminal, report, result, options);
    write_edits(terminal, report, options->show_all);
    text_write_remarks(terminal, report, options->show_all);
    if (is_matrix)
        write_matrix(terminal, report);
    if (has_failed && !lists_findings)
        terminal_line(terminal, INK_PLAIN, "to see the findings: --from and --to, or --show-all");
    if (has_failed && !is_matrix)
        write_hints(terminal, report->results.at);
    g_autofree char *summary = text_summary(report);
    terminal_line(terminal, has_failed ? INK_BAD : INK_GOOD, "%s", summary);
}
