#include "analyzer/sharing/guards.h"

void guard_add(Guards *guards, const Event *event, Guard guard, bool is_shared)
{
    Sets *sets = events_sets(guards->threads->events);
    SetId added = set_single(sets, 2 * intern(&guards->all, &guard, sizeof guard) + is_shared);
    guards->of_event[event->id] = set_union(sets, guards->of_event[event->id], added);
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

/* Between processes only a lock in shared memory guards anything. */
static void drop_private_guards(Guards *guards, const Processes *processes)
{
    const Events *events = guards->threads->events;
    Sets *sets = events_sets(events);
    IdVec kept = {0};
    for (EventId id = 0; id < events->all.count; id++) {

        if (processes->of_event[id] == EMPTY_SET)
            continue;
        VEC_EACH (held, set_members(sets, guards->of_event[id])) {
            const Guard *guard = interned(&guards->all, *held / 2);
            bool is_shared = (guard->kind == GUARD_LOCK || guard->kind == GUARD_OWN_TICKET) &&
                             locations_may_meet(events->locations, set_single(sets, guard->id),
                                                processes->shared);
            if (is_shared || guard->kind == GUARD_RECORD_LOCK)
                VEC_PUSH(kept, *held);
        }
        guards->of_event[id] = set_take(sets, &kept);
    }
    VEC_FREE(kept);
}

Guards guards_new(const Threads *threads, const Processes *processes, const bool *is_fresh)
{
    size_t count = (size_t)threads->events->all.count + 1;
    Guards guards = {threads, .of_event = g_new0(SetId, count), .holds_lock = g_new0(bool, count)};
    find_locks_held(&guards);
    find_ownership(&guards, is_fresh);
    find_tickets(&guards);
    drop_private_guards(&guards, processes);
    return guards;
}

void guards_clear(Guards *guards)
{
    interner_clear(&guards->all);
    g_free(guards->of_event);
    g_free(guards->holds_lock);
}
