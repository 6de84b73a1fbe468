/* What the explorer saw, in words. Returned strings are freed with g_free. */
#pragma once

#include "report/report.h"

/* "this assertion fails on armv8, but not on x86" */
char *failure_headline(const Report *report, const Failure *failure);
/* "'worker'", or "'worker' #2" if the trace has two such threads. */
char *failure_thread(const Failure *failure, const TraceStep *step);
/* "'worker' writes 42 to 'message'", and what it overtakes. */
char *failure_step(const Report *report, const Failure *failure, const TraceStep *step);
/* "writes 42"; "" for a step without a value. */
char *failure_value(const Report *report, const TraceStep *step);
char *exploration_summary(const Report *report);

#define BUFFERED_LOAD_NOTE                                                                         \
    "this load might also read a store that it leads to (load buffering); such executions were "   \
    "not run"
