/* picket check: decide one pair of models, or all of them, from one parse. */
#include "cli/commands.h"
#include "cli/output.h"
#include "cli/record.h"

static void decide(Report *report, const Session *session, ModelPair models)
{
    output_progress("checking %s -> %s", model_name(models.reference), model_name(models.target));
    Verdict verdict = analysis_check(session->analysis, models);
    output_progress_end();
    VEC_PUSH(report->results, session_label(session, session->baseline, &verdict));
}

static bool accept_findings(Report *report, const char *path, GError **error)
{
    g_autoptr(Baseline) written = baseline_of_report(report);
    VEC_EACH (result, report->results)
        baseline_apply(written, result);
    return baseline_write(path, report, error);
}

static void warn_of_old_baseline(const Report *report, const Baseline *baseline, const char *path)
{
    if (baseline && baseline_has_format_1(baseline) && report_has_new_findings(report))
        output_warning(
            "%s is from an older picket, which saw less and listed other pairs; to tell "
            "what is really new, run --write-baseline on the code that it was written for",
            path);
}

ExitCode command_check(const Options *options, GError **error)
{
    g_autoptr(Report) report = record_begin(options);

    g_auto(Session) session = {0};
    if (!session_prepare(options, &session.baseline, error) ||
        !session_parse(&session, &options->parse, error))
        return CODE_ERROR;
    bool shows_hazards = !options_have(options, FLAG_ALL_PAIRS) && !options->write_baseline;
    if (!(shows_hazards ? session_analyse_and_scan_ahead : session_analyse)(&session, options,
                                                                            error))
        return CODE_ERROR;

    session_vet_names(&session, options);
    if (options_have(options, FLAG_ALL_PAIRS))
        for (Model from = MODEL_SC; from < MODEL_ARMV7; from++)
            for (Model to = from + 1; to <= MODEL_ARMV7; to++)
                decide(report, &session, (ModelPair){from, to});
    else
        decide(report, &session, options->models);
    if (shows_hazards && report_has_new_findings(report))
        session_scan(&session, options);
    record_finish(report, &session, options);

    if (options->write_baseline && !accept_findings(report, options->write_baseline, error))
        return CODE_ERROR;
    if (!record_store(report, options, error))
        return CODE_ERROR;
    warn_of_old_baseline(report, session.baseline, options->baseline);
    output_report(report, options);
    if (report_has_new_findings(report))
        return CODE_FINDINGS;
    bool is_strict = options_have(options, FLAG_STRICT);
    return is_strict && report->assumptions.count > 0 ? CODE_UNSURE : CODE_CLEAN;
}
