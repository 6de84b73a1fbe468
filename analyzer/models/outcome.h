/* Values for the accesses of a finding's cycle that the target allows and the reference forbids. */
#pragma once

#include "analyzer/models/ordered.h"

enum { OUTCOME_MAX_VISITS = 12 };

typedef struct {
    EventKind kind;
    MemoryOrder order;
} CycleEvent;

/* A Visit, without the analysis behind it. */
typedef struct {
    uint32_t thread;
    uint32_t instance;
    CycleEvent entry, exit; /* the exit is ignored under RULE_SINGLE_ACCESS */
    Rule on_reference, on_target;
} CycleVisit;

/* Every location starts at 0, and its writes store 1, 2 and so on, in the order in which they take
 * effect. A synchronisation counts as an update of a location of its own; show no value for it. */
typedef struct {
    uint32_t location; /* numbered from 0 along the cycle */
    bool reads, writes;
    uint32_t read, written;
} EventValues;

typedef struct {
    struct {
        EventValues entry, exit; /* the same under RULE_SINGLE_ACCESS */
    } visits[OUTCOME_MAX_VISITS];
    uint32_t location_count;
    /* By location. It is part of the outcome where it is above 1: it tells which write won. */
    uint32_t final[OUTCOME_MAX_VISITS];
    bool is_backwards; /* a thread that is visited again runs the later visit first */
} Outcome;

/* Runs the cycle's accesses, and what orders them, through the exact engine. Returns false if the
 * cycle is too long, or if on their own they have no such outcome. */
bool outcome_find(const CycleVisit *cycle, size_t count, ModelPair models, Outcome *outcome);
