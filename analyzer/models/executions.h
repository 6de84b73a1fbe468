/* Enumerates the executions that every model starts from: those that are coherent at each location
 * (sc-per-loc) and whose updates are atomic. */
#pragma once

#include "analyzer/models/listing.h"

typedef struct {
    Relation rf; /* from a write to the reads that see it */
    Relation ca; /* coherence-after: co from a write, fr from a read */
} Execution;

/* What reads must not see. A zeroed one rules nothing out. */
typedef struct {
    Relation writes;  /* from each read */
    EventSet initial; /* the reads that do not see the initial value */
} Exclusions;

/* Returns whether to go on. */
typedef bool ExecutionVisitor(void *context, const Execution *execution);

/* Takes its steps off `work`. If that would not suffice it visits nothing and returns false. */
bool executions_visit(const EventGraph *events, const Exclusions *exclusions, uint64_t *work,
                      ExecutionVisitor *visit, void *context);

/* How many writes to its location have taken effect once the event has: 0 for a read of the
 * initial value. */
unsigned execution_version(const EventGraph *events, const Execution *execution, unsigned event);
