/* Which accesses synchronise, once plain ones are assumed not to race. How an access is spelt then
 * decides whether it is checked at all, so its use must count too. */
#include "analyzer/sharing/passes.h"

static bool is_surely_among(const Events *events, const Event *event, SetId locations)
{
    LocationId first = set_members(events_sets(events), event->locations).at[0];
    return location_footprint(events->locations, first)->object >= HIDDEN_COUNT &&
           set_difference(events_sets(events), event->locations, locations) == EMPTY_SET;
}

/* A variable that is atomic in one place synchronises in all of them, as when a lock that is taken
 * by an exchange is released by a plain store. */
static void mark_mixed_variables(const Conflicts *c, bool *is_marked)
{
    const Events *events = c->events;
    Gathering of_marked = {0};
    Gathering of_atomic = {0};
    GHashTable *names = g_hash_table_new(g_str_hash, g_str_equal);
    VEC_EACH (event, events->all) {
        if (!is_marked[event->id] || c->group[event->id] == NO_ID)
            continue;
        gather_set(&of_marked, events_sets(events), event->locations);
        if (event_access(events, event)->style == ACCESS_ATOMIC)
            gather_set(&of_atomic, events_sets(events), event->locations);
        if (event_access(events, event)->name.variable)
            g_hash_table_add(names, (gpointer)event_access(events, event)->name.variable);
    }
    SetId marked = set_gathered(events_sets(events), &of_marked);
    SetId atomic = set_gathered(events_sets(events), &of_atomic);
    VEC_EACH (event, events->all) {
        if (c->group[event->id] == NO_ID || c->is_fresh[event->id] || !event->is_scalar)
            continue;
        const char *name = event_access(events, event)->name.variable;
        if (event->unique != NO_ID)
            is_marked[event->id] |= set_has(events_sets(events), marked, event->unique);
        if (!name)
            is_marked[event->id] |= is_surely_among(events, event, atomic);
        if (name && g_hash_table_contains(names, name))
            is_marked[event->id] |= locations_may_meet(events->locations, marked, event->locations);
    }
    g_hash_table_unref(names);
}

/* Volatile is also used to keep the compiler's hands off a buffer, as in a constant-time
 * comparison. If only plain stores write there, and those do not race, such a load synchronises
 * with nothing. */
static void unmark_buffer_scans(const Conflicts *c, bool *is_marked)
{
    const Events *events = c->events;
    Gathering of_writes = {0};
    VEC_EACH (event, events->all)
        if (is_marked[event->id] && event_writes(event) && c->group[event->id] != NO_ID)
            gather_set(&of_writes, events_sets(events), event->locations);
    SetId written = set_gathered(events_sets(events), &of_writes);
    VEC_EACH (event, events->all) {
        if (event->kind != EVENT_LOAD || !is_marked[event->id])
            continue;
        const Access *access = event_access(events, event);
        const Body *body = event_body(events, event);
        Element element;
        if (access->style == ACCESS_VOLATILE && access->size == 1 && !access->name.variable &&
            address_as_element(body, address_of(body, event_node(events, event)->a), &element) &&
            body->repeats[body->anchor[element.index]])
            is_marked[event->id] = locations_may_meet(events->locations, event->locations, written);
    }
}

bool *find_synchronising_accesses(Conflicts *conflicts, bool is_race_free, unsigned jobs)
{
    bool *is_marked = g_new0(bool, conflicts->events->all.count + 1);
    VEC_EACH (event, conflicts->events->all)
        is_marked[event->id] = event->is_marked;
    if (is_race_free) {
        unmark_buffer_scans(conflicts, is_marked);
        mark_polled_variables(conflicts, is_marked, jobs);
        mark_mixed_variables(conflicts, is_marked);
    }
    return is_marked;
}
