/* What the analysis concludes about one pair of models. Strings belong to the analysis. */
#pragma once

#include "analyzer/analysis.h"

/* A cycle's stay in one thread. Its exit conflicts or synchronises with the next visit's entry. */
typedef struct {
    ThreadId thread;
    uint32_t instance; /* tells threads of one ThreadId apart, from 0 */
    EndpointId entry, exit;
    Rule on_reference, on_target;
} Visit;

typedef enum {
    PAIR_LOAD_LOAD,
    PAIR_LOAD_STORE,
    PAIR_STORE_LOAD,
    PAIR_STORE_STORE,
} PairKind;

typedef enum {
    CLASS_SYNC,
    CLASS_RACE,
} FindingClass;

typedef struct {
    EndpointId first, second;
    PairKind kind; /* of an update, the half that counts */
    FindingClass finding_class;
    /* In Verdict.visits; the first visit is the pair itself. If the search ran out of steps, the
     * others only show what the two accesses conflict with, and need not join up. */
    Slice cycle;
    bool is_confirmed;
    bool is_waived; /* the user has accepted it */
    const char
        *holder; /* the function whose call keeps the pair in order on the reference, or NULL */
} Finding;

typedef struct {
    ModelPair models;
    VEC(Finding) findings; /* by file name and position of `first`, then of `second` */
    VEC(Visit) visits;
    bool is_truncated; /* some access has more partners than are listed */
    bool is_exact;     /* settled by enumerating every execution */
} Verdict;

void verdict_clear(Verdict *verdict);

Verdict analysis_check(Analysis *analysis, ModelPair models);

/* These append text, for `picket dump`. */
void analysis_dump_alias(const Analysis *analysis, GString *out);
void analysis_dump_threads(const Analysis *analysis, GString *out);
