#include "cli/record.h"

#include "cli/output.h"
#include "report/collect.h"
#include "report/paths.h"
#include "report/store/store.h"

#include "report/gate/hazard_gate.h"
#include <errno.h>
#include <unistd.h>

Report *record_begin(const Options *options)
{
    Report *report = report_new();
    g_autoptr(GDateTime) now = g_date_time_new_now_utc();
    g_autofree char *started = g_date_time_format(now, "%Y-%m-%dT%H:%M:%SZ");
    g_autofree char *here = path_current();
    report->command = command_names[options->arguments.command];
    report->arguments = report_intern(report, options->arguments.line);
    g_autofree char *program = session_program_name(options);
    report->program = report_intern(report, program);
    report->started = report_intern(report, started);
    report->directory = report_intern(report, here);
    return report;
}

void record_finish(Report *report, const Session *session, const Options *options)
{
    Analysis unanalysed = {.program = session->program, .exploration = session->exploration};
    report_collect(report, session->analysis ? session->analysis : &unanalysed,
                   session->scan.strings ? &session->scan : NULL, options->root);
    if (report->scan.has_run)
        judge_hazards(report, (Ignores *)&session->ignores, options->analysis.ignored_objects,
                      session->baseline);
    /* A comment that hides no hazard may be there for check. */
    if (!report_is_scan(report) && !report_is_exploration(report))
        ignores_warn_unused(&session->ignores, report);
}

/* Nobody asked for the default database, so a read-only checkout is no reason to fail. */
static bool is_dispensable(const Options *options)
{
    return !options_have(options, FLAG_DB) &&
           (access(".", W_OK) != 0 || (access(options->db, W_OK) != 0 && errno != ENOENT));
}

bool record_store(Report *report, const Options *options, GError **error)
{
    if (!options->db)
        return true;
    if (is_dispensable(options)) {
        output_warning("%s cannot be written here, so this run is not stored; see --db and --no-db",
                       options->db);
        return true;
    }
    g_autoptr(Store) store = store_open(options->db, STORE_CREATE, error);
    if (store && store_save(store, report, error))
        return true;
    g_prefix_error(error, "cannot store the run (--no-db goes without): ");
    return false;
}
