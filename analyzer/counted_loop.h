/* Recognising `for (i = start; i < bound; i++)`. */
#ifndef PICKET_ANALYZER_COUNTED_LOOP_H
#define PICKET_ANALYZER_COUNTED_LOOP_H

#include "alias/body.h"

typedef struct {
    VarId counter;
    VarId start, bound; /* the bound may be computed inside the loop */
    bool includes_bound;
    NodeId test; /* a branch that every round passes, and whose `other` leaves the loop */
} CountedLoop;

bool loop_is_counted(const Body *body, LoopId loop, CountedLoop *counted);

/* Whether every cycle of the body is a loop that is entered at its header. */
bool body_is_reducible(const Body *body);

#endif
