/* Exact robustness of a small straight-line C program, by trying every execution. */
#pragma once

#include "analyzer/models/model.h"

enum {
    LITMUS_MAX_OPS = 64,
    LITMUS_DEFAULT_WORK = 100000, /* about as many executions; each takes a microsecond or two */
};

/* Bit i stands for Litmus.ops[i]. */
typedef uint64_t OpSet;

typedef enum {
    LITMUS_LOAD,
    LITMUS_STORE,
    LITMUS_UPDATE,
    LITMUS_CAS,
    LITMUS_FENCE,
    LITMUS_LOCK,   /* an update that waits until its location is free; give it acquire orders */
    LITMUS_UNLOCK, /* an update too; give it release orders */
} LitmusKind;

/* A zeroed one is unknown, and may then equal or differ from any other. */
typedef struct {
    bool is_known;
    int64_t value;
} LitmusValue;

/* An operation as one of the two models sees it. A relaxed fence is no fence. */
typedef struct {
    MemoryOrder order, failure_order;
    /* The earlier reading operations of its thread on which its address and its stored value
     * depend. An update's `data` may hold the update itself. */
    OpSet address, data;
} LitmusView;

typedef struct {
    LitmusKind kind;
    uint32_t thread;   /* any number; a thread runs its operations in the order of Litmus.ops */
    uint32_t location; /* below LITMUS_MAX_OPS */
    LitmusView reference, target;
    LitmusValue stored, expected;
    bool is_weak;  /* a compare-exchange that may always fail */
    bool is_blind; /* as in Access */
    bool awaits;   /* it never reads the initial value, like a join that waits for an exit */
} LitmusOp;

/* A zeroed one is empty. */
typedef struct {
    LitmusOp ops[LITMUS_MAX_OPS];
    uint32_t count;
    LitmusValue initial[LITMUS_MAX_OPS]; /* by location */
} Litmus;

typedef enum {
    LITMUS_UNDECIDED, /* too large, or its locks may leave a thread waiting for ever */
    LITMUS_ROBUST,
    LITMUS_NOT_ROBUST,
} LitmusAnswer;

/* One execution, by operation. A location's initial value is its version 0, and its writes make
 * versions 1, 2 and so on. */
typedef struct {
    OpSet reading, writing; /* a failed compare-exchange only reads */
    uint8_t read[LITMUS_MAX_OPS], written[LITMUS_MAX_OPS];
} Witness;

typedef struct {
    LitmusAnswer answer;
    Witness witness; /* if it is not robust: the target allows this and the reference does not */
} LitmusResult;

/* Appends the operation, or returns false if there is no room for it or for its location. */
bool litmus_add(Litmus *litmus, const LitmusOp *op);

/* Gives up after `work` steps. */
LitmusResult litmus_decide(const Litmus *litmus, ModelPair models, uint64_t work);
