#include "analyzer/events/dataflow.h"

#include "base/heap.h"

typedef struct {
    const Flow *flow;
    const Problem *problem;
    Sets *sets;
    Effect *before;  /* for each point */
    Effect *summary; /* for each body */
    SetId *at_entry; /* for each body */
    bool *is_queued;
    Heap queue;
} Dataflow;

static const Effect unreached = {NO_ID, NO_ID};

static SetId merge_facts(const Dataflow *d, SetId a, SetId b)
{
    if (a == NO_ID || b == NO_ID)
        return MIN(a, b);
    return d->problem->is_must ? set_intersection(d->sets, a, b) : set_union(d->sets, a, b);
}

static Effect merge(const Dataflow *d, Effect a, Effect b)
{
    if (a.gen == NO_ID || b.gen == NO_ID)
        return a.gen == NO_ID ? b : a;
    SetId kill = d->problem->is_must ? set_union(d->sets, a.kill, b.kill)
                                     : set_intersection(d->sets, a.kill, b.kill);
    return (Effect){merge_facts(d, a.gen, b.gen), kill};
}

static bool merge_into(const Dataflow *d, Effect *effect, Effect more)
{
    Effect old = *effect;
    *effect = merge(d, old, more);
    return effect->gen != old.gen || effect->kill != old.kill;
}

static SetId apply(const Dataflow *d, SetId facts, Effect effect)
{
    if (facts == NO_ID || effect.gen == NO_ID)
        return NO_ID;
    if (facts != EMPTY_SET && effect.kill != EMPTY_SET)
        facts = d->problem->survivors(d->problem->context, facts, effect.kill);
    return set_union(d->sets, facts, effect.gen);
}

static Effect after(const Dataflow *d, PointId id)
{
    const Point *point = &d->flow->points.at[id];
    Effect before = d->before[id];
    Members callees = graph_next(&d->flow->callees, id);
    if (callees.count == 0)
        return point->is_chosen ? d->problem->step(d->problem->context, id, before) : before;
    Effect result = point->may_skip ? before : unreached;
    VEC_EACH (callee, callees) {
        Effect summary = d->summary[*callee];
        if (summary.gen != NO_ID)
            merge_into(d, &result,
                       (Effect){apply(d, before.gen, summary),
                                set_union(d->sets, before.kill, summary.kill)});
    }
    return result;
}

static void enqueue(Dataflow *d, uint32_t priority, uint32_t id)
{
    if (!d->is_queued[id])
        heap_push(&d->queue, priority, id);
    d->is_queued[id] = true;
}

static uint32_t dequeue(Dataflow *d)
{
    uint32_t id = heap_pop(&d->queue);
    d->is_queued[id] = false;
    return id;
}

static bool summarise(void *context, BodyId body)
{
    Dataflow *d = context;
    Slice span = d->flow->of_body[body];
    for (PointId id = span.first; id < span.first + span.count; id++)
        d->before[id] = unreached;
    d->before[span.first] = (Effect){EMPTY_SET, EMPTY_SET};
    enqueue(d, 0, span.first);
    while (d->queue.count > 0) {
        PointId id = dequeue(d);
        Effect effect = after(d, id);
        VEC_EACH (next, graph_next(&d->flow->next, id))
            if (merge_into(d, &d->before[*next], effect))
                enqueue(d, 0, *next);
    }
    Effect effect = d->flow->exit[body] == NO_ID ? unreached : d->before[d->flow->exit[body]];
    if (effect.gen != NO_ID && d->problem->leave)
        effect.gen = d->problem->leave(d->problem->context, effect.gen);
    return merge_into(d, &d->summary[body], effect);
}

static void enter_callees(Dataflow *d, PointId call, SetId facts)
{
    const Components *components = &d->flow->events->locations->calls->components;
    VEC_EACH (callee, graph_next(&d->flow->callees, call)) {
        SetId seen = d->problem->enter
                         ? d->problem->enter(d->problem->context, call, *callee, facts)
                         : facts;
        SetId merged = merge_facts(d, d->at_entry[*callee], seen);
        if (merged != d->at_entry[*callee])
            enqueue(d, NO_ID - components->of[*callee], *callee);
        d->at_entry[*callee] = merged;
    }
}

static void spread_entries(Dataflow *d, SetId *facts)
{
    VEC_EACH (thread, events_code(d->flow->events)->threads) {
        d->at_entry[thread->body] = EMPTY_SET;
        enqueue(d, 0, thread->body);
    }
    while (d->queue.count > 0) {
        BodyId body = dequeue(d);
        Slice span = d->flow->of_body[body];
        for (PointId id = span.first; id < span.first + span.count; id++) {
            facts[id] = apply(d, d->at_entry[body], d->before[id]);
            if (facts[id] != NO_ID)
                enter_callees(d, id, facts[id]);
        }
    }
}

SetId *dataflow_solve(const Flow *flow, const Problem *problem)
{
    uint32_t bodies = flow->callers.count;
    Dataflow d = {
        .flow = flow,
        .problem = problem,
        .sets = events_sets(flow->events),
        .before = g_new(Effect, flow->points.count + 1),
        .summary = g_new(Effect, bodies),
        .at_entry = ids_new_unset(bodies),
        .is_queued = g_new0(bool, MAX(flow->points.count, bodies)),
    };
    for (BodyId body = 0; body < bodies; body++)
        d.summary[body] = unreached;
    summarise_bodies(flow, summarise, &d);
    SetId *facts = ids_new_unset(flow->points.count);
    spread_entries(&d, facts);
    g_free(d.before);
    g_free(d.summary);
    g_free(d.at_entry);
    g_free(d.is_queued);
    VEC_FREE(d.queue);
    return facts;
}
