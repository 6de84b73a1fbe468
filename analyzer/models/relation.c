#include "analyzer/models/relation.h"

EventSet relation_reach(const Relation *relation, EventSet set)
{
    for (EventSet fresh = set; fresh; set |= fresh)
        fresh = relation_image(relation, fresh) & ~set;
    return set;
}

/* Peels off events without successors, last first, since most edges follow program order. */
bool relation_is_acyclic(const Relation *relation, unsigned count)
{
    EventSet left = count < MAX_EVENTS ? event_bit(count) - 1 : ~(EventSet)0;
    for (EventSet before = 0; left && left != before;) {
        before = left;
        for (unsigned event = count; event-- > 0;)
            if (!(relation->from[event] & left))
                left &= ~event_bit(event);
    }
    return !left;
}
