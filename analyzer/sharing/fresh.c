/* Memory that is filled in before anyone else can see it.
 *
 *     node = malloc(...);  node->value = 1;  push(node);     the store meets nobody
 */
#include "analyzer/sharing/passes.h"

enum {
    MAX_STEPS_FOR_NODE = 64 /* on average, over all of a body's allocations */
};

typedef struct {
    const Events *events;
    bool *is_fresh;
    const Body *body;
    BodyId id;
    NodeId *allocation; /* for each variable, the one whose latest memory it points into */
    NodeId *reached;    /* for each node, the last allocation found to be published there */
    EdgeVec publications, accesses; /* allocation -> node, and -> event */
    uint64_t budget;
} Freshness;

static NodeId allocation_in(const Freshness *f, VarId var)
{
    return var == NO_ID ? NO_ID : f->allocation[var];
}

/* `p = malloc(n)` or null is still that allocation, as long as no loop brings back an older one. */
static NodeId allocation_of_phi(const Freshness *f, const Node *phi)
{
    Members from = graph_next(&f->body->predecessors, phi->detail);
    NodeId only = NO_ID;
    VEC_EACH (operand, body_extra(f->body, phi)) {
        int64_t constant = 0;
        if (body_constant(f->body, *operand, &constant) && constant == 0)
            continue;
        NodeId allocation = allocation_in(f, *operand);
        if (allocation == NO_ID || (only != NO_ID && only != allocation))
            return NO_ID;
        only = allocation;
    }
    return from.at[from.count - 1] < phi->detail ? only : NO_ID;
}

/* Variables are numbered down the dominator tree, so one pass sees most operands first; an operand
 * that it does not makes its phi count as a publication. */
static bool trace_allocations(Freshness *f)
{
    bool has_any = false;
    for (VarId var = 0; var < f->body->var_count; var++) {
        const Node *node = body_definition(f->body, var);
        if (node && node->op == OP_ALLOCATE)
            f->allocation[var] = f->body->definition[var];
        else if (node && node_is(node, TRAIT_DERIVES))
            f->allocation[var] = allocation_in(f, node->a);
        else if (node && node->op == OP_PHI)
            f->allocation[var] = allocation_of_phi(f, node);
        has_any |= f->allocation[var] != NO_ID;
    }
    return has_any;
}

static void publish(Freshness *f, VarId var, NodeId at)
{
    if (allocation_in(f, var) != NO_ID)
        edges_add(&f->publications, f->allocation[var], at);
}

static void find_publications(Freshness *f, NodeId id)
{
    const Node *node = &f->body->nodes.at[id];
    if (node->op == OP_PHI) {
        Members from = graph_next(&f->body->predecessors, node->detail);
        Members values = body_extra(f->body, node);
        for (uint32_t i = 0; f->allocation[node->dest] == NO_ID && i < values.count; i++)
            publish(f, values.at[i], from.at[i]);
        return;
    }
    bool only_compares = node->op == OP_ARITH && arith_is(node, TRAIT_COMPARES);
    if (only_compares)
        return;
    if (node->op == OP_ARITH)
        publish(f, node->a, id);
    if (node->op != OP_MOVE)
        publish(f, node->b, id);
    VEC_EACH (operand, body_extra(f->body, node))
        publish(f, *operand, id);
}

/* Marks where the memory may have been published. Nodes before the allocation need no marks: from
 * there, its pointer can only be had by allocating again. */
static bool spread_publication(Freshness *f, NodeId allocation, Members publications)
{
    IdVec work = {0};
    VEC_EACH (node, publications)
        VEC_PUSH(work, *node);
    for (; work.count > 0 && f->budget > 0; f->budget--) {
        const Node *node = &f->body->nodes.at[VEC_POP(work)];
        NodeId successors[] = {node->next, node->other};
        for (size_t i = 0; i < G_N_ELEMENTS(successors); i++)
            if (successors[i] != NO_ID && successors[i] > allocation &&
                f->reached[successors[i]] != allocation) {
                f->reached[successors[i]] = allocation;
                VEC_PUSH(work, successors[i]);
            }
    }
    bool is_complete = work.count == 0;
    VEC_FREE(work);
    return is_complete;
}

static void mark_fresh(Freshness *f)
{
    Slice span = f->events->of_body[f->id];
    for (EventId id = span.first; id < span.first + span.count; id++) {
        const Event *event = &f->events->all.at[id];
        NodeId allocation = allocation_in(f, event_node(f->events, event)->a);
        if (event_may_be_owned(event) && allocation != NO_ID)
            edges_add(&f->accesses, allocation, id);
    }
    for (NodeId id = 0; id < f->body->nodes.count; id++)
        find_publications(f, id);
    Graph publications = graph_take(f->body->flow_count, &f->publications);
    Graph accesses = graph_take(f->body->flow_count, &f->accesses);
    for (NodeId allocation = 0; allocation < f->body->flow_count; allocation++)
        if (graph_next(&accesses, allocation).count > 0 &&
            spread_publication(f, allocation, graph_next(&publications, allocation)))
            VEC_EACH (id, graph_next(&accesses, allocation))
                f->is_fresh[*id] = f->reached[f->events->all.at[*id].spot.node] != allocation;
    graph_clear(&publications);
    graph_clear(&accesses);
}

bool *find_fresh_accesses(const Events *events)
{
    enum { FREE_STEPS = 100000 };
    const Code *code = events_code(events);
    bool *is_fresh = g_new0(bool, events->all.count + 1);
    for (BodyId id = 0; id < code->bodies.count; id++) {
        const Body *body = code->bodies.at[id];
        if (events->of_body[id].count == 0)
            continue;
        Freshness f = {events,
                       is_fresh,
                       body,
                       id,
                       ids_new_unset(body->var_count),
                       ids_new_unset(body->flow_count),
                       {0},
                       {0},
                       FREE_STEPS + (uint64_t)body->flow_count * MAX_STEPS_FOR_NODE};
        if (trace_allocations(&f))
            mark_fresh(&f);
        g_free(f.allocation);
        g_free(f.reached);
    }
    return is_fresh;
}
