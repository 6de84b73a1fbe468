/* Proving that a thread has made as many joins as it has started threads of some kinds.
 *
 * A goal says that the number of those still running, plus a sum, is at most 0 at some node. It is
 * followed backwards along every path: a create adds 1 to the sum, a join takes 1 off, and a branch
 * may add what its condition says. A path is done when it comes to the same goal again, which is
 * then a loop's invariant, or to the start of the thread with a sum that is at most 0. */
#pragma once

#include "analyzer/threads/rewind.h"

/* What the proofs for all kinds of threads share. */
typedef struct {
    const Events *events;
    Counters counters;
    IdVec joins;    /* events */
    SetId *joined;  /* for each event that is such a join, the threads that it may be for */
    Graph entries;  /* body -> the edges, in PointsTo.calls, that call it */
    uint64_t steps; /* spent so far */
} Ledger;

typedef struct Balance Balance;

Balance *balance_new(Ledger *ledger, SetId threads);
void balance_free(Balance *b);

/* False also if the steps for one proof, or for all, run out. */
bool balance_is_zero_after(Balance *b, Spot spot);

/* Appends the nearest branches that decide whether, or how often, a node runs. */
void find_deciding_branches(const Body *body, NodeId node, IdVec *branches);
