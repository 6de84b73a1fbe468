#include "cli/session.h"

#include "report/collect.h"
#include "report/formats/formats.h"
#include "report/gate/identity.h"
#include "report/paths.h"
#include "report/store/store.h"

#include <errno.h>
#include <unistd.h>

#define ERASE_LINE "\r\033[K"

bool session_prepare(const Options *options, Baseline **baseline, GError **error)
{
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
    if (baseline)
        baseline_apply(baseline, &result);
    return result;
}

Report *report_begin(const Options *options)
{
    Report *report = report_new();
    g_autoptr(GDateTime) now = g_date_time_new_now_utc();
    g_autofree char *started = g_date_time_format(now, "%Y-%m-%dT%H:%M:%SZ");
    g_autofree char *here = path_current();
    report->command = command_names[options->arguments.command];
    report->arguments = report_intern(report, options->arguments.line);
    report->started = report_intern(report, started);
    report->directory = report_intern(report, here);
    return report;
}

void report_finish(Report *report, const Session *session, const Options *options)
{
    Analysis unanalysed = {.program = session->program};
    report_collect(report, session->analysis ? session->analysis : &unanalysed, options->root);
    ignores_warn_unused(&session->ignores, report);
}

/* Nobody asked for the default database, so a read-only checkout is no reason to fail. */
static bool is_dispensable(const Options *options)
{
    return !options_have(options, FLAG_DB) &&
           (access(".", W_OK) != 0 || (access(options->db, W_OK) != 0 && errno != ENOENT));
}

bool report_store(Report *report, const Options *options, GError **error)
{
    if (!options->db)
        return true;
    if (is_dispensable(options)) {
        print_warning("%s cannot be written here, so this run is not stored; see --db and --no-db",
                      options->db);
        return true;
    }
    g_autoptr(Store) store = store_open(options->db, true, error);
    if (store && store_save(store, report, error))
        return true;
    g_prefix_error(error, "cannot store the run: ");
    return false;
}

void report_print(const Report *report, const Options *options)
{
    Terminal terminal = terminal_for(stdout);
    if (options->format == FORMAT_JSON)
        json_write(stdout, report);
    else if (options->format == FORMAT_SARIF)
        sarif_write(stdout, report);
    else if (options->format == FORMAT_HTML)
        html_write(stdout, report);
    else
        text_write(&terminal, report, &options->text);
}

bool output_flush(GError **error)
{
    return (fflush(stdout) == 0 && !ferror(stdout)) ||
           error_set(error, "cannot write to standard output: %s", g_strerror(errno));
}

void print_warning(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    Terminal terminal = terminal_for(stderr);
    terminal_put(&terminal, INK_WARNING, "picket: warning: ");
    terminal_line(&terminal, INK_PLAIN, "%s", text);
}
