/* The call graph, and what follows from it: which threads run a body, and what runs only once. */
#pragma once

#include "alias/points_to.h"

typedef struct {
    const PointsTo *pt;
    Graph callees; /* body -> bodies; a spawn is no call */
    Graph callers;
    Components components; /* of `callees`: the order has callees first */
    SetId *threads;        /* for each body; empty if it never runs */
    bool *runs_once;       /* for each body */
} Calls;

Calls calls_new(PointsTo *pt);
void calls_clear(Calls *calls);

/* The edges of one call. */
Slice calls_at(const Calls *calls, Spot spot);

bool spot_runs_once(const Calls *calls, Spot spot);

/* Whether a single thread, started once, is all that ever runs the body. */
bool runs_in_one_thread(const Calls *calls, BodyId body);
