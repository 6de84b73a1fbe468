/* The data that a thread touches shortly before or after an access to a flag, and whether the
 * target may reorder the two though the reference does not. That is asked of Ordered. */
#pragma once

#include "analyzer/hazards/uses.h"

typedef struct {
    const Touch *touch;
    DatumId datum;
    bool writes;
    bool is_exposed; /* the reference keeps it on its side of the flag, and the target does not */
    bool is_inside_call; /* of `touch` */
    bool is_addressed;   /* by the value that was read */
    bool is_decided;     /* whether it happens depends on that value */
    bool is_taken;       /* the first branch on the value went this way */
    NodeId branch;       /* that branch, or NO_ID */
    uint32_t distance;   /* in data touched on the way */
} Near;

typedef VEC(Near) Nears;

typedef struct {
    Scopes *scopes;
    ModelPair models;
} Walking;

/* Both give the nearest first. The way back ends at `stop` nodes, which are sorted. */
Nears nearby_before(const Walking *walking, const Touch *flag, const IdVec *stops);
/* `uses` is NULL to take all that follows, whatever was read. */
Nears nearby_after(const Walking *walking, const Touch *flag, const Uses *uses);
/* The same without `uses`, and only as far as the distance. */
Nears nearby_just_after(const Walking *walking, const Touch *flag, uint32_t distance);

/* Whether it reads the data or only clears it, as a thread does that is done with a slot. */
bool near_uses_up(const Near *near);
