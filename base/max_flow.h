/* Minimum cuts, by Dinic's algorithm. */
#pragma once

#include "base/graph.h"

#define UNLIMITED (INT64_MAX / 4)

typedef struct {
    uint32_t to;
    int64_t room;
} Arc;

/* Arcs come in twos: each is followed by its reverse. A zeroed network is empty. */
typedef struct {
    VEC(Arc) arcs;
} Network;

void network_add(Network *network, uint32_t from, uint32_t to, int64_t capacity);

/* Frees the network, and returns for each of its `count` nodes whether it is on the source's side
 * of the minimum cut that is nearest the source. No path may be wholly UNLIMITED. */
bool *network_cut(Network *network, uint32_t count, uint32_t source, uint32_t sink);
