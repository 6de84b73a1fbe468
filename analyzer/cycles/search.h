/* Finding the pairs that the reference orders, the target does not, and a cycle passes through. */
#pragma once

#include "analyzer/cycles/partners.h"
#include "analyzer/cycles/verdict.h"
#include "analyzer/cycles/violation.h"

typedef struct {
    ModelPair models;
    VEC(Violation) all;
    VEC(Leg) legs;
    bool is_truncated;
} Violations;

/* `flow` has at least the points of Facts.flow. */
Violations find_violations(Analysis *analysis, const Flow *flow, ModelPair models,
                           const Planned *planned);
void violations_clear(Violations *violations);

PairKind pair_kind(const Events *events, Pair pair);
FindingClass pair_class(const Facts *facts, Pair pair);

/* One finding for each two positions in the source. Sets each violation's `finding`. */
Verdict violations_verdict(Analysis *analysis, Violations *violations);

/* As find_violations for the program as it is, but none if it is small enough to try every
 * execution and that shows it to be robust. */
Violations check_program(Analysis *analysis, ModelPair models, Verdict *verdict);
