/* Facts that operations establish and destroy, such as "this lock is held", followed across calls.
 * Each body is first summarised by its effect, so that a return matches its call. */
#pragma once

#include "analyzer/events/flow.h"

/* What has happened since a body's entry: `kill` applies to the facts that held then. */
typedef struct {
    SetId gen, kill;
} Effect;

typedef struct {
    bool is_must; /* a fact must hold on every path; otherwise on any */
    void *context;
    Effect (*step)(void *context, PointId chosen, Effect before);
    SetId (*survivors)(void *context, SetId facts, SetId kill);
    /* The facts as a callee sees them, or NO_ID to disregard this call; may be NULL. */
    SetId (*enter)(void *context, PointId call, BodyId callee, SetId facts);
    /* The part of a callee's `gen` that means something to its callers; may be NULL. */
    SetId (*leave)(void *context, SetId gen);
} Problem;

/* The facts before each point; NO_ID where no thread can be. None hold when a thread starts. */
SetId *dataflow_solve(const Flow *flow, const Problem *problem);
