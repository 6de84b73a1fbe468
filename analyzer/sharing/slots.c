/* The element of an array that a given value picks. Threads with different values touch different
 * elements. */
#include "analyzer/sharing/guards.h"

bool find_slot(const Events *events, BodyId id, VarId pointer, VarId index, Slot *slot)
{
    const PointsTo *pt = events->locations->pt;
    const Body *body = pt->code->bodies.at[id];
    Address address = address_of(body, pointer);
    Element element = {0};
    for (unsigned depth = 0;
         depth < MAX_ADDRESS_NESTING && address_as_element(body, address, &element); depth++) {
        if (element.index == index) {
            *slot = (Slot){address.base, points_to(pt, id, body_definition(body, address.base)->a),
                           element.scale};
            PlaceId only = set_only(&pt->sets, slot->array);
            const Place *array = only == NO_ID ? NULL : solver_place(&pt->solver, only);
            return array && array->stride == 0 && array->array.stride == 0;
        }
        address = element.array;
    }
    return false;
}

bool find_slot_of_access(const Events *events, const Event *event, VarId index, Slot *slot)
{
    const Node *node = event_node(events, event);
    return event_may_be_owned(event) && index != NO_ID &&
           find_slot(events, event->spot.body, node->a, index, slot) &&
           access_lies_within(event_body(events, event), node, slot->base, slot->size);
}

Guard slot_guard(const Events *events, const Slot *slot, GuardKind kind, uint32_t id)
{
    const Place *array =
        solver_place(&events->locations->pt->solver, set_only(events_sets(events), slot->array));
    return (Guard){kind, id, array->array.first + array->offset, slot->size};
}
