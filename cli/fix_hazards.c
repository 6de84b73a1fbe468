/* picket fix --hazards: mend what scan finds, scan the new text, and go on until nothing is left
 * that can be mended. */
#include "cli/commands.h"

#include "base/error.h"
#include "cli/deliver.h"
#include "cli/record.h"
#include "report/advice.h"
#include "report/hazard_story.h"
#include "report/rewrite/hazard_repairs.h"

enum { MOST_REWRITES = 4 };

static bool has_id(const HazardEntry *entry, const char *prefix)
{
    char id[FINDING_ID_DIGITS + 1];
    g_snprintf(id, sizeof id, "%" PRI_FINDING, entry->id);
    return *prefix && g_ascii_strncasecmp(id, prefix, strlen(prefix)) == 0;
}

static bool is_wanted(const Options *options, const HazardEntry *entry)
{
    char **ids = options->arguments.values[FLAG_ID];
    for (char **id = ids; id && *id; id++)
        if (has_id(entry, *id))
            return entry->status != STATUS_IGNORED;
    return !ids && entry->status == STATUS_NEW;
}

static bool check_ids(const Options *options, const Report *report, GError **error)
{
    for (char **id = options->arguments.values[FLAG_ID]; id && *id; id++) {
        uint32_t count = 0;
        VEC_EACH (entry, report->scan.entries)
            count += has_id(entry, *id);
        if (count != 1)
            return error_set(error, "--id %s: %s; 'picket scan' prints the ids", *id,
                             count ? "several hazards start so" : "there is no such hazard");
    }
    return true;
}

static void add_repair(Plan *plan, Repair repair)
{
    VEC_EACH (known, plan->repairs)
        if (known->site == repair.site) {
            known->order = order_join(known->order, repair.order);
            return;
        }
    VEC_PUSH(plan->repairs, repair);
}

static Plan plan_repairs(const Options *options, const Report *report)
{
    Plan plan = {0};
    VEC_EACH (entry, report->scan.entries)
        for (uint32_t i = 0; is_wanted(options, entry) && i < entry->hazard.needs.count; i++) {
            Repair repair;
            if (entry->needs[i].status == entry->status &&
                repair_for_need(report, entry, &entry->hazard.needs.at[i], &repair))
                add_repair(&plan, repair);
        }
    return plan;
}

static Report *scan_current(Revision *revision, GError **error)
{
    Session *session = revision_current(revision);
    if (!session_prepare(revision->options, &session->baseline, error))
        return NULL;
    Report *report = record_begin(revision->options);
    session_scan(session, revision->options);
    record_finish(report, session, revision->options);
    return report;
}

static bool print_summary(const Options *options, const Report *first, const Report *last)
{
    Terminal terminal = terminal_for(stderr);
    bool is_done = true;
    VEC_EACH (entry, last->scan.entries) {
        if (!is_wanted(options, entry))
            continue;
        is_done = false;
        text_write_hazard(&terminal, last, entry, options->text.show_all);
        terminal_line(&terminal, INK_BAD,
                      "not repaired: picket has no place to write that; do it by hand");
    }
    g_autofree char *edits = edits_describe(first);
    g_autofree char *summary = scan_summary(last);
    if (first->edits.count == 0)
        terminal_line(&terminal, INK_PLAIN, "no change");
    else
        terminal_line(&terminal, INK_PLAIN, "%s: %s", first->is_applied ? "written" : "patch",
                      edits);
    terminal_line(&terminal, is_done ? INK_GOOD : INK_BAD, "%s%s",
                  first->edits.count == 0 ? ""
                  : first->is_applied     ? "now "
                                          : "with the patch, ",
                  summary);
    return is_done;
}

ExitCode command_fix_hazards(const Options *options, GError **error)
{
    g_auto(Revision) revision = {0};
    g_autoptr(Report) first =
        revision_begin(&revision, options, error) ? scan_current(&revision, error) : NULL;
    g_autoptr(Report) last = NULL;
    if (!first || !check_ids(options, first, error))
        return CODE_ERROR;
    for (unsigned round = 0; round < MOST_REWRITES; round++) {
        Plan plan = plan_repairs(options, last ? last : first);
        bool is_empty = plan.repairs.count == 0;
        bool ok = is_empty || revision_apply(&revision, &plan, first, error);
        plan_clear(&plan);
        if (is_empty)
            break;
        report_free(last);
        last = ok ? scan_current(&revision, error) : NULL;
        if (!last)
            return CODE_ERROR;
    }
    if (!deliver(&revision, first, error))
        return CODE_ERROR;
    return print_summary(options, first, last ? last : first) ? CODE_CLEAN : CODE_FINDINGS;
}
