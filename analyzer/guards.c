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

void drop_private_guards(Events *events, const Processes *processes, const Interner *guards)
{
    Sets *sets = events_sets(events);
    IdVec kept = {0};
    for (EventId id = 0; id < events->all.count; id++) {
        Event *event = &events->all.at[id];
        if (processes->of_event[id] == EMPTY_SET)
            continue;
        VEC_EACH (held, set_members(sets, event->guards)) {
            const Guard *guard = interned(guards, *held / 2);
            bool is_shared = (guard->kind == GUARD_LOCK || guard->kind == GUARD_OWN_TICKET) &&
                             locations_may_meet(events->locations, set_single(sets, guard->id),
                                                processes->shared);
            if (is_shared || guard->kind == GUARD_RECORD_LOCK)
                VEC_PUSH(kept, *held);
        }
        event->guards = set_take(sets, &kept);
    }
    VEC_FREE(kept);
}
