/* Ordered: whether a model keeps an access before a later one, as a small automaton that starts at
 * the first access and reads the operations on the path.
 *
 * Where there is doubt the reference orders what it may, and the target only what it must. */
#ifndef PICKET_ANALYZER_ORDERED_H
#define PICKET_ANALYZER_ORDERED_H

#include "analyzer/conflicts.h"

/* All that the automaton needs to know of an operation. */
typedef struct {
    uint8_t kind;  /* EventKind */
    uint8_t order; /* MemoryOrder */
    uint8_t means; /* SyncMeans */
    uint8_t flags;
    uint8_t other_outcome; /* MemoryOrder; see Event */
} Shape;

enum {
    SHAPE_FEEDS = 1,
    SHAPE_MAY_FORWARD = 2,
    SHAPE_BLIND = 4,
};

typedef struct {
    Model model;
    bool is_reference;
} Side;

/* What is known of the first access: a set of these, or ORDERED_BEFORE_ALL alone. */
typedef uint8_t OrderState;

enum {
    FIRST_IS_READ = 1, /* as DMB LD sees it */
    ORDERED_BEFORE_STORES = 2,
    ORDERED_BEFORE_STLR = 4,   /* and so before a later LDAR */
    ORDERED_BEFORE_UPDATE = 8, /* and so before an acquire load that reads from it */
    ORDERED_BEFORE_ALL = 16,
    ORDER_STATES = 17,
};

Shape shape_of(const Event *event);

/* The state once the first access's own instructions have run. */
OrderState order_start(Side side, Shape first, Half half);
OrderState order_after(Side side, OrderState state, Shape shape);

/* Whether the first access is ordered before this operation. */
bool order_holds(Side side, OrderState state, Shape second);

/* The reason, given that a pair is ordered. */
Rule order_rule(Side side, Shape first, Half half, Shape second);

#endif
