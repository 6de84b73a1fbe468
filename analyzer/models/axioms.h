/* The axioms of each model: whether it allows an execution of a listing. */
#pragma once

#include "analyzer/models/executions.h"

/* One listing on one model: the relations that are the same in all its executions. */
typedef struct {
    Model model;
    const EventGraph *events;
    EventSet acquires, ldars, releases;
    Relation addr, data, ctrl;
    Relation ctrl_isb, addr_isb; /* an ISB follows the branch, or the dependent access */
    Relation fence;              /* the pairs that a barrier between them orders */
    Relation kept;               /* SC, x86 and ARMv8: the pairs that stay in order */
    Relation commits;            /* ARMv7: cc0 */
} Machine;

/* `events` are the listing's, and must outlive the machine. */
void machine_init(Machine *machine, Model model, const Listing *listing, const EventGraph *events);

bool machine_allows(const Machine *machine, const Execution *execution);

/* Whether it is sequentially consistent, in which case every model allows it. */
bool execution_is_sequential(const EventGraph *events, const Execution *execution);
