#include "analyzer/events/flow.h"

typedef struct {
    Flow flow;
    const Calls *calls;
    Graph chosen;  /* body -> nodes */
    bool *matters; /* for each body: it or something it calls has a chosen node */
    EdgeVec edges, callees;
} Squeezer;

static void choose_nodes(Squeezer *b, Chooser *chooses, const void *context)
{
    const Events *events = b->flow.events;
    const Code *code = events_code(events);
    EdgeVec chosen = {0};
    for (BodyId id = 0; id < code->bodies.count; id++) {
        const Body *body = code->bodies.at[id];
        EventId next = events->of_body[id].first;
        EventId end = next + events->of_body[id].count;
        for (NodeId node = 0; b->calls->threads[id] != EMPTY_SET && node < body->flow_count;
             node++) {
            const Event *event = next < end && events->all.at[next].spot.node == node
                                     ? &events->all.at[next++]
                                     : NULL;
            if (chooses(context, (Spot){id, node}, &body->nodes.at[node], event)) {
                edges_add(&chosen, id, node);
                b->matters[id] = true;
            }
        }
    }
    b->chosen = graph_take(code->bodies.count, &chosen);
    graph_spread(&b->calls->callers, b->matters);
}

static uint32_t count_callees_that_matter(const Squeezer *b, Slice calls)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < calls.count; i++)
        count += b->matters[b->calls->pt->calls.at[calls.first + i].callee];
    return count;
}

/* For each node, the first kept node at or after it; NO_ID where the thread ends before one. */
static NodeId *find_representatives(const Squeezer *b, BodyId id, const Body *body)
{
    NodeId *kept = ids_new_unset(body->flow_count);
    VEC_EACH (node, graph_next(&b->chosen, id))
        kept[*node] = *node;
    for (NodeId at = body->flow_count; at-- > 0;) {
        const Node *node = &body->nodes.at[at];
        NodeId successors[] = {node->next, node->other};
        NodeId after[] = {NO_ID, NO_ID};
        for (size_t i = 0; i < G_N_ELEMENTS(successors); i++) {
            if (successors[i] <= at)
                kept[successors[i]] = successors[i];
            if (successors[i] != NO_ID)
                after[i] = kept[successors[i]];
        }
        bool forks = after[0] != NO_ID && after[1] != NO_ID && after[0] != after[1];
        bool calls = node->op == OP_CALL &&
                     count_callees_that_matter(b, calls_at(b->calls, (Spot){id, at})) > 0;
        bool stays = kept[at] == at || forks || calls || at == ENTRY_NODE || at == body->exit;
        kept[at] = stays ? at : MIN(after[0], after[1]);
    }
    return kept;
}

static PointId add_point(Squeezer *b, Spot spot, const Node *node)
{
    PointId point = VEC_PUSH(b->flow.points, (Point){spot, NO_ID, false, false});
    Slice calls = node->op == OP_CALL ? calls_at(b->calls, spot) : (Slice){0, 0};
    for (uint32_t i = 0; i < calls.count; i++) {
        BodyId callee = b->calls->pt->calls.at[calls.first + i].callee;
        if (b->matters[callee])
            edges_add(&b->callees, point, callee);
        else
            b->flow.points.at[point].may_skip = true;
    }
    return point;
}

static void add_body(Squeezer *b, BodyId id, const Body *body)
{
    Flow *flow = &b->flow;
    NodeId *kept = find_representatives(b, id, body);
    PointId *points = ids_new_unset(body->flow_count);
    PointId first = flow->points.count;
    for (NodeId at = 0; at < body->flow_count; at++)
        if (kept[at] == at)
            points[at] = add_point(b, (Spot){id, at}, &body->nodes.at[at]);
    VEC_EACH (node, graph_next(&b->chosen, id)) {
        Point *point = &flow->points.at[points[*node]];
        point->is_chosen = true;
        point->event = event_at(flow->events, point->spot);
    }
    for (PointId point = first; point < flow->points.count; point++) {
        const Node *node = flow_node(flow, point);
        NodeId next = node->next == NO_ID ? NO_ID : kept[node->next];
        NodeId other = node->other == NO_ID ? NO_ID : kept[node->other];
        if (next != NO_ID)
            edges_add(&b->edges, point, points[next]);
        if (other != NO_ID && other != next)
            edges_add(&b->edges, point, points[other]);
    }
    flow->of_body[id] = (Slice){first, flow->points.count - first};
    flow->exit[id] = body->exit == NO_ID ? NO_ID : points[body->exit];
    g_free(points);
    g_free(kept);
}

Flow flow_new(const Events *events, Chooser *chooses, const void *context)
{
    const Code *code = events_code(events);
    uint32_t bodies = code->bodies.count;
    Squeezer b = {
        .flow = {.events = events, .of_body = g_new0(Slice, bodies), .exit = ids_new_unset(bodies)},
        .calls = events->locations->calls,
        .matters = g_new0(bool, bodies),
    };
    choose_nodes(&b, chooses, context);
    for (BodyId id = 0; id < bodies; id++)
        if (b.matters[id] && b.calls->threads[id] != EMPTY_SET)
            add_body(&b, id, code->bodies.at[id]);
    EdgeVec callers = {0};
    VEC_EACH (call, b.callees)
        edges_add(&callers, call->to, call->from);
    b.flow.next = graph_take(b.flow.points.count, &b.edges);
    b.flow.callees = graph_take(b.flow.points.count, &b.callees);
    b.flow.callers = graph_take(bodies, &callers);
    graph_clear(&b.chosen);
    g_free(b.matters);
    return b.flow;
}

void flow_clear(Flow *flow)
{
    VEC_FREE(flow->points);
    graph_clear(&flow->next);
    graph_clear(&flow->callees);
    graph_clear(&flow->callers);
    g_free(flow->of_body);
    g_free(flow->exit);
}
