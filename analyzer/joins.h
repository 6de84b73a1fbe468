/* Where threads are surely over.
 *
 * Joining a thread twice is undefined. So once as many joins have run as threads have been started
 * that their handles could name, all of those threads are gone, wherever the handles were kept. */
#ifndef PICKET_ANALYZER_JOINS_H
#define PICKET_ANALYZER_JOINS_H

#include "analyzer/events.h"

typedef struct {
    IntMap ended;      /* key_of(body, node) -> the set of threads that are over after that node */
    bool *takes_turns; /* for each thread: it is started again only after it has been joined */
} Joins;

/* Needs each event's `started`. */
Joins joins_find(const Events *events);
void joins_clear(Joins *joins);

#endif
