/* Following the runs from one access to the later accesses that it is unordered with, nearest
 * first. The runs know nothing of locations; this is where a pair is let off for being on one
 * location, or for being ordered through another access to one of them. */
#pragma once

#include "analyzer/cycles/on_cycle.h"

/* A path from a start, by its last step. */
typedef struct {
    RunId node;
    uint32_t parent, length;
    uint8_t knowledge; /* of the first access */
} Trail;

typedef struct Partners Partners;

struct Partners {
    const Runs *runs; /* of both models */
    bool trust_deps;
    bool is_hasty; /* lets no pair off */
    /* For each node, how far the nearest end is; NO_ID prunes it. NULL: search everywhere. */
    const uint32_t *distance;
    const uint32_t *region; /* for each node, or NULL: a path stays in one */
    /* Each of these may be NULL. */
    bool (*is_wanted)(const void *context, RunId end);
    bool (*is_blocked)(const void *context, RunId node);
    const void *context;

    uint64_t steps; /* spent so far */
    RunId start;
    NodeId anchor; /* of the first access's address */
    VEC(Trail) trails;
    Heap queue;
    IntMap visited, meetings;
    Partners *nested;
};

void partners_begin(Partners *p, RunId start);

/* The trail to the next partner, which may be one seen before by another path. NO_ID when there
 * is none left, or when `steps` reaches the limit; the queue then tells which. */
uint32_t partners_next(Partners *p, uint64_t limit);

/* The same for the end of one given path, whose nodes begin with a start. */
uint32_t partners_replay(Partners *p, const IdVec *nodes);

Pair partners_pair(const Partners *p, uint32_t trail);
/* The function whose call has last strengthened the reference's order on the trail; NULL if no call
 * has. */
const char *partners_holder(const Partners *p, uint32_t trail);
void partners_clear(Partners *p);
