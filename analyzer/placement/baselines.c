/* The two ways of placing fences that the paper measures, for comparison with ours. */
#include "analyzer/placement/placement.h"

/* Fences the nearest site on each path from the event, within its body. */
static void fence_beside(Placement *p, const Event *event, bool is_before, MemoryOrder fence)
{
    const Body *body = event_body(p->flow.events, event);
    IntMap seen = {0};
    IdVec work = {0};
    VEC_PUSH(work, event->spot.node);
    while (work.count > 0) {
        NodeId id = VEC_POP(work);
        const Node *node = &body->nodes.at[id];
        if (node->op == OP_SITE) {
            p->fixed[node->detail] = order_join(p->fixed[node->detail], fence);
            continue;
        }
        NodeId successors[] = {node->next, node->other};
        Members neighbours =
            is_before ? graph_next(&body->predecessors, id) : (Members){successors, 2};
        VEC_EACH (next, neighbours)
            if (*next != NO_ID && intmap_add(&seen, *next))
                VEC_PUSH(work, *next);
    }
    VEC_FREE(work);
    intmap_clear(&seen);
    p->is_minimal = false;
}

void fence_flagged_accesses(Placement *p)
{
    const Facts *facts = p->analysis->facts;
    Violations flagged = find_violations(p->analysis, &facts->flow, p->models, NULL, BY_NEIGHBOURS);
    /* For x86 the paper puts the fence before the load; for ARM, after the first access. */
    bool is_before = model_orders_after_load(p->models.target);
    VEC_EACH (violation, flagged.all) {
        Pair pair = violation->pair;
        if (!violation->is_waived)
            fence_beside(p, &facts->events.all.at[is_before ? pair.second : pair.first], is_before,
                         pair.half == HALF_READ ? ORDER_ACQUIRE : ORDER_SEQ_CST);
    }
    violations_clear(&flagged);
}

void fence_all_accesses(Placement *p)
{
    const Events *events = p->flow.events;
    VEC_EACH (event, events->all)
        if (event_is_access(event) && !event_is_guarded_data(event) &&
            event->locations != EMPTY_SET && !event_is_solitary(events, event))
            fence_beside(p, event, false, ORDER_SEQ_CST);
}
