/* Mutexes that a thread may take while it holds them. The inner lock and unlock of a recursive
 * mutex only change a count, so they order nothing. */
#include "analyzer/sharing/passes.h"

#include "analyzer/events/dataflow.h"

/* A fact is the set of locations of a lock that may be held. */
typedef struct {
    Sets *sets;
    Flow flow;
} Nesting;

static bool is_mutex_call(const void *context, Spot spot, const Node *node, const Event *event)
{
    (void)context, (void)spot;
    return event && node->op == OP_SYNC && event->means == SYNC_BY_UPDATE &&
           (node->variant == SYNC_LOCK || node->variant == SYNC_UNLOCK);
}

static SetId survivors(void *context, SetId held, SetId released)
{
    return set_difference(((Nesting *)context)->sets, held, released);
}

static Effect step(void *context, PointId point, Effect effect)
{
    Nesting *n = context;
    const Event *event = flow_event(&n->flow, point);
    SetId lock = set_single(n->sets, event->locations);
    if (event->kind == EVENT_LOCK)
        return (Effect){set_union(n->sets, effect.gen, lock), effect.kill};
    return (Effect){set_difference(n->sets, effect.gen, lock),
                    set_union(n->sets, effect.kill, lock)};
}

/* A mutex that no second thread can reach has no locations. */
static bool may_be_same(Locations *locations, SetId a, SetId b)
{
    return a == b || locations_may_meet(locations, a, b);
}

bool *find_nested_locks(const Events *events)
{
    bool *is_nested = g_new0(bool, events->all.count + 1);
    Nesting n = {events_sets(events), flow_new(events, is_mutex_call, NULL)};
    g_autofree SetId *held =
        dataflow_solve(&n.flow, &(Problem){.context = &n, .step = step, .survivors = survivors});
    IdVec nested = {0};
    for (PointId point = 0; point < n.flow.points.count; point++) {
        const Event *event = flow_event(&n.flow, point);
        if (event && event->kind == EVENT_LOCK && held[point] != NO_ID)
            VEC_EACH (lock, set_members(n.sets, held[point]))
                if (may_be_same(events->locations, *lock, event->locations))
                    VEC_PUSH(nested, event->locations);
    }
    ids_sort_unique(&nested);
    VEC_EACH (point, n.flow.points)
        VEC_EACH (lock, nested)
            if (point->event != NO_ID &&
                may_be_same(events->locations, *lock, events->all.at[point->event].locations))
                is_nested[point->event] = true;
    VEC_FREE(nested);
    flow_clear(&n.flow);
    return is_nested;
}
