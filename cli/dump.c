/* picket dump: the program as one stage of the analysis sees it. */
#include "cfg/body/inline.h"
#include "cli/commands.h"
#include "cli/session.h"

ExitCode command_dump(const Options *options, GError **error)
{
    g_auto(Session) session = {0};
    if (!session_parse(&session, &options->parse, error))
        return CODE_ERROR;
    g_autoptr(GString) text = g_string_new(NULL);
    if (g_str_equal(options->subject, "cfg"))
        program_dump(session.program, text);
    else if (g_str_equal(options->subject, "flags"))
        scan_dump(session.program, options->models, options->analysis.library, text);
    else if (!session_analyse(&session, options, error))
        return CODE_ERROR;
    else if (g_str_equal(options->subject, "ssa"))
        VEC_EACH (id, session.analysis->facts->pt->reached)
            body_dump(session.program, session.analysis->facts->code->bodies.at[*id], text);
    else if (g_str_equal(options->subject, "alias"))
        analysis_dump_alias(session.analysis, text);
    else
        analysis_dump_threads(session.analysis, text);

    Terminal terminal = terminal_for(stdout);
    terminal_lines(&terminal, text->str, NULL);
    return CODE_CLEAN;
}
