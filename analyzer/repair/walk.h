/* Finding the pairs of accesses that one model leaves unordered across a point of a function. */
#pragma once

#include "analyzer/repair/pairs.h"
#include "analyzer/repair/routine.h"

typedef enum {
    BACKWARD,
    FORWARD,
    DIRECTIONS,
} Direction;

/* A fence to be written at a site, or in place of the one there. */
typedef struct {
    bool is_set;
    MemoryOrder order;
} SiteFence;

/* Zero the rest, and call walker_clear at the end. */
typedef struct {
    const Program *program;
    Model model;
    const SiteFence *edits;   /* by site; may be NULL */
    bool spares_same_cell;    /* two accesses to one location count as ordered */
    bool spares_initialisers; /* so do all pairs that end in a local's initialiser */
    bool minds_other_builds;  /* a directive stands for any access */
    VEC(PairSet) seen;
    IdVec touched, pending;
} Walker;

/* The pairs that have one end on this side of a point. */
typedef struct {
    PairSet pairs;
    const StaticCell *cells[PAIR_KINDS]; /* the one location of that end, or NULL */
    NodeId twin;                         /* an access that makes no pair with it, or NO_ID */
} Ends;

/* Says whether a walk stops at this site. */
typedef bool Stopper(void *context, NodeId site);

/* From a node to its neighbours on one side, and on. */
typedef struct {
    const Routine *routine;
    NodeId node;
    Direction direction;
    Stopper *stops; /* may be NULL */
    void *context;
    bool is_thorough; /* follow every path to its end, even once the answer is known */
} Route;

void walker_clear(Walker *walker);

Lowering node_lowering(const Program *program, const Node *node, Side side);

/* Those of `wanted` that have an end behind the route, with nothing to order them before it
 * starts. The end is the route's node itself, or, `or_beyond`, anything before that too. */
Ends walk_behind(Walker *walker, const Route *route, PairSet wanted, bool or_beyond);

/* Those of `near` whose other end lies on the route, with nothing to order them. */
PairSet walk_ahead(Walker *walker, const Route *route, const Ends *near);
