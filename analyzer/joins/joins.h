/* Where threads are surely over.
 *
 * Joining a thread twice is undefined. So once as many joins have run as threads have been started
 * that their handles could name, all of those threads are gone, wherever the handles were kept. */
#ifndef PICKET_ANALYZER_JOINS_JOINS_H
#define PICKET_ANALYZER_JOINS_JOINS_H

#include "analyzer/events.h"

/* key_of(body, node) -> the set of threads that are over after that node. Needs each event's
 * `started`. */
IntMap find_thread_ends(const Events *events);

#endif
