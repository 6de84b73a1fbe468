/* OnCyc: the search, under a budget, for a way back from a pair's second access to its first.
 *
 * The way leads through other threads, by links between them and pairs that the reference orders
 * within them. At least one of those pairs must be on two locations, or coherence alone rules the
 * cycle out. The pair's own thread may be passed again only where the reference does not order the
 * earlier visit's entry before the later visit's exit, since otherwise there is a shorter cycle. */
#pragma once

#include "analyzer/cycles/runs.h"
#include "base/heap.h"

/* Two accesses of one thread, the first by one of its halves. */
typedef struct {
    EventId first, second;
    Half half;
} Pair;

/* One visit to a thread. */
typedef struct {
    ThreadId thread;
    Pair pair;
    bool is_ordered_on_target;
    bool is_origin; /* the very thread that runs the pair in question */
    bool is_single; /* it passes through at one access */
} Leg;

typedef enum {
    CYCLE_NONE,
    CYCLE_FOUND,
    CYCLE_UNKNOWN, /* the budget ran out */
} CycleAnswer;

typedef struct {
    CycleAnswer answer;
    ThreadId origin;
    Slice legs; /* in CycleSearch.legs; the way back, without the pair itself */
} Cycle;

typedef struct CycleStep CycleStep;

typedef struct {
    const Runs *runs; /* of the reference */
    const CycleComponents *components;
    const Conflicts *conflicts;
    const Automaton *target;
    VEC(Leg) legs;
    uint64_t steps; /* spent so far */

    VEC(CycleStep) trail;
    Heap queue;
    Interner contexts;
    IntMap visited, crossed, unordered, partners, meetings, concurrent;
    IntMap remembered; /* groups of the pair -> in `cycles` */
    VEC(Cycle) cycles;
} CycleSearch;

Cycle on_cycle(CycleSearch *search, Pair pair, uint64_t budget);

/* The answer when there are no steps left at all. */
Cycle cycle_unconfirmed(CycleSearch *search, Pair pair);
void cycle_search_clear(CycleSearch *search);
