/* The steps that several commands share: parse, analyse, and label the findings. */
#pragma once

#include "cli/options.h"
#include "report/gate/baseline.h"
#include "report/gate/ignores.h"

/* One reading of the program. The analysis points into it, so it must not move. */
typedef struct {
    Program *program;
    Ignores ignores;
    Analysis *analysis;
    Scan scan;               /* without `strings` until it has run */
    Scan scanned_ahead;      /* the same, until it is asked for */
    Exploration exploration; /* of the command of that name */
    Baseline *baseline;      /* for hazards; may be NULL */
} Session;

/* Vets the models and the database, and reads the baseline, before the slow part. `baseline` may be
 * NULL. */
bool session_prepare(const Options *options, Baseline **baseline, GError **error);

/* With a progress line if standard error is a terminal. */
bool session_parse(Session *session, const ParseRequest *request, GError **error);
/* Warns of each --ignore-object that names nothing. */
void session_vet_names(const Session *session, const Options *options);
bool session_analyse(Session *session, const Options *options, GError **error);
/* The same, while another processor, if there is one, does the work of session_scan. */
bool session_analyse_and_scan_ahead(Session *session, const Options *options, GError **error);
void session_scan(Session *session, const Options *options);
/* What tells this program from others that share a baseline. Free with g_free. */
char *session_program_name(const Options *options);
void session_clear(Session *session);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Session, session_clear)

/* Takes the verdict, and labels its findings. `baseline` may be NULL. */
Result session_label(const Session *session, const Baseline *baseline, Verdict *verdict);
