/* What each node of a function means for ordering, as far as the function itself shows: without
 * threads or points-to sets, so that one file of a library is enough. */
#ifndef PICKET_ANALYZER_MAPPING_SURVEY_H
#define PICKET_ANALYZER_MAPPING_SURVEY_H

#include "cfg/ir.h"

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
    bool feeds;       /* an address, a stored value or a branch may depend on what it loads */
    bool is_marked;   /* atomic, volatile or in assembly */
    bool initialises; /* a store of a local's initialiser, made before any thread can see it */
    NodeId twin;      /* the other half of `*p += 1` or the like, or NO_ID */
    StaticCell cell;
} SurveyStep;

typedef struct {
    const Function *function;
    SurveyStep *steps; /* by node */
    uint32_t *offsets; /* node n's predecessors are sources[offsets[n]] up to offsets[n + 1] */
    NodeId *sources;
} Routine;

typedef struct {
    const Program *program;
    VEC(Routine) routines; /* of the functions whose text is the user's */
} Survey;

Survey survey_new(const Program *program);
void survey_clear(Survey *survey);

/* Whether the two surely are one location. */
bool cell_is_same(const StaticCell *a, const StaticCell *b);

#endif
