/* What the analysis concludes about one pair of models. Strings belong to the analysis. */
#ifndef PICKET_ANALYZER_VERDICT_H
#define PICKET_ANALYZER_VERDICT_H

#include "analyzer/model.h"

typedef uint32_t EndpointId; /* in Analysis.endpoints */
typedef uint32_t ThreadId;   /* in Analysis.threads */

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

/* An access or a synchronisation, as the user knows it. */
typedef struct {
    EventKind kind;
    MemoryOrder order; /* relaxed if it is not atomic; ORDER_DYNAMIC if it is not known */
    AccessStyle style;
    Position position;
    const char *function;
    const char *object;   /* as written: "ring->slot[]". For a create or the like, the thread */
    const char *variable; /* what it is, however it is written: "ring.slot". Never NULL */
    Position declaration; /* of that variable; line 0 if there is none */
    /* Where the whole variable that holds it is first declared, and defined; line 0 if unsure. */
    Position holder_declaration, holder_definition;
    const char *library; /* the function without source that makes the access, or NULL */
    bool is_marked;      /* atomic, volatile, in assembly, or spun on */
} Endpoint;

typedef struct {
    const char *name; /* of its function */
    Position created; /* for main and for entry functions, where the function is */
    bool is_many;     /* several may run at once */
} ThreadSummary;

/* How many of the project's functions may run, as far as the analysis has found. */
typedef struct {
    uint32_t functions, reached;
} Coverage;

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
} Finding;

typedef struct {
    ModelPair models;
    VEC(Finding) findings; /* by file name and position of `first`, then of `second` */
    VEC(Visit) visits;
    bool is_truncated; /* some access has more partners than are listed */
    bool is_exact;     /* settled by enumerating every execution */
} Verdict;

void verdict_clear(Verdict *verdict);

#endif
