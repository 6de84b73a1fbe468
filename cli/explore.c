/* picket explore: run a test in every way that the target allows. */
#include "cli/commands.h"

#include "analyzer/explore/explore.h"
#include "cli/output.h"
#include "cli/record.h"

enum { MILLION = 1000 * 1000 };

static void show_progress(uint64_t executions, uint64_t steps, uint64_t budget)
{
    if (steps > 10 * (uint64_t)MILLION)
        output_progress("exploring: %" PRIu64 " executions, %" PRIu64 "%% of the budget",
                        executions, steps / (budget / 100));
}

static void name_obstacle(const Session *session, GError **error)
{
    Position at = session->exploration.position;
    if (at.line == 0)
        error_set(error, "cannot run the program: %s", session->exploration.reason);
    else
        error_set(error, "%s:%u:%u: cannot run the program: %s",
                  session->program->files.at[at.file].path, at.line, at.column,
                  session->exploration.reason);
}

ExitCode command_explore(const Options *options, GError **error)
{
    g_autoptr(Report) report = record_begin(options);
    g_auto(Session) session = {0};
    const Exploration *run = &session.exploration;
    if (!can_explore(options->models)) {
        error_set(error,
                  "'explore' takes --from sc or x86; 'picket check' compares two ARM models");
        return CODE_ERROR;
    }
    if (!session_prepare(options, NULL, error) || !session_parse(&session, &options->parse, error))
        return CODE_ERROR;

    session.exploration = explore(&(ExploreRequest){session.program, options->models, TRUST_ALL,
                                                    true, (uint64_t)options->budget * MILLION, NULL,
                                                    options->parse.jobs, show_progress});
    output_progress_end();
    if (run->ending == ENDING_CANNOT_RUN && exploration_count_faults(run) == 0) {
        name_obstacle(&session, error);
        return CODE_ERROR;
    }
    record_finish(report, &session, options);
    if (!record_store(report, options, error))
        return CODE_ERROR;
    output_report(report, options);
    if (exploration_count_faults(run) > 0)
        return CODE_FINDINGS;
    return run->ending == ENDING_CUT_SHORT ? CODE_UNSURE : CODE_CLEAN;
}
