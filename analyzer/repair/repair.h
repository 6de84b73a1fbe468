/* Choosing what to write where, so that a program becomes robust. */
#pragma once

#include "analyzer/cycles/verdict.h"

typedef enum {
    REPAIR_INSERT_FENCE, /* at the site of an OP_SITE node */
    REPAIR_SET_ORDER,    /* at the site of an access; a plain or volatile one becomes atomic */
    REPAIR_WEAKEN_FENCE, /* at the site of a fence; relaxed leaves only a compiler barrier */
} RepairKind;

typedef struct {
    RepairKind kind;
    SiteId site;
    MemoryOrder order;         /* for a fence, also ORDER_STORES */
    MemoryOrder failure_order; /* of a compare-exchange */
    const char *before,
        *after;     /* the objects that it orders, for the comment; either may be NULL */
    IdVec findings; /* in Plan.verdict: those that it helps to repair */
} Repair;

typedef enum {
    STRATEGY_MINIMAL,
    STRATEGY_PAPER,
    STRATEGY_MAPPING,
    STRATEGY_NAIVE,
} Strategy;

typedef struct {
    Strategy strategy;
    bool prefer_orders;
    bool no_eliminate;
    /* Sets is_waived on the findings that are to be left alone; may be NULL. */
    void (*waive)(void *context, const Analysis *analysis, Verdict *verdict);
    void *waive_context;
} RepairOptions;

typedef struct {
    Verdict verdict;        /* before any repair */
    VEC(Repair) repairs;    /* by site; at most one for each */
    VEC(Position) unmapped; /* accesses that a mapping found no site to order */
    bool is_minimal;        /* proved to be of least cost */
    uint32_t mapped;        /* fences that a mapping called for, before elimination */
} Plan;

/* The program must have been parsed with sites. */
Plan analysis_repair(Analysis *analysis, ModelPair models, const RepairOptions *options);
void plan_clear(Plan *plan);

/* mapping.c. Fills `repairs`, `mapped` and `unmapped`; the verdict stays empty. `race_free` picks
 * the C11 schemes, which leave plain accesses alone. The program must have been parsed with sites.
 */
Plan mapping_plan(const Program *program, ModelPair models, bool race_free, bool eliminate);

/* prune.c. Fills `repairs`, all of them REPAIR_WEAKEN_FENCE, and sets `mapped` to the number of
 * fences that could be edited. The program must have been parsed with sites; it needs no threads.
 */
Plan prune_plan(const Program *program, const Model *targets, size_t count);
