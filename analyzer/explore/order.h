/* The axioms of models/axioms.c, for graphs of any size. "All reads before this point" and the like
 * are nodes of their own, each leading on to the next, so the relations have few edges and a check
 * takes linear time.
 *
 * ARMv7 keeps no order by rdw, detour or ISB here, and `armv7-mca` is run as `armv7`. Both allow a
 * little more than the model. */
#pragma once

#include "analyzer/explore/graph.h"
#include "analyzer/models/model.h"

/* A zeroed one with `graph` and `models` set is ready. */
typedef struct {
    const RunGraph *graph;
    ModelPair models;
    IdVec marks, work;
    uint32_t epoch, done;
    bool is_chain;
    uint64_t steps; /* of work, for the budget */
} Ordering;

void ordering_clear(Ordering *ordering);

/* Whether every thread sees a store at once. Then an event may go anywhere that `ordering_reaches`
 * leaves open. */
static inline bool ordering_is_global(const Ordering *ordering)
{
    return ordering->models.target <= MODEL_ARMV8;
}

/* Begins to ask what the target puts before the two events; the second may be NO_EVENT. */
void ordering_begin(Ordering *ordering, RunId first, RunId second);
/* The same, but only reads-from and a thread's own order count. */
void ordering_begin_chain(Ordering *ordering, RunId id);
/* Whether it puts this one there. The graph must not have changed since. */
bool ordering_reaches(Ordering *ordering, RunId id);
/* Whether it puts there every kind of access that the thread makes up to this one. */
bool ordering_reaches_all_up_to(Ordering *ordering, RunId id);

/* Given that each location is coherent and each update atomic. */
bool ordering_allows(Ordering *ordering, bool is_reference);
/* A cycle that the reference rejects, through as few events as may be; empty if there is none. */
IdVec ordering_find_cycle(Ordering *ordering);
