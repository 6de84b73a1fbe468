/* The report of this run, from its start to its place in the database. */
#pragma once

#include "cli/session.h"

/* An empty report that says when and how picket was run. */
Report *record_begin(const Options *options);

/* Adds the sources and the rest, once the report has its results and edits. */
void record_finish(Report *report, const Session *session, const Options *options);

bool record_store(Report *report, const Options *options, GError **error);
