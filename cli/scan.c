/* picket scan: the few likely bugs of any C code. */
#include "cli/commands.h"

#include "base/error.h"
#include "cli/output.h"
#include "cli/record.h"
#include "report/gate/hazard_gate.h"
#include "report/rewrite/hazard_repairs.h"
#include "report/story.h"

static bool accept_hazards(Report *report, Session *session, const Options *options, GError **error)
{
    g_autoptr(Baseline) written = baseline_of_report(report);
    judge_hazards(report, &session->ignores, options->analysis.ignored_objects, written);
    return baseline_write(options->write_baseline, report, error);
}

static void name_failures(const GPtrArray *failures)
{
    for (guint i = 0; i < failures->len; i++)
        output_error(&(GError){.message = failures->pdata[i]});
}

ExitCode command_scan(const Options *options, GError **error)
{
    g_autoptr(Report) report = record_begin(options);
    g_autoptr(GPtrArray) failures = g_ptr_array_new_with_free_func(g_free);
    g_auto(Session) session = {0};
    ParseRequest request = options->parse;
    request.failures = failures;
    request.record_sites = options->format == FORMAT_SARIF || options->format == FORMAT_HTML;
    if (!session_prepare(options, &session.baseline, error) ||
        !session_parse(&session, &request, error))
        return CODE_ERROR;
    name_failures(failures);
    session_vet_names(&session, options);
    session_scan(&session, options);
    record_finish(report, &session, options);
    if (request.record_sites)
        suggest_edits(report, session.program, options->fences);
    /* A baseline of half a program would make the other half new later. */
    if ((options->write_baseline && failures->len == 0 &&
         !accept_hazards(report, &session, options, error)) ||
        !record_store(report, options, error))
        return CODE_ERROR;
    output_report(report, options);
    if (failures->len == 0)
        return report_count_hazards(report, STATUS_NEW) > 0 ? CODE_FINDINGS : CODE_CLEAN;
    output_flush(NULL);
    error_set(error, "%u file%s did not compile, and %s not scanned%s", failures->len,
              plural(failures->len), failures->len == 1 ? "was" : "were",
              options->write_baseline ? "; no baseline was written" : "");
    return CODE_ERROR;
}
