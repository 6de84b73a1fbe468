/* `results[atomic_fetch_add(&next, 1)]`: no two threads draw the same number, so each has that
 * element to itself. */
#include "analyzer/sharing/guards.h"

static bool draws_ticket(const Events *events, const Event *event)
{
    const Node *node = event_node(events, event);
    int64_t step = 0;
    return event->kind == EVENT_UPDATE && event->unique != NO_ID && node->arith == ARITH_ADD &&
           node->imm >= (int64_t)sizeof(int32_t) &&
           body_constant(event_body(events, event), node->b, &step) && step > 0 &&
           step <= INT16_MAX;
}

/* The counters that nothing but drawing a ticket changes, once there are threads. */
static SetId find_dispensers(const Threads *threads)
{
    const Events *events = threads->events;
    Sets *sets = events_sets(events);
    Gathering drawn = {0};
    VEC_EACH (event, events->all)
        if (draws_ticket(events, event))
            gather_set(&drawn, sets, event->locations);
    SetId counters = set_gathered(sets, &drawn);
    VEC_EACH (event, events->all)
        if (event_writes(event) && !draws_ticket(events, event) &&
            !event_is_before_threads(threads, event) && event->role != ROLE_FREE &&
            locations_may_meet(events->locations, counters, event->locations))
            VEC_EACH (location, set_members(sets, counters))
                if (locations_may_meet(events->locations, set_single(sets, *location),
                                       event->locations))
                    counters = set_difference(sets, counters, set_single(sets, *location));
    return counters;
}

/* The counter that the value is a ticket of, or NO_ID. */
static LocationId counter_of(const Events *events, BodyId id, VarId var, bool may_be_phi)
{
    const Body *body = events_code(events)->bodies.at[id];
    var = value_unconverted(body, var);
    const Node *node = body_definition(body, var);
    if (node && node->op == OP_PHI && may_be_phi) {
        Members values = body_extra(body, node);
        LocationId counter = NO_ID;
        VEC_EACH (value, values) {
            LocationId drawn = counter_of(events, id, *value, false);
            counter = value == values.at || drawn == counter ? drawn : NO_ID;
        }
        return counter;
    }
    EventId draw =
        node && node->op == OP_UPDATE ? event_at(events, (Spot){id, body->definition[var]}) : NO_ID;
    return draw != NO_ID && draws_ticket(events, &events->all.at[draw])
               ? events->all.at[draw].unique
               : NO_ID;
}

void find_tickets(Guards *guards)
{
    const Events *events = guards->threads->events;
    SetId dispensers = find_dispensers(guards->threads);
    if (dispensers == EMPTY_SET)
        return;
    VEC_EACH (event, events->all) {
        const Body *body = event_body(events, event);
        Element element = {.array = address_of(body, event_node(events, event)->a)};
        for (unsigned depth = 0;
             depth < MAX_ADDRESS_NESTING && address_as_element(body, element.array, &element);
             depth++) {
            LocationId counter = counter_of(events, event->spot.body, element.index, true);
            Slot slot;
            if (set_has(events_sets(events), dispensers, counter) &&
                find_slot_of_access(events, event, element.index, &slot))
                guard_add(guards, event, slot_guard(events, &slot, GUARD_OWN_TICKET, counter),
                          false);
        }
    }
}
