/* What a thread does with a value that it has read. A read matters only if it is acted on: if its
 * value decides a branch or an address (McPherson and others, TACO 2016). */
#pragma once

#include "analyzer/hazards/sources.h"

typedef struct {
    const Touch *read;
    IntMap values;  /* the variables that depend on it */
    IntMap behind;  /* those that were loaded through such an address, and what depends on them */
    IdVec branches; /* that it decides, other than assertions */
    bool is_address, is_returned;
    bool is_pointer;  /* it is the base of an address, not an index */
    bool is_expected; /* by a compare-exchange of the same memory */
    bool is_compared; /* with something that is no constant, be it by subtraction */
    bool is_bounded;  /* by `<` or the like, as a statistic is */
    bool waits;       /* a loop does nothing but read it until it changes */
} Uses;

Uses uses_of(const Touch *read);
void uses_clear(Uses *uses);

static inline bool uses_have(const Uses *uses, VarId var)
{
    return intmap_get(&uses->values, var) != NO_ID;
}
static inline bool uses_act(const Uses *uses)
{
    return uses->branches.count > 0 || uses->is_address || uses->is_returned;
}

/* The condition of a branch if the read gives `value`; false if more goes into it. */
bool uses_decide(const Uses *uses, NodeId branch, int64_t value, bool *is_taken);
/* Whether a loop stores nothing, calls nothing but pauses, and reads the same memory each time. */
bool loop_is_idle(const Scope *scope, LoopId loop);
/* Whether the thread ends soon after the node, as on a failed assertion. */
bool path_aborts(const Body *body, NodeId id);
