/* Dominators (by the iteration of Cooper, Harvey and Kennedy) and the loops that they reveal. */
#include "cfg/body/body.h"

static Graph successors(const Body *body)
{
    EdgeVec edges = {0};
    VEC_RESERVE(edges, body->flow_count);
    for (NodeId id = 0; id < body->flow_count; id++) {
        const Node *node = &body->nodes.at[id];
        if (node->next != NO_ID)
            edges_add(&edges, id, node->next);
        if (node->other != NO_ID && node->other != node->next)
            edges_add(&edges, id, node->other);
    }
    return graph_take(body->flow_count, &edges);
}

/* The nearest node above all of the predecessors seen so far. `climbed` keeps the join of a long
 * else-if chain from climbing the chain once for each arm. */
static NodeId common_dominator(const Body *body, NodeId id, uint64_t *climbed, uint64_t stamp)
{
    NodeId common = NO_ID;
    VEC_EACH (predecessor, graph_next(&body->predecessors, id)) {
        NodeId other = *predecessor;
        if (body->dominator[other] == NO_ID)
            continue;
        if (common == NO_ID)
            common = other;
        while (other != common && climbed[other] != stamp) {
            NodeId *lower = other > common ? &other : &common;
            climbed[*lower] = stamp;
            *lower = body->dominator[*lower];
        }
    }
    return common;
}

static void number_tree(Body *body)
{
    uint32_t count = body->flow_count;
    body->dominated = g_new0(Slice, count);
    for (NodeId id = count; id-- > 0;) {
        body->dominated[id].count++;
        if (id != ENTRY_NODE)
            body->dominated[body->dominator[id]].count += body->dominated[id].count;
    }
    uint32_t *used = g_new0(uint32_t, count);
    for (NodeId id = 1; id < count; id++) {
        NodeId parent = body->dominator[id];
        body->dominated[id].first = body->dominated[parent].first + 1 + used[parent];
        used[parent] += body->dominated[id].count;
    }
    g_free(used);
}

void body_find_dominators(Body *body)
{
    Graph forward = successors(body);
    body->predecessors = graph_reversed(&forward);
    Components components = graph_components(&forward);
    body->repeats = g_steal_pointer(&components.on_cycle);
    components_clear(&components);
    graph_clear(&forward);

    body->dominator = ids_new_unset(body->flow_count);
    body->dominator[ENTRY_NODE] = ENTRY_NODE;
    uint64_t *climbed = g_new0(uint64_t, body->flow_count);
    uint64_t stamp = 0;
    for (bool changed = true; changed;) {
        changed = false;
        for (NodeId id = 1; id < body->flow_count; id++) {
            NodeId common = common_dominator(body, id, climbed, ++stamp);
            changed |= common != body->dominator[id];
            body->dominator[id] = common;
        }
    }
    g_free(climbed);
    number_tree(body);
}

/* Claims for `loop` what leads back from the nodes in `work` to its header. */
static void claim_nodes(Body *body, LoopId loop, IdVec *work)
{
    while (work->count > 0) {
        NodeId id = VEC_POP(*work);
        LoopId inner = body->loop[id];
        while (inner != NO_ID && body->loops.at[inner].parent != NO_ID)
            inner = body->loops.at[inner].parent;
        if (inner == loop)
            continue;
        if (inner == NO_ID) {
            body->loop[id] = loop;
        } else {
            body->loops.at[inner].parent = loop;
            id = body->loops.at[inner].header;
        }
        VEC_EACH (predecessor, graph_next(&body->predecessors, id))
            VEC_PUSH(*work, *predecessor);
    }
}

void body_find_loops(Body *body)
{
    body->loop = ids_new_unset(body->flow_count);
    IdVec work = {0};
    for (NodeId header = body->flow_count; header-- > 0;) {
        VEC_EACH (latch, graph_next(&body->predecessors, header))
            if (*latch >= header && body_dominates(body, header, *latch))
                VEC_PUSH(work, *latch);
        if (work.count == 0)
            continue;
        body->loop[header] = VEC_PUSH(body->loops, (Loop){header, NO_ID, 1});
        claim_nodes(body, body->loop[header], &work);
    }
    VEC_FREE(work);
    for (LoopId id = body->loops.count; id-- > 0;) {
        Loop *loop = &body->loops.at[id];
        if (loop->parent != NO_ID)
            loop->depth = body->loops.at[loop->parent].depth + 1;
    }
}
