/* Fences as C11 defines them: which kinds of pair each orders, and what each costs where. */
#pragma once

#include "analyzer/cycles/verdict.h"

/* Stricter than any processor, on which a release fence may order more than C11 promises. */
bool fence_suffices(MemoryOrder fence, PairKind kind);
MemoryOrder weakest_fence(PairKind kind);

typedef struct {
    uint32_t presence; /* of any fence */
    uint32_t strength; /* the unit that a stronger fence costs more of */
} SiteCost;

/* For each site. Fewer fences come first, and fewer in loops; then weaker and tidier ones. */
SiteCost *site_costs(const Facts *facts);
uint32_t fence_cost(SiteCost cost, MemoryOrder fence);
