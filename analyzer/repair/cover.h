/* The least-cost choice of fences such that each of some paths crosses one that is strong enough:
 * a weighted hitting set, solved exactly by Z3. */
#pragma once

#include "analyzer/repair/fences.h"

typedef uint32_t NeedId; /* in Placement.needs */

/* The sites on one path between the two accesses of a pair, in order. */
typedef struct {
    PairKind kind;
    IdVec sites;
    NeedId need;
} Clause;

typedef struct Cover Cover;

Cover *cover_new(const SiteCost *costs);
void cover_free(Cover *cover);

/* Sets `chosen` for every site of the clauses. False if the solver gave up, which it does after a
 * fixed amount of work, not of time; `chosen` is then as it was. */
bool cover_solve(Cover *cover, const Clause *const *clauses, uint32_t count, MemoryOrder *chosen);
