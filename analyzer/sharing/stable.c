/* Loads that give the same value each time, because their location is written only while it is
 * fresh or before any thread starts. Knowing them makes `c->thread->lock` one lock. */
#include "analyzer/sharing/passes.h"

/* The locations that may be written once others can see them. */
static bool *find_changing(const Threads *threads, const bool *is_fresh)
{
    const Events *events = threads->events;
    const Graph *overlaps = &events->locations->overlaps;
    bool *is_written = g_new0(bool, overlaps->count);
    bool *changes = g_new0(bool, overlaps->count);
    IntMap seen = {0};
    VEC_EACH (event, events->all) {
        /* A load after free is undefined, so free changes nothing that a load could see. */
        if (!event_writes(event) || is_fresh[event->id] || event->role == ROLE_FREE ||
            event_is_before_threads(threads, event) || !intmap_add(&seen, event->locations))
            continue;
        VEC_EACH (location, set_members(events_sets(events), event->locations))
            is_written[*location] = true;
    }
    for (LocationId id = 0; id < overlaps->count; id++)
        VEC_EACH (other, graph_next(overlaps, id))
            changes[*other] |= is_written[id];
    intmap_clear(&seen);
    g_free(is_written);
    return changes;
}

static bool is_stable(const Threads *threads, const Event *event, const bool *changes)
{
    const Events *events = threads->events;
    const Locations *l = events->locations;
    bool may_come_early = threads->started[event->id] == EMPTY_SET &&
                          set_has(&l->pt->sets, l->calls->threads[event->spot.body], MAIN_THREAD);
    if (event->kind != EVENT_LOAD || event->is_marked || may_come_early)
        return false;
    VEC_EACH (location, set_members(&l->pt->sets, event->locations))
        if (changes[*location])
            return false;
    /* Writes to private memory are no events, so we have not seen them. */
    return points_only_to_shared(l, event->spot);
}

void number_stable_loads(const Threads *threads, const bool *is_fresh)
{
    const Events *events = threads->events;
    const Code *code = events_code(events);
    bool *changes = find_changing(threads, is_fresh);
    for (BodyId id = 0; id < code->bodies.count; id++) {
        Slice span = events->of_body[id];
        bool *stable = NULL;
        for (EventId at = span.first; at < span.first + span.count; at++) {
            if (is_fresh[at] || !is_stable(threads, &events->all.at[at], changes))
                continue;
            stable = stable ? stable : g_new0(bool, code->bodies.at[id]->flow_count);
            stable[events->all.at[at].spot.node] = true;
        }
        if (stable)
            body_number_values(code->bodies.at[id], stable);
        g_free(stable);
    }
    g_free(changes);
}
