/* Every graph once, in memory that does not grow with their number (Kokologiannakis and others,
 * "Truly Stateless, Optimal Dynamic Partial Order Reduction", POPL 2022).
 *
 * A new read takes the last write, and a new write goes last. Each other choice that the target
 * allows is set aside as a graph of its own. A write may also *revisit* an earlier read: the read
 * takes it, and what was added since and does not lead to the write is dropped. To do that only
 * once, it is done only from the graph in which all that is dropped made the first choice. */
#pragma once

#include "analyzer/explore/order.h"

typedef VEC(RunEvents) RunStack;

/* It must not move. */
typedef struct {
    RunGraph graph;
    Ordering ordering;
    RunStack waiting, spare;
    uint64_t waiting_events;
    RunSource buffered_load; /* a read that might take a write that it leads to; no node if there is
                                none */
} Search;

void search_init(Search *search, ModelPair models);
void search_clear(Search *search);
/* Takes up the latest graph that was set aside. False if there is none. */
bool search_next(Search *search);
/* Moves the oldest waiting graph, which has the most left to find, to an idle search. */
void search_share(Search *from, Search *to);

RunId search_add_read(Search *search, const RunEvent *event);
/* False if the write has no place, which ends this graph. */
bool search_add_write(Search *search, const RunEvent *event);
RunId search_add_choice(Search *search, const RunEvent *event, uint32_t count);

/* Whether a read or a choice has gone another way than the first, so that nothing can revisit it.
 */
bool search_is_settled(const Search *search, RunId id);
