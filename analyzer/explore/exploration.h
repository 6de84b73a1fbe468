/* What running a program in every way has shown. */
#pragma once

#include "analyzer/events/endpoint.h"

typedef enum {
    FAILURE_ASSERTION,
    FAILURE_CRASH,
    FAILURE_DEADLOCK,
    FAILURE_RACE,
    FAILURE_REORDERING, /* only an execution that is new: `check` asks for these */
} FailureKind;

typedef struct {
    EndpointId access;
    uint32_t thread;
    const char *thread_name;
    const char *value; /* "0", "&node", "a pointer"; NULL if the step only synchronises */
    bool overtakes;    /* it takes effect before its thread's step before it, which the reference
                          forbids */
} TraceStep;

typedef struct {
    FailureKind kind;
    const char *text;
    Position position;
    const char *function;
    bool on_reference; /* it happens there too */
    VEC(TraceStep) steps;
} Failure;

typedef VEC(Failure) Failures;

typedef enum {
    ENDING_COMPLETE,
    ENDING_IN_DOUBT,  /* every way was run, but for one value from outside or the like */
    ENDING_CUT_SHORT, /* by the budget, by a loop, or once a failure was found */
    ENDING_CANNOT_RUN,
} Ending;

/* Strings belong to it, or to the program. */
typedef struct {
    bool has_run;
    ModelPair models;
    Ending ending;
    const char *reason;
    Position position;      /* unless it is complete */
    Position buffered_load; /* one that might read a write that it leads to; such executions are not
                               run */
    uint64_t executions, fresh, steps; /* `fresh` ones are those that the reference forbids */
    Failures failures;                 /* those of the target alone first */
    Endpoints endpoints;               /* a report has them with its own instead */
    GStringChunk *strings;
} Exploration;

void exploration_clear(Exploration *exploration);
void failures_clear(Failures *failures);

static inline bool exploration_is_complete(const Exploration *exploration)
{
    return exploration->ending == ENDING_COMPLETE && exploration->buffered_load.line == 0;
}
/* The failures of the target alone. */
uint32_t exploration_count_faults(const Exploration *exploration);
/* The new execution in which `second` overtakes `first`; NULL if none was seen. Its steps refer to
 * `endpoints`. */
const Failure *exploration_witness(const Exploration *exploration, const Endpoint *endpoints,
                                   const Endpoint *first, const Endpoint *second);
