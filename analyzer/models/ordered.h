/* Ordered: whether a model keeps an access before a later one, as a small automaton that starts at
 * the first access and reads the operations on the path.
 *
 * Where there is doubt the reference orders what it may, and the target only what it must. */
#pragma once

#include "analyzer/models/model.h"
#include "cfg/body/body.h"

typedef enum {
    EVENT_LOAD,
    EVENT_STORE,
    EVENT_UPDATE,
    EVENT_FAILED_CAS,
    EVENT_FENCE,
    EVENT_LOCK, /* also the end of a condition wait */
    EVENT_UNLOCK,
    EVENT_WAIT, /* on a semaphore, a once or a file descriptor */
    EVENT_POST,
    EVENT_BARRIER,
    EVENT_CREATE,
    EVENT_START,
    EVENT_EXIT,
    EVENT_JOIN,
} EventKind;

/* Whether it reads or writes memory, and is no synchronisation. */
static inline bool kind_is_access(EventKind kind)
{
    return kind < EVENT_FENCE;
}

/* A cycle enters an update by one of its halves, and any other event by the only one it has. */
typedef enum {
    HALF_READ,
    HALF_WRITE,
    HALF_NONE,
} Half;

/* How a cycle leaves an event of this kind: as a write, as a read, or not at all. Releasing a lock
 * counts as a write, and taking it as a read that cannot be left. */
Half leaving_half(EventKind kind);

/* How it enters one, having left another as `left`. */
Half entering_half(EventKind kind, Half left);

/* Why a model keeps two accesses of one thread in order. */
typedef enum {
    RULE_NONE,          /* it does not */
    RULE_SINGLE_ACCESS, /* there is only one access */
    RULE_SAME_LOCATION,
    RULE_PROGRAM_ORDER,  /* the model never reorders this kind of pair */
    RULE_FENCE,          /* a fence lies between them, or an operation that is or may be one */
    RULE_ACQUIRE,        /* the first acquires */
    RULE_RELEASE,        /* the second releases */
    RULE_DEPENDENCY,     /* the second may depend on the value that the first loads */
    RULE_SYNCHRONISATION /* one is a lock, create, join or the like */
} Rule;

/* All that the automaton needs to know of an operation. */
typedef struct {
    uint8_t kind;  /* EventKind */
    uint8_t order; /* MemoryOrder */
    uint8_t means; /* SyncMeans */
    uint8_t flags;
    uint8_t other_outcome; /* MemoryOrder; see Event */
} Shape;

enum {
    SHAPE_FEEDS = 1,       /* something may depend on the value that it loads */
    SHAPE_MAY_FORWARD = 2, /* it may load what an update of its own thread has written */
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

/* The state once the first access's own instructions have run. */
OrderState order_start(Side side, Shape first, Half half);
OrderState order_after(Side side, OrderState state, Shape shape);

/* Whether the first access is ordered before this operation. */
bool order_holds(Side side, OrderState state, Shape second);

/* The reason, given that a pair is ordered. */
Rule order_rule(Side side, Shape first, Half half, Shape second);

/* Of a load, store, update or fence of a body, whose access has these orders. */
Shape node_shape(const Node *node, MemoryOrder order, MemoryOrder failure_order);
Lowering shape_lower(Side side, Shape shape);
/* The same question about single instructions, on a target. `between` may be INSN_END. */
bool insns_are_ordered(Model model, Insn first, Insn between, Insn second);
