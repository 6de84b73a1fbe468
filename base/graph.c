#include "base/graph.h"

Graph graph_build(uint32_t count, void (*add_edges)(GraphBuilder *, const void *context),
                  const void *context)
{
    uint32_t *first = g_new0(uint32_t, (size_t)count + 2);
    add_edges(&(GraphBuilder){first + 2, NULL}, context);
    size_t total = 0;
    for (uint32_t node = 0; node < count; node++) {
        total += first[node + 2];
        first[node + 2] = (uint32_t)total;
    }
    if (total >= NO_ID)
        g_error("a graph outgrew its 32-bit index");
    uint32_t *targets = g_new(uint32_t, total + 1);
    add_edges(&(GraphBuilder){first + 1, targets}, context);
    return (Graph){count, first, targets};
}

static void add_listed(GraphBuilder *builder, const void *context)
{
    VEC_EACH (edge, *(const EdgeVec *)context)
        graph_add(builder, edge->from, edge->to);
}

Graph graph_take(uint32_t count, EdgeVec *edges)
{
    Graph graph = graph_build(count, add_listed, edges);
    VEC_FREE(*edges);
    return graph;
}

static void add_reversed(GraphBuilder *builder, const void *context)
{
    const Graph *graph = context;
    for (uint32_t node = 0; node < graph->count; node++)
        VEC_EACH (next, graph_next(graph, node))
            graph_add(builder, *next, node);
}

Graph graph_reversed(const Graph *graph)
{
    return graph_build(graph->count, add_reversed, graph);
}

void graph_clear(Graph *graph)
{
    g_free(graph->first);
    g_free(graph->targets);
    *graph = (Graph){0};
}

/* Tarjan's algorithm, with its recursion on the heap: paths here are millions of nodes long. */
typedef struct {
    uint32_t node, edge, number;
} Descent;

typedef struct {
    const Graph *graph;
    Components result;
    uint32_t *low;
    IdVec open;
    VEC(Descent) frames;
    uint32_t numbered, components, closed;
} Tarjan;

static void open_node(Tarjan *t, uint32_t node)
{
    t->low[node] = t->numbered;
    VEC_PUSH(t->open, node);
    VEC_PUSH(t->frames, (Descent){node, t->graph->first[node], t->numbered++});
}

static void close_component(Tarjan *t, uint32_t root)
{
    bool has_several = VEC_LAST(t->open) != root;
    uint32_t node;
    do {
        node = VEC_POP(t->open);
        t->result.of[node] = t->components;
        t->result.order[t->closed++] = node;
        t->result.on_cycle[node] |= has_several;
    } while (node != root);
    t->components++;
}

static void explore(Tarjan *t, uint32_t root)
{
    open_node(t, root);
    while (t->frames.count > 0) {
        Descent *frame = &VEC_LAST(t->frames);
        uint32_t node = frame->node;
        if (frame->edge == t->graph->first[node + 1]) {
            if (t->low[node] == frame->number)
                close_component(t, node);
            t->frames.count--;
            continue;
        }
        uint32_t next = t->graph->targets[frame->edge];
        if (t->low[next] == NO_ID) {
            open_node(t, next); /* the same edge is looked at again afterwards */
            continue;
        }
        frame->edge++;
        t->result.on_cycle[node] |= next == node;
        if (t->result.of[next] == NO_ID)
            t->low[node] = MIN(t->low[node], t->low[next]);
    }
}

Components graph_components(const Graph *graph)
{
    uint32_t count = graph->count;
    Tarjan t = {
        .graph = graph,
        .result = {ids_new_unset(count), ids_new_unset(count), g_new0(bool, (size_t)count + 1)},
        .low = ids_new_unset(count),
    };
    for (uint32_t node = 0; node < count; node++)
        if (t.low[node] == NO_ID)
            explore(&t, node);
    g_free(t.low);
    VEC_FREE(t.open);
    VEC_FREE(t.frames);
    return t.result;
}

void components_clear(Components *components)
{
    g_free(components->of);
    g_free(components->order);
    g_free(components->on_cycle);
    *components = (Components){0};
}

void graph_spread(const Graph *graph, bool *marked)
{
    IdVec work = {0};
    for (uint32_t node = 0; node < graph->count; node++)
        if (marked[node])
            VEC_PUSH(work, node);
    while (work.count > 0) {
        Members successors = graph_next(graph, VEC_POP(work));
        VEC_EACH (next, successors)
            if (!marked[*next]) {
                marked[*next] = true;
                VEC_PUSH(work, *next);
            }
    }
    VEC_FREE(work);
}

/* A breadth-first search of a large graph spends most of its time waiting for memory. Unless
 * this is inlined, GCC takes it to do nothing. */
__attribute__((always_inline)) static inline void prefetch_queued(const Graph *graph,
                                                                  const IdVec *queue, uint32_t at,
                                                                  const uint32_t *distance,
                                                                  const uint32_t *region)
{
    enum { AHEAD = 8 };
    if (queue->count - at <= 3 * AHEAD)
        return;
    __builtin_prefetch(&graph->first[queue->at[at + 3 * AHEAD]]);
    __builtin_prefetch(&graph->targets[graph->first[queue->at[at + 2 * AHEAD]]]);
    VEC_EACH (next, graph_next(graph, queue->at[at + AHEAD])) {
        __builtin_prefetch(&distance[*next]);
        __builtin_prefetch(region ? &region[*next] : NULL);
    }
}

uint32_t *graph_distances(const Graph *graph, const IdVec *sources, const uint32_t *region)
{
    uint32_t *distance = ids_new_unset(graph->count);
    IdVec queue = {0};
    VEC_RESERVE(queue, (size_t)graph->count + 1);
    VEC_EACH (source, *sources) {
        distance[*source] = 0;
        VEC_PUSH(queue, *source);
    }
    for (uint32_t i = 0; i < queue.count; i++) {
        uint32_t node = queue.at[i];
        prefetch_queued(graph, &queue, i, distance, region);
        VEC_EACH (next, graph_next(graph, node))
            if (distance[*next] == NO_ID && (!region || region[*next] == region[node])) {
                distance[*next] = distance[node] + 1;
                VEC_PUSH(queue, *next);
            }
    }
    VEC_FREE(queue);
    return distance;
}
