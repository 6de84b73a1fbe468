/* Binary relations over at most 64 events, one machine word for each event's successors. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { MAX_EVENTS = 64 };

typedef uint64_t EventSet;

/* Only the first `count` rows mean anything; whoever holds a relation knows the count. */
typedef struct {
    EventSet from[MAX_EVENTS];
} Relation;

static inline EventSet event_bit(unsigned event)
{
    return (EventSet)1 << event;
}

/* Removes and returns the lowest member of a set that is not empty. */
static inline unsigned event_take(EventSet *set)
{
    unsigned event = (unsigned)__builtin_ctzll(*set);
    *set &= *set - 1;
    return event;
}

/* All that one step leads to from `set`. */
static inline EventSet relation_image(const Relation *relation, EventSet set)
{
    EventSet image = 0;
    while (set)
        image |= relation->from[event_take(&set)];
    return image;
}

/* All that no or more steps lead to from `set`. */
EventSet relation_reach(const Relation *relation, EventSet set);

bool relation_is_acyclic(const Relation *relation, unsigned count);
