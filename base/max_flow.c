#include "base/max_flow.h"

typedef struct {
    Arc *arcs;
    Graph leaving; /* node -> arcs */
    uint32_t *level, *tried;
    uint32_t source, sink;
    IdVec list;
} Dinic;

void network_add(Network *network, uint32_t from, uint32_t to, int64_t capacity)
{
    VEC_PUSH(network->arcs, (Arc){to, capacity});
    VEC_PUSH(network->arcs, (Arc){from, 0});
}

static bool find_levels(Dinic *d)
{
    for (uint32_t node = 0; node < d->leaving.count; node++) {
        d->level[node] = NO_ID;
        d->tried[node] = 0;
    }
    d->level[d->source] = 0;
    d->list.count = 0;
    VEC_PUSH(d->list, d->source);
    for (uint32_t i = 0; i < d->list.count; i++) {
        uint32_t node = d->list.at[i];
        VEC_EACH (id, graph_next(&d->leaving, node)) {
            const Arc *arc = &d->arcs[*id];
            if (node != d->sink && arc->room > 0 && d->level[arc->to] == NO_ID) {
                d->level[arc->to] = d->level[node] + 1;
                VEC_PUSH(d->list, arc->to);
            }
        }
    }
    return d->level[d->sink] != NO_ID;
}

/* Sends all that the path can take, and cuts it back to before its first full arc. */
static void augment(Dinic *d)
{
    int64_t amount = UNLIMITED;
    VEC_EACH (id, d->list)
        amount = MIN(amount, d->arcs[*id].room);
    for (uint32_t i = d->list.count; i-- > 0;) {
        d->arcs[d->list.at[i] ^ 1].room += amount;
        d->arcs[d->list.at[i]].room -= amount;
        if (d->arcs[d->list.at[i]].room == 0)
            d->list.count = i;
    }
}

/* Takes the sink at any level: a network here is many separate parts, each with paths of its own
 * length, and this lets one phase advance them all. */
static void saturate(Dinic *d)
{
    d->list.count = 0;
    while (true) {
        uint32_t node = d->list.count ? d->arcs[VEC_LAST(d->list)].to : d->source;
        Members arcs = graph_next(&d->leaving, node);
        if (node == d->sink) {
            augment(d);
        } else if (d->tried[node] < arcs.count) {
            const Arc *arc = &d->arcs[arcs.at[d->tried[node]]];
            if (arc->room > 0 && (arc->to == d->sink || d->level[arc->to] == d->level[node] + 1))
                VEC_PUSH(d->list, arcs.at[d->tried[node]]);
            else
                d->tried[node]++;
        } else if (d->list.count > 0) {
            d->level[node] = NO_ID;
            d->list.count--;
        } else {
            return;
        }
    }
}

bool *network_cut(Network *network, uint32_t count, uint32_t source, uint32_t sink)
{
    EdgeVec edges = {0};
    for (uint32_t id = 0; id < network->arcs.count; id++)
        edges_add(&edges, network->arcs.at[id ^ 1].to, id);
    Dinic d = {network->arcs.at,
               graph_take(count, &edges),
               ids_new_unset(count),
               ids_new_unset(count),
               source,
               sink,
               {0}};
    while (find_levels(&d))
        saturate(&d);
    bool *is_near = g_new(bool, count);
    for (uint32_t node = 0; node < count; node++)
        is_near[node] = d.level[node] != NO_ID;
    graph_clear(&d.leaving);
    g_free(d.level);
    g_free(d.tried);
    VEC_FREE(d.list);
    VEC_FREE(network->arcs);
    return is_near;
}
