/* What each node of a function means for ordering, as far as the function itself shows. */
#pragma once

#include "base/graph.h"
#include "cfg/body/body.h"

typedef enum {
    STEP_NONE,
    STEP_PRIVATE,  /* an access that no other thread can see; an update may still be a fence */
    STEP_SHARED,   /* any other access */
    STEP_FENCE,    /* one of the program's own */
    STEP_SITE,     /* a fence can be written here */
    STEP_BOUNDARY, /* the entry, the exit, or a call of code that is surveyed too: any access */
    STEP_BUFFERS,  /* a call of memcpy or the like: plain accesses, and no fence */
    STEP_LIBRARY,  /* a call of other code: any access, and perhaps a fence */
} StepRole;

/* Bytes of a static object. */
typedef struct {
    ObjectId object; /* NO_ID if the address is anything else */
    int64_t offset;
    uint64_t size;
} StaticCell;

typedef struct {
    StepRole role;
    bool feeds;        /* an address, a stored value or a branch may depend on what it loads */
    bool is_marked;    /* atomic, volatile or in assembly */
    bool initialises;  /* a store of a local's initialiser, made before any thread can see it */
    NodeId twin;       /* the other half of `*p += 1` or the like, or NO_ID */
    FunctionId callee; /* of a direct call, or NO_ID */
    StaticCell cell;
} RoutineStep;

typedef struct {
    Body *body;         /* of one function, with no callee copied into it */
    RoutineStep *steps; /* by node */
    bool is_doubtful;   /* on the target it may do more than its nodes show */
} Routine;

/* Every call is a STEP_LIBRARY so far. `library` is from library_table_new. */
Routine routine_new(const Program *program, GHashTable *library, FunctionId function);
void routine_clear(Routine *routine);

/* What a call is if the function's text is not the user's. */
StepRole library_role(GHashTable *library, const Function *function);

/* Whether the two surely are one location. */
bool cell_is_same(const StaticCell *a, const StaticCell *b);

/* survey.c */
typedef struct {
    const Program *program;
    VEC(Routine) routines; /* of the functions whose text is the user's */
} Survey;

Survey survey_new(const Program *program);
void survey_clear(Survey *survey);
