#include "cli/session.h"

#include "cli/output.h"
#include "report/gate/identity.h"
#include "report/store/store.h"

#include "base/parallel.h"
#include "report/paths.h"

static int compare_paths(const void *left, const void *right)
{
    return strcmp(*(char *const *)left, *(char *const *)right);
}

/* The file that --main names, or else those that are given; "" for a whole build. */
char *session_program_name(const Options *options)
{
    g_autoptr(GPtrArray) paths = g_ptr_array_new_with_free_func(g_free);
    const char *const *files = options->parse.main_file
                                   ? (const char *[]){options->parse.main_file, NULL}
                                   : options->parse.files;
    for (; files && *files; files++) {
        g_autofree char *real = path_resolve(NULL, *files);
        g_ptr_array_add(paths, path_below(options->root, real)
                                   ? g_strdup(path_below(options->root, real))
                                   : g_path_get_basename(real));
    }
    g_ptr_array_sort(paths, compare_paths);
    g_ptr_array_add(paths, NULL);
    return g_strjoinv(" ", (char **)paths->pdata);
}

bool session_prepare(const Options *options, Baseline **baseline, GError **error)
{
    ModelPair models = options->models;
    if (flag_applies(FLAG_FROM, options->arguments.command) &&
        !options_have(options, FLAG_ALL_PAIRS) && models.target < models.reference)
        output_warning(
            "%s is the stronger of the two, so this finds only the few orders that %s alone keeps; "
            "--from is the model that the code is right on, and --to is mostly the weaker one",
            model_name(models.target), model_name(models.reference));
    if (options->db && !store_vet(options->db, error))
        return false;
    if (!baseline || !options->baseline || options->write_baseline)
        return true;
    g_autofree char *program = session_program_name(options);
    g_autofree char *section = baseline_section(
        options->arguments.command == COMMAND_SCAN || options_have(options, FLAG_HAZARDS) ? "scan"
                                                                                          : "check",
        program);
    *baseline = baseline_read(options->baseline, section, error);
    return *baseline != NULL;
}

static void show_progress(void *context, unsigned done, unsigned total)
{
    (void)context;
    if (total > 1)
        output_progress("parsing: %u of %u files", done, total);
}

bool session_parse(Session *session, const ParseRequest *request, GError **error)
{
    ParseRequest shown = *request;
    shown.progress = show_progress;
    session->program = program_parse(&shown, error);
    output_progress_end();
    if (session->program)
        session->ignores = ignores_of_program(session->program);
    return session->program != NULL;
}

static bool is_called(const Name *name, const char *wanted)
{
    const char *member = name->variable ? strrchr(name->variable, '.') : NULL;
    return g_strcmp0(name->text, wanted) == 0 || g_strcmp0(name->variable, wanted) == 0 ||
           (member && g_str_equal(member + 1, wanted));
}

static bool program_has_name(const Program *program, const char *name)
{
    VEC_EACH (access, program->accesses)
        if (is_called(&access->name, name))
            return true;
    VEC_EACH (argument, program->argument_names)
        if (is_called(argument, name))
            return true;
    VEC_EACH (object, program->objects)
        if (g_strcmp0(object->name, name) == 0)
            return true;
    return false;
}

void session_vet_names(const Session *session, const Options *options)
{
    for (const char *const *name = options->analysis.ignored_objects; name && *name; name++) {
        /* What a member points to is named after it. */
        const char *start = *name + strspn(*name, "*");
        g_autofree char *bare = g_strndup(start, strcspn(start, "["));
        if (!program_has_name(session->program, *name) && !program_has_name(session->program, bare))
            output_warning("--ignore-object %s: no variable or member has this name", *name);
    }
}

typedef struct {
    Session *session;
    const Options *options;
    GError **error;
} AnalysisJob;

static void *analyse(void *context)
{
    const AnalysisJob *job = context;
    Session *session = job->session;
    AnalysisOptions chosen = job->options->analysis;
    if (session->ignores.count > 0) {
        chosen.waives = ignores_cover;
        chosen.waives_context = &session->ignores;
    }
    session->analysis = analysis_new(session->program, &chosen, job->error);
    return NULL;
}

static bool run_analysis(AnalysisJob job, bool scans_ahead)
{
    Session *session = job.session;
    unsigned threads = jobs_to_threads(job.options->parse.jobs);
    output_progress("following pointers and threads");
    /* The scan stays on this thread, so that the search can reuse the memory that it frees. */
    GThread *helper =
        scans_ahead && threads > 1 ? g_thread_try_new("analysis", analyse, &job, NULL) : NULL;
    if (helper) {
        session->scanned_ahead = scan_program(session->program, job.options->models,
                                              job.options->analysis.library, threads - 1);
        g_thread_join(helper);
    } else {
        analyse(&job);
    }
    output_progress_end();
    return session->analysis != NULL;
}

bool session_analyse(Session *session, const Options *options, GError **error)
{
    return run_analysis((AnalysisJob){session, options, error}, false);
}

bool session_analyse_and_scan_ahead(Session *session, const Options *options, GError **error)
{
    return run_analysis((AnalysisJob){session, options, error}, true);
}

void session_scan(Session *session, const Options *options)
{
    output_progress("looking for hazards");
    session->scan = session->scanned_ahead.strings
                        ? session->scanned_ahead
                        : scan_program(session->program, options->models, options->analysis.library,
                                       options->parse.jobs);
    session->scanned_ahead = (Scan){0};
    output_progress_end();
}

void session_clear(Session *session)
{
    scan_clear(&session->scanned_ahead);
    scan_clear(&session->scan);
    exploration_clear(&session->exploration);
    g_clear_pointer(&session->baseline, baseline_free);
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
