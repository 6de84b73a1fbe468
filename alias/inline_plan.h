/* Which functions are copied into their callers. A copy gives each call its own pointers, memory
 * orders, allocations and threads, so the plan copies as much as a budget allows: everything in a
 * small program, and helpers and functions with one caller in a large one. */
#ifndef PICKET_ALIAS_INLINE_PLAN_H
#define PICKET_ALIAS_INLINE_PLAN_H

#include "alias/code.h"

typedef struct InlinePlan {
    bool *is_inlined;   /* for each function */
    bool *may_longjmp;  /* for each function; NULL if the program never does */
    uint32_t *weight;   /* for each function, with all that is copied into it */
    uint64_t allowance; /* weight left for giving each thread its own copy of its function */
} InlinePlan;

InlinePlan *inline_plan_new(const Program *program, const Roots *roots);
void inline_plan_free(InlinePlan *plan);

/* Whether a thread may have a copy of its function; if so, the allowance pays for it. */
bool inline_plan_copies_root(InlinePlan *plan, FunctionId function);

#endif
