#include "cli/session.h"

#include "cli/output.h"
#include "report/gate/identity.h"
#include "report/store/store.h"

#include <unistd.h>

#define ERASE_LINE "\r\033[K"

bool session_prepare(const Options *options, Baseline **baseline, GError **error)
{
    ModelPair models = options->models;
    if (flag_applies(FLAG_FROM, options->arguments.command) &&
        !options_have(options, FLAG_ALL_PAIRS) && models.target < models.reference)
        output_warning("%s is stronger than %s, so there is nothing to find; --from is the model "
                       "that the code is right on, and --to the weaker one",
                       model_name(models.target), model_name(models.reference));
    if (options->db && !store_vet(options->db, error))
        return false;
    if (!baseline || !options->baseline || options->write_baseline)
        return true;
    *baseline = baseline_read(options->baseline, error);
    return *baseline != NULL;
}

static void show_progress(void *context, unsigned done, unsigned total)
{
    (void)context;
    if (total > 1)
        fprintf(stderr, ERASE_LINE "parsing: %u of %u files", done, total);
}

bool session_parse(Session *session, const ParseRequest *request, GError **error)
{
    ParseRequest shown = *request;
    if (isatty(STDERR_FILENO) && g_strcmp0(g_getenv("TERM"), "dumb") != 0)
        shown.progress = show_progress;
    session->program = program_parse(&shown, error);
    if (shown.progress)
        fputs(ERASE_LINE, stderr);
    return session->program != NULL;
}

bool session_analyse(Session *session, const Options *options, GError **error)
{
    AnalysisOptions chosen = options->analysis;
    session->ignores = ignores_of_program(session->program);
    if (session->ignores.count > 0) {
        chosen.waives = ignores_cover;
        chosen.waives_context = &session->ignores;
    }
    session->analysis = analysis_new(session->program, &chosen, error);
    return session->analysis != NULL;
}

void session_clear(Session *session)
{
    g_clear_pointer(&session->analysis, analysis_free);
    g_clear_pointer(&session->program, program_free);
    VEC_FREE(session->ignores);
}

Result session_label(const Session *session, const Baseline *baseline, Verdict *verdict)
{
    /* A repair also waives what the baseline knows, but only comments bear on an id. */
    const Endpoint *endpoints = session->analysis->endpoints.at;
    void *ignores = (void *)&session->ignores;
    VEC_EACH (finding, verdict->findings)
        finding->is_waived =
            finding->is_waived && (ignores_cover(ignores, &endpoints[finding->first]) ||
                                   ignores_cover(ignores, &endpoints[finding->second]));
    Result result = {.verdict = *verdict, .labels = identify_findings(session->analysis, verdict)};
    *verdict = (Verdict){0};
    if (baseline) {
        baseline_match(baseline, session->analysis, &result.verdict, result.labels);
        baseline_apply(baseline, &result);
    }
    return result;
}
