/* Which functions are copied into their callers. A copy gives each call its own pointers, memory
 * orders, allocations and threads, so the plan copies as much as a budget allows: everything in a
 * small program, and helpers and functions with one caller in a large one. */
#pragma once

#include "cfg/body/body.h"

typedef struct InlinePlan {
    bool *is_inlined;   /* for each function */
    bool *is_wrapper;   /* for each function; see wrappers.c. Those are always copied */
    bool *may_longjmp;  /* for each function; NULL if the program never does */
    uint32_t *weight;   /* for each function, with all that is copied into it */
    uint64_t allowance; /* weight left for giving each thread its own copy of its function */
} InlinePlan;

InlinePlan *inline_plan_new(const Program *program, const IdVec *entries);
void inline_plan_free(InlinePlan *plan);

/* Whether a thread may have a copy of its function; if so, the allowance pays for it. */
bool inline_plan_copies_root(InlinePlan *plan, FunctionId function);

/* `order` has callees before their callers. */
bool *find_wrappers(const Program *program, const Components *order);
