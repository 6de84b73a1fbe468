#include "analyzer/explore/turns.h"

#include "analyzer/explore/blocks.h"

static const RunEvent *own_event(const RunThread *thread, uint32_t index)
{
    const RunGraph *graph = &thread->world->search.graph;
    return thread->now.has_deferred && index == thread->now.deferred.index
               ? &thread->now.deferred
               : &graph->events.at[run_graph_at(graph, thread->id, index)];
}

static bool writes(const RunThread *thread, const RunEvent *event)
{
    return event->kind == RUN_WRITE ||
           is_open_update(&thread->world->setting->open_counters, event);
}

/* It is never freed, and its value is any at all times. */
static bool is_static_counter(const RunThread *thread, uint64_t address)
{
    return address_owner(address) == OWNER_STATIC &&
           counters_have(&thread->world->setting->open_counters, address);
}

static bool matters_to_others(const RunThread *thread, const RunEvent *event)
{
    const RunBlock *own = block_own(thread, event->address);
    return event->kind <= RUN_WRITE && event != &thread->now.deferred &&
           !(event->flags & RUN_IS_HIDDEN) && !is_static_counter(thread, event->address) &&
           (!own || own->is_published || thread->now.has_leaked);
}

/* Every turn opens alike, so the one that leaves the loop stands in for this access. */
static bool is_repeated(const RunThread *thread, const RunEvent *event, const RunEvent *opening)
{
    return opening->kind <= RUN_WRITE && opening->address == event->address &&
           (!writes(thread, event) || (opening->flags & RUN_UPDATES));
}

static bool precedes_later_writes(const RunThread *thread, const RunEvent *event, bool steers)
{
    Kept kept = thread->now.kept[false];
    return event->index < kept.all ||
           (!writes(thread, event) &&
            (steers || (event->flags & RUN_ACQUIRES) ||
             (event->index < kept.reads && !(event->flags & RUN_IS_BLIND))));
}

bool turn_may_linger(const RunThread *thread, uint32_t first)
{
    const ExploreRequest *request = &thread->world->setting->request;
    if (model_orders_after_load(request->models.target))
        return false;
    uint32_t steering = request->trust == TRUST_ALL
                            ? value_reads_before(thread->now.steering, thread->now.events)
                            : 0;
    for (uint32_t index = thread->now.events; index-- > first;) {
        const RunEvent *event = own_event(thread, index);
        if (matters_to_others(thread, event) &&
            !is_repeated(thread, event, own_event(thread, first)) &&
            !precedes_later_writes(thread, event, steering & 1))
            return true;
        steering = steering >> 1 | event->steered_by;
    }
    return false;
}
