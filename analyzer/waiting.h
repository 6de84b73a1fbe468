/* Whether a loop can go round and round with nothing changing, until another thread acts. */
#ifndef PICKET_ANALYZER_WAITING_H
#define PICKET_ANALYZER_WAITING_H

#include "analyzer/events.h"

/* One loop of one body. */
typedef struct {
    Events *events;
    const Body *body;
    BodyId id;
    LoopId loop;
    IdVec loads;    /* the events that the condition at hand tests */
    IdVec counters; /* the loop's own variables that it tests */

    unsigned steps;
    SetId tested;    /* the locations that conditions have read, addresses too */
    IdVec open_phis; /* on the way to the value at hand */
} Waiting;

/* Whether the branch's condition stays the same while the loop goes round by itself, unless
 * `counters` change. Sets those, and `loads`.
 */
bool condition_waits(Waiting *w, NodeId branch);

/* From how many sides of the branch a way leads back to it on which no condition changes, and
 * nothing synchronises. With `may_work`, the way may write to other memory. */
unsigned count_idle_sides(Waiting *w, NodeId branch, bool may_work);

/* Whether the whole loop writes nothing that is shared. */
bool loop_only_looks(const Waiting *w, bool may_lock);

/* The same, and it does no input or output either. */
bool loop_looks_in_silence(const Waiting *w);

void waiting_clear(Waiting *w);

#endif
