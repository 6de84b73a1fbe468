/* The order in which to work on bodies until summaries settle: callees first, and again whenever
 * the summary of a callee has changed. */
#include "analyzer/events/flow.h"

#include "base/heap.h"

void summarise_bodies(const Flow *flow, bool (*summarise)(void *context, BodyId body),
                      void *context)
{
    const Calls *calls = flow->events->locations->calls;
    uint32_t count = calls->callees.count;
    bool *is_queued = g_new0(bool, count);
    uint32_t *rank = g_new(uint32_t, count);
    Heap now = {0};
    Heap later = {0}; /* a recursive component is gone through in whole rounds */
    for (uint32_t i = 0; i < count; i++) {
        BodyId body = calls->components.order[i];
        rank[body] = i;
        is_queued[body] = flow->of_body[body].count > 0;
        if (is_queued[body])
            heap_push(&now, i, body);
    }
    while (now.count > 0) {
        BodyId body = heap_pop(&now);
        is_queued[body] = false;
        bool has_changed = summarise(context, body);
        VEC_EACH (point, graph_next(&flow->callers, body)) {
            BodyId caller = flow->points.at[*point].spot.body;
            if (has_changed && !is_queued[caller])
                heap_push(rank[caller] > rank[body] ? &now : &later, rank[caller], caller);
            is_queued[caller] |= has_changed;
        }
        if (now.count == 0) {
            Heap emptied = now;
            now = later;
            later = emptied;
        }
    }
    VEC_FREE(now);
    VEC_FREE(later);
    g_free(rank);
    g_free(is_queued);
}
