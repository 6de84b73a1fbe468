/* The verdict as text: one line, and for several pairs of models a matrix too. */
#include "report/formats/text.h"

#include "report/failure_story.h"
#include "report/hazard_story.h"
#include "report/story.h"

/* Those on the cycles of new findings. As in `dump threads`, a place that starts many counts once.
 */
static void append_threads(GString *text, const Report *report, const Result *result)
{
    g_autofree bool *is_involved = NEW_ZEROED(bool, report->threads.count + 1);
    for (uint32_t i = 0; i < result->verdict.findings.count; i++) {
        FindingView view = report_finding(report, result, i);
        for (uint32_t v = 0; view.label.status == STATUS_NEW && v < view.finding->cycle.count; v++)
            is_involved[view.visits[v].thread] = true;
    }
    uint32_t involved = 0, many = 0;
    for (ThreadId thread = 0; thread < report->threads.count; thread++) {
        involved += is_involved[thread];
        many += is_involved[thread] && report->threads.at[thread].is_many;
    }
    g_string_append_printf(text, " in %u", involved);
    if (involved < report->threads.count)
        g_string_append_printf(text, " of %u", report->threads.count);
    g_string_append_printf(text, " thread%s", plural(report->threads.count));
    if (many > 0)
        g_string_append_printf(text, " (%u run%s many at once)", many, many == 1 ? "s" : "");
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
        g_string_append_printf(text, ", %u finding%s (%u sync, %u race)", tally.fresh,
                               plural(tally.fresh), tally.sync, tally.race);
        append_threads(text, report, result);
    } else {
        append_provisos(text, report);
        if (tally.known + tally.ignored == 0 && report->exploration.has_run &&
            exploration_is_complete(&report->exploration))
            g_string_append_printf(text, "; ran every execution (%" PRIu64 ")",
                                   report->exploration.executions);
    }
    if (result->has_baseline)
        g_string_append_printf(text, "; %u new, %u known, %u gone", tally.fresh, tally.known,
                               result->gone);
    if (tally.ignored > 0)
        g_string_append_printf(text, "; %u ignored", tally.ignored);
    return g_string_free(text, FALSE);
}

void text_write_matrix(const Terminal *terminal, const Report *report)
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
    if (report_is_scan(report))
        return scan_summary(report);
    if (report_is_exploration(report))
        return exploration_summary(report);
    if (report->results.count == 0)
        return g_strdup_printf("%u fence%s weakened", report->edits.count,
                               plural(report->edits.count));
    if (report->results.count > 1)
        return summarise_all_pairs(report);
    g_autofree char *summary = summarise_result(report, report->results.at);
    return g_strconcat(report->edits.count > 0 ? "before the fix, " : "", summary, NULL);
}
