/* Whether a loop can come round to a test again with nothing changed that the test depends on, so
 * that only another thread can give it a new outcome.
 *
 *     while (!q->ready)       comes round unchanged
 *         tries++;
 *     while (q->left > 0)     does not: every way round passes the store
 *         q->left--;
 */
#pragma once

#include "analyzer/sharing/variables.h"

/* One loop of one body, and what the tests at hand depend on within it. */
typedef struct {
    Variables *variables;
    const Body *body;
    BodyId id;
    LoopId loop;
    IdVec tested;   /* the events whose values the first test depends on */
    IdVec loads;    /* the nodes of all loads that any depends on, addresses too */
    IntMap values;  /* the values followed so far */
    IntMap changes; /* nodes, and edges to phis, that change an input */
    IntMap visited;
} Round;

/* Starts anew, with what a branch in the loop depends on. */
void round_begin(Round *r, LoopId loop, NodeId branch);

/* Adds what the loop's exits depend on, or all of its branches. */
void round_add_branches(Round *r, bool only_exits);

/* Whether a way leads from the branch back to it through the loop's head that changes no input.
 * Unless `may_work`, it must not write or call anything either. */
bool round_is_possible(Round *r, NodeId branch, bool may_work);

/* Whether any way round changes an input. */
bool round_may_change(Round *r);

/* Whether one side of the branch leaves the loop, other than as a failed assertion does. */
bool round_ends_at(const Round *r, NodeId branch);

void round_clear(Round *r);
