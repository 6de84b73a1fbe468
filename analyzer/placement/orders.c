/* Repair by giving the accesses themselves a stronger order, for those who would rather have no
 * fences: ThreadSanitizer does not understand them. */
#include "analyzer/placement/placement.h"

static const Access *editable(const Placement *p, EventId id)
{
    const Access *access = event_access(p->flow.events, &p->flow.events->all.at[id]);
    return access->site != NO_ID && access->order != ORDER_DYNAMIC &&
                   access->failure_order != ORDER_DYNAMIC
               ? access
               : NULL;
}

static MemoryOrder order_of(const Placement *p, EventId id)
{
    const Event *event = &p->flow.events->all.at[id];
    const Access *access = editable(p, id);
    if (!access)
        return event->order == ORDER_DYNAMIC ? ORDER_RELAXED : event->order;
    Planned planned = p->orders[access->site];
    return order_join(event->order,
                      event->kind == EVENT_FAILED_CAS ? planned.failure_order : planned.order);
}

static bool has_order(const Placement *p, EventId id, MemoryOrder wanted)
{
    MemoryOrder order = order_of(p, id);
    return wanted == ORDER_ACQUIRE   ? order_acquires(order)
           : wanted == ORDER_RELEASE ? order_releases(order)
                                     : order == wanted;
}

static bool can_have(const Placement *p, EventId id, MemoryOrder wanted)
{
    return has_order(p, id, wanted) || editable(p, id);
}

static void give(Placement *p, EventId id, MemoryOrder wanted)
{
    const Access *access = editable(p, id);
    if (!access || has_order(p, id, wanted))
        return;
    Planned *planned = &p->orders[access->site];
    /* A compare-exchange may not be stronger when it fails than when it succeeds. */
    planned->order = order_join(order_join(planned->order, access->order), wanted);
    planned->failure_order = order_join(planned->failure_order, access->failure_order);
    if (p->flow.events->all.at[id].kind == EVENT_FAILED_CAS)
        planned->failure_order = order_join(planned->failure_order, wanted);
    p->is_minimal = false;
}

static void strengthen(Placement *p, Pair pair)
{
    switch (pair_kind(p->flow.events, pair)) {
    case PAIR_LOAD_LOAD:
        give(p, pair.first, ORDER_ACQUIRE);
        break;
    case PAIR_STORE_STORE:
        give(p, pair.second, ORDER_RELEASE);
        break;
    case PAIR_STORE_LOAD:
        if (can_have(p, pair.first, ORDER_SEQ_CST) && can_have(p, pair.second, ORDER_SEQ_CST)) {
            give(p, pair.first, ORDER_SEQ_CST);
            give(p, pair.second, ORDER_SEQ_CST);
        }
        break;
    case PAIR_LOAD_STORE:
        if (!has_order(p, pair.second, ORDER_RELEASE) && can_have(p, pair.first, ORDER_ACQUIRE))
            give(p, pair.first, ORDER_ACQUIRE);
        else
            give(p, pair.second, ORDER_RELEASE);
        break;
    }
}

void strengthen_orders(Placement *p, NeedId first)
{
    /* Either end can order a load and a store, so those wait for what the others have to change. */
    for (int has_choice = 0; has_choice <= 1; has_choice++)
        for (NeedId id = first; id < p->needs.count; id++)
            if ((pair_kind(p->flow.events, p->needs.at[id].pair) == PAIR_LOAD_STORE) == has_choice)
                strengthen(p, p->needs.at[id].pair);
}
