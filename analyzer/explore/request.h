/* What the explorer is asked to do. */
#pragma once

#include "analyzer/models/model.h"

/* Which dependencies on a loaded value keep the target in order. A processor honours all, but a
 * compiler may remove them. */
typedef enum { TRUST_NONE, TRUST_ADDRESSES, TRUST_ALL } Trust;

typedef struct {
    const Program *program;
    ModelPair models; /* the reference is sc or x86 */
    Trust trust;
    bool wants_failures;       /* else it only asks whether an execution is new */
    uint64_t budget;           /* in steps, each about one node of the IR or of a graph */
    const MemoryOrder *fences; /* supposed at each site; may be NULL */
    unsigned jobs;             /* 0 for all processors; the result does not depend on it */
    void (*progress)(uint64_t executions, uint64_t steps, uint64_t budget); /* may be NULL */
} ExploreRequest;
