/* picket report: print, list, compare or drop stored runs. Nothing is parsed again. */
#include "cli/commands.h"
#include "cli/output.h"
#include "report/gate/baseline.h"
#include "report/gate/hazard_gate.h"
#include "report/store/store.h"
#include "report/story.h"

enum { MOST_GONE_LISTED = 20 };

static bool list_runs(Store *store, GError **error)
{
    g_auto(RunSummaries) runs = {0};
    if (!store_list(store, &runs, error))
        return false;
    Terminal terminal = terminal_for(stdout);
    terminal_line(&terminal, INK_BOLD, "%4s  %-20s  %8s  %6s  %6s  %s", "run", "started",
                  "findings", "new", "fences", "command");
    VEC_EACH (run, runs)
        terminal_line(&terminal, INK_PLAIN, "%4" PRId64 "  %-20s  %8u  %6u  %6u  %s", run->run,
                      run->started, run->findings, run->fresh, run->edits, run->arguments);
    return true;
}

static bool drop_runs(Store *store, int64_t keep, GError **error)
{
    int64_t dropped = 0;
    if (!store_keep(store, keep, &dropped, error))
        return false;
    printf("dropped %" PRId64 " run%s\n", dropped, plural((uint64_t)dropped));
    return true;
}

static bool has_models(const Report *report, ModelPair models)
{
    VEC_EACH (result, report->results)
        if (result->verdict.models.reference == models.reference &&
            result->verdict.models.target == models.target)
            return true;
    return false;
}

static bool is_gone(const HazardEntry *older, const Report *newer)
{
    VEC_EACH (entry, newer->scan.entries)
        if (entry->id == older->id)
            return false;
    return older->status != STATUS_IGNORED;
}

static void list_gone(const Report *older, const Report *newer, bool show_all)
{
    Terminal terminal = terminal_for(stdout);
    g_autoptr(Baseline) remaining = baseline_of_report(newer);
    uint32_t gone = 0;
    VEC_EACH (result, older->results)
        for (uint32_t i = 0; i < result->verdict.findings.count; i++) {
            FindingView view = report_finding(older, result, i);
            if (view.label.status == STATUS_IGNORED || !has_models(newer, view.models) ||
                baseline_has(remaining, view.models, view.label.id) ||
                (gone++ >= MOST_GONE_LISTED && !show_all))
                continue;
            g_autofree char *headline = story_headline(&view);
            terminal_locate(&terminal, older, view.first->position, INK_NOTE);
            terminal_line(&terminal, INK_PLAIN,
                          "gone since run %" PRId64 ": %s (finding %" PRI_FINDING ")", older->run,
                          headline, view.label.id);
        }
    VEC_EACH (entry, older->scan.entries)
        if (report_is_scan(newer) && is_gone(entry, newer)) {
            terminal_locate(&terminal, older,
                            older->endpoints.at[entry->hazard.needs.at[0].access].shown, INK_NOTE);
            terminal_line(&terminal, INK_PLAIN,
                          "gone since run %" PRId64 ": '%s' (hazard %" PRI_FINDING ")", older->run,
                          entry->hazard.flag, entry->id);
        }
    if (gone > MOST_GONE_LISTED && !show_all)
        terminal_line(&terminal, INK_PLAIN, "%u are gone in all; --show-all lists them", gone);
}

/* The older run serves as the newer one's baseline. */
static bool compare(Store *store, Report *report, const Options *options, GError **error)
{
    g_autoptr(Report) older = store_load(store, options->since, error);
    if (!older)
        return false;
    g_autoptr(Baseline) baseline = baseline_of_report(older);
    bool is_comparable = false;
    VEC_EACH (result, report->results) {
        is_comparable |= has_models(older, result->verdict.models);
        baseline_apply(baseline, result);
    }
    if (report_is_scan(report)) {
        is_comparable = older->scan.has_run &&
                        memcmp(&older->scan.models, &report->scan.models, sizeof(ModelPair)) == 0;
        apply_to_hazards(report, baseline);
    }
    if (!is_comparable)
        return error_set(error, "runs %" PRId64 " and %" PRId64 " have no pair of models in common",
                         older->run, report->run);
    if (options->format == FORMAT_TEXT)
        list_gone(older, report, options->text.show_all);
    return true;
}

static bool print_run(Store *store, const Options *options, GError **error)
{
    g_autoptr(Report) report = store_load(store, options->run, error);
    if (!report || (options->since && !compare(store, report, options, error)))
        return false;
    output_report(report, options);
    return true;
}

ExitCode command_report(const Options *options, GError **error)
{
    g_autoptr(Store) store = store_open(
        options->db, options_have(options, FLAG_KEEP) ? STORE_CHANGE : STORE_READ, error);
    bool ok = store != NULL;
    if (ok && options_have(options, FLAG_LIST))
        ok = list_runs(store, error);
    else if (ok && options_have(options, FLAG_KEEP))
        ok = drop_runs(store, options->keep, error);
    else if (ok)
        ok = print_run(store, options, error);
    return ok ? CODE_CLEAN : CODE_ERROR;
}
