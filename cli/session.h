/* The steps that several commands share: parse, analyse, make a report, store it, print it. */
#ifndef PICKET_CLI_SESSION_H
#define PICKET_CLI_SESSION_H

#include "cli/options.h"
#include "report/gate/baseline.h"
#include "report/gate/ignores.h"

/* One reading of the program. The analysis points into it, so it must not move. */
typedef struct {
    Program *program;
    Ignores ignores;
    Analysis *analysis;
} Session;

/* Checks what can be checked before the slow part: the database, and the baseline if there is one.
 */
bool session_prepare(const Options *options, Baseline **baseline, GError **error);

/* With a progress line if standard error is a terminal. */
bool session_parse(Session *session, const ParseRequest *request, GError **error);
bool session_analyse(Session *session, const Options *options, GError **error);
void session_clear(Session *session);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Session, session_clear)

/* Takes the verdict, and labels its findings. `baseline` may be NULL. */
Result session_label(const Session *session, const Baseline *baseline, Verdict *verdict);

/* An empty report that says when and how picket was run. */
Report *report_begin(const Options *options);

/* Adds the sources and the rest, once the report has its results and edits. */
void report_finish(Report *report, const Session *session, const Options *options);

bool report_store(Report *report, const Options *options, GError **error);
void report_print(const Report *report, const Options *options);

/* Fails if anything could not be written to standard output. */
bool output_flush(GError **error);

void print_warning(const char *format, ...) G_GNUC_PRINTF(1, 2);

#endif
