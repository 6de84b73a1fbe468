#include "analyzer/guards.h"

uint32_t guard_intern(Interner *guards, Guard guard, bool is_shared)
{
    return 2 * intern(guards, &guard, sizeof guard) + is_shared;
}

void guard_add(Events *events, Event *event, uint32_t guard)
{
    Sets *sets = events_sets(events);
    event->guards = set_union(sets, event->guards, set_single(sets, guard));
}

bool guards_exclude(const Sets *sets, SetId a, SetId b)
{
    VEC_EACH (guard, set_members(sets, a)) {
        bool is_shared = *guard & 1;
        if (set_has(sets, b, *guard & ~1U) || (!is_shared && set_has(sets, b, *guard | 1)))
            return true;
    }
    return false;
}
