/* A directed graph in compressed rows; also serves as any table from an id to a list of ids. */
#pragma once

#include "base/sets.h"

typedef struct {
    uint32_t from, to;
} Edge;

typedef VEC(Edge) EdgeVec;

typedef struct {
    uint32_t count; /* of nodes */
    uint32_t *first, *targets;
} Graph;

static inline void edges_add(EdgeVec *edges, uint32_t from, uint32_t to)
{
    VEC_PUSH(*edges, (Edge){from, to});
}

/* Frees `edges`. Each node's edges keep their order. */
Graph graph_take(uint32_t count, EdgeVec *edges);

/* For a graph whose list of edges would be larger than itself. */
typedef struct {
    uint32_t *next;    /* for each node, where its next edge goes */
    uint32_t *targets; /* NULL while the edges are being counted */
} GraphBuilder;

static inline void graph_add(GraphBuilder *builder, uint32_t from, uint32_t to)
{
    uint32_t at = builder->next[from]++;
    if (builder->targets)
        builder->targets[at] = to;
}

/* Calls `add_edges` twice, which must add the same edges each time. They keep their order. */
Graph graph_build(uint32_t count, void (*add_edges)(GraphBuilder *, const void *context),
                  const void *context);

Graph graph_reversed(const Graph *graph);
void graph_clear(Graph *graph);

static inline Members graph_next(const Graph *graph, uint32_t node)
{
    uint32_t first = graph->first[node];
    return (Members){graph->targets + first, graph->first[node + 1] - first};
}

typedef struct {
    uint32_t *of;    /* each node's component; an edge never leads to a higher one */
    uint32_t *order; /* the nodes by rising component */
    bool *on_cycle;  /* for each node */
} Components;

/* The strongly connected components. */
Components graph_components(const Graph *graph);
void components_clear(Components *components);

/* Marks everything that the marked nodes reach. */
void graph_spread(const Graph *graph, bool *marked);

/* The length of the shortest path to each node from any of `sources`, within one `region`, which
 * may be NULL; NO_ID if there is none. */
uint32_t *graph_distances(const Graph *graph, const IdVec *sources, const uint32_t *region);
