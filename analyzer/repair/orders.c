/* Repair by giving the accesses themselves a stronger order, for those who would rather have no
 * fences: ThreadSanitizer does not understand them. */
#include "analyzer/repair/placement.h"
#include "analyzer/sharing/passes.h"

typedef struct {
    Placement *p;
    bool *is_mixed; /* for each site */
    bool takes_plain;
} Orders;

/* A macro may give one order to a load here and to a store there, and only two orders suit both. */
static bool *find_mixed_sites(const Program *program)
{
    bool *is_mixed = g_new0(bool, program->sites.count + 1);
    uint32_t *ops = ids_new_unset(program->sites.count);
    VEC_EACH (function, program->functions)
        VEC_EACH (node, function->nodes) {
            SiteId site = node_is(node, TRAIT_READS | TRAIT_WRITES)
                              ? program->accesses.at[node->detail].site
                              : NO_ID;
            if (site != NO_ID) {
                is_mixed[site] |= ops[site] != NO_ID && ops[site] != node->op;
                ops[site] = node->op;
            }
        }
    g_free(ops);
    return is_mixed;
}

static const Access *editable(const Orders *o, EventId id)
{
    const Access *access = event_access(o->p->flow.events, &o->p->flow.events->all.at[id]);
    bool is_editable = access->site != NO_ID &&
                       (access->style != ACCESS_PLAIN || o->takes_plain ||
                        o->p->orders[access->site].order != ORDER_RELAXED) &&
                       !o->is_mixed[access->site] && access->order != ORDER_DYNAMIC &&
                       access->failure_order != ORDER_DYNAMIC;
    return is_editable ? access : NULL;
}

static MemoryOrder order_of(const Orders *o, EventId id)
{
    const Event *event = &o->p->flow.events->all.at[id];
    const Access *access = editable(o, id);
    if (!access)
        return event->order == ORDER_DYNAMIC ? ORDER_RELAXED : event->order;
    Planned planned = o->p->orders[access->site];
    return order_join(event->order,
                      event->kind == EVENT_FAILED_CAS ? planned.failure_order : planned.order);
}

static bool has_order(const Orders *o, EventId id, MemoryOrder wanted)
{
    MemoryOrder order = order_of(o, id);
    return wanted == ORDER_ACQUIRE   ? order_acquires(order)
           : wanted == ORDER_RELEASE ? order_releases(order)
                                     : order == wanted;
}

static bool can_have(const Orders *o, EventId id, MemoryOrder wanted)
{
    return has_order(o, id, wanted) || editable(o, id);
}

static void give(const Orders *o, EventId id, MemoryOrder wanted)
{
    const Access *access = editable(o, id);
    if (!access || has_order(o, id, wanted))
        return;
    Planned *planned = &o->p->orders[access->site];
    /* A compare-exchange may not be stronger when it fails than when it succeeds. */
    planned->order = order_join(order_join(planned->order, access->order), wanted);
    planned->failure_order = order_join(planned->failure_order, access->failure_order);
    if (o->p->flow.events->all.at[id].kind == EVENT_FAILED_CAS)
        planned->failure_order = order_join(planned->failure_order, wanted);
    o->p->is_minimal = false;
}

static void strengthen(const Orders *o, Pair pair)
{
    switch (pair_kind(o->p->flow.events, pair)) {
    case PAIR_LOAD_LOAD:
        give(o, pair.first, ORDER_ACQUIRE);
        break;
    case PAIR_STORE_STORE:
        give(o, pair.second, ORDER_RELEASE);
        break;
    case PAIR_STORE_LOAD:
        if (can_have(o, pair.first, ORDER_SEQ_CST) && can_have(o, pair.second, ORDER_SEQ_CST)) {
            give(o, pair.first, ORDER_SEQ_CST);
            give(o, pair.second, ORDER_SEQ_CST);
        }
        break;
    case PAIR_LOAD_STORE:
        if (!has_order(o, pair.second, ORDER_RELEASE) && can_have(o, pair.first, ORDER_ACQUIRE))
            give(o, pair.first, ORDER_ACQUIRE);
        else
            give(o, pair.second, ORDER_RELEASE);
        break;
    }
}

void strengthen_orders(Placement *p, NeedId first)
{
    Orders orders = {p, find_mixed_sites(p->analysis->program), false};
    /* Either end can order a load and a store, so those wait for what the others have to change. */
    for (int has_choice = 0; has_choice <= 1; has_choice++)
        for (NeedId id = first; id < p->needs.count; id++)
            if ((pair_kind(p->flow.events, p->needs.at[id].pair) == PAIR_LOAD_STORE) == has_choice)
                strengthen(&orders, p->needs.at[id].pair);
    g_free(orders.is_mixed);
}

void make_polled_flags_atomic(Placement *p)
{
    const Events *events = p->flow.events;
    Orders orders = {p, find_mixed_sites(p->analysis->program), true};
    g_autofree bool *is_polled = NEW_ZEROED(bool, events->all.count + 1);
    VEC_EACH (event, events->all)
        is_polled[event->id] = event->is_marked;
    mark_polled_variables(&p->analysis->facts->conflicts, is_polled, p->analysis->options.jobs);
    VEC_EACH (event, events->all)
        if (is_polled[event->id] && !event->is_marked && event_is_access(event))
            give(&orders, event->id, event_writes(event) ? ORDER_RELEASE : ORDER_ACQUIRE);
    g_free(orders.is_mixed);
}
