/* picket explain: one stored finding or hazard, at length. */
#include "cli/commands.h"
#include "report/formats/formats.h"
#include "report/store/store.h"

static bool write_finding(const FindingView *view, Format format, GError **error)
{
    Terminal terminal = terminal_for(stdout);
    if (format == FORMAT_LITMUS)
        return litmus_write(stdout, view, error);
    if (format == FORMAT_DOT)
        dot_write(stdout, view);
    else
        explain_write(&terminal, view);
    return true;
}

static bool write_hazard(const Report *report, const HazardEntry *entry, Format format,
                         GError **error)
{
    if (format != FORMAT_TEXT)
        return error_set(
            error, "a hazard is explained only as text; 'picket report --format html' draws it");
    Terminal terminal = terminal_for(stdout);
    explain_write_hazard(&terminal, report, entry);
    return true;
}

ExitCode command_explain(const Options *options, GError **error)
{
    int64_t run = options->run;
    FindingId id = 0;
    g_autoptr(Store) store = store_open(options->db, STORE_READ, error);
    if (!store || !store_find(store, options->subject, &run, &id, error))
        return CODE_ERROR;
    g_autoptr(Report) report = store_load(store, run, error);
    if (!report)
        return CODE_ERROR;
    VEC_EACH (entry, report->scan.entries)
        if (entry->id == id)
            return write_hazard(report, entry, options->format, error) ? CODE_CLEAN : CODE_ERROR;
    VEC_EACH (result, report->results)
        for (uint32_t i = 0; i < result->verdict.findings.count; i++) {
            FindingView view = report_finding(report, result, i);
            if (view.label.id == id)
                return write_finding(&view, options->format, error) ? CODE_CLEAN : CODE_ERROR;
        }
    error_set(error, "%s: run %" PRId64 " has lost finding %s", options->db, run, options->subject);
    return CODE_ERROR;
}
