/* Static single assignment, after Cytron and others. It makes pointer flow through locals follow
 * the control flow, and lets "the same variable" mean "the same value". Copies vanish on the way.
 */
#include "alias/body.h"
#include "alias/fold.h"

typedef struct {
    VarId var, before;
    NodeId node;
} Binding;

typedef struct {
    Body *body;
    Graph phis;     /* node -> the phis at it */
    VarId *current; /* old variable -> its value here */
    IdVec phi_vars; /* for each phi, its old variable */
    IdVec definitions;
    VEC(Binding) bindings;
} Renamer;

static Graph dominance_frontiers(const Body *body)
{
    EdgeVec edges = {0};
    NodeId *latest = ids_new_unset(body->flow_count);
    for (NodeId join = 0; join < body->flow_count; join++)
        VEC_EACH (predecessor, graph_next(&body->predecessors, join))
            for (NodeId id = *predecessor; id != body->dominator[join] && latest[id] != join;
                 id = body->dominator[id]) {
                latest[id] = join;
                edges_add(&edges, id, join);
            }
    g_free(latest);
    return graph_take(body->flow_count, &edges);
}

/* A variable needs no phis if it has one assignment, and that comes before each use. */
static void note_use(const Body *body, const Graph *assignments, bool *needs_phis, VarId var,
                     NodeId user)
{
    if (var == NO_ID)
        return;
    Members nodes = graph_next(assignments, var);
    needs_phis[var] |=
        nodes.count > 1 ||
        (nodes.count == 1 && (nodes.at[0] == user || !body_dominates(body, nodes.at[0], user)));
}

static Graph find_assignments(const Body *body)
{
    EdgeVec edges = {0};
    VEC_EACH (parameter, body->parameters)
        edges_add(&edges, *parameter, ENTRY_NODE);
    for (NodeId id = 0; id < body->flow_count; id++)
        if (body->nodes.at[id].dest != NO_ID)
            edges_add(&edges, body->nodes.at[id].dest, id);
    return graph_take(body->var_count, &edges);
}

static bool *find_merged_variables(const Body *body, const Graph *assignments)
{
    bool *needs_phis = g_new0(bool, body->var_count + 1);
    for (NodeId id = 0; id < body->flow_count; id++) {
        const Node *node = &body->nodes.at[id];
        note_use(body, assignments, needs_phis, node->a, id);
        note_use(body, assignments, needs_phis, node->b, id);
        VEC_EACH (operand, body_extra(body, node))
            note_use(body, assignments, needs_phis, *operand, id);
    }
    if (body->exit != NO_ID)
        note_use(body, assignments, needs_phis, body->result, body->exit);
    return needs_phis;
}

static NodeId add_phi(Renamer *r, VarId var, NodeId join)
{
    Body *body = r->body;
    Node phi = node_new(OP_PHI);
    phi.detail = join;
    phi.extra = (Slice){body->operands.count, graph_next(&body->predecessors, join).count};
    for (uint32_t i = 0; i < phi.extra.count; i++)
        VEC_PUSH(body->operands, NO_ID);
    VEC_PUSH(r->phi_vars, var);
    return VEC_PUSH(body->nodes, phi);
}

static void place_phis(Renamer *r)
{
    Body *body = r->body;
    Graph frontiers = dominance_frontiers(body);
    Graph assignments = find_assignments(body);
    bool *needs_phis = find_merged_variables(body, &assignments);
    VarId *has_phi = ids_new_unset(body->flow_count);
    EdgeVec placed = {0};
    IdVec work = {0};
    for (VarId var = 0; var < body->var_count; var++) {
        if (!needs_phis[var])
            continue;
        VEC_EACH (node, graph_next(&assignments, var))
            VEC_PUSH(work, *node);
        while (work.count > 0) {
            Members joins = graph_next(&frontiers, VEC_POP(work));
            VEC_EACH (join, joins)
                if (has_phi[*join] != var) {
                    has_phi[*join] = var;
                    edges_add(&placed, *join, add_phi(r, var, *join));
                    VEC_PUSH(work, *join);
                }
        }
    }
    r->phis = graph_take(body->flow_count, &placed);
    VEC_FREE(work);
    g_free(has_phi);
    g_free(needs_phis);
    graph_clear(&assignments);
    graph_clear(&frontiers);
}

static VarId value_of(const Renamer *r, VarId var)
{
    return var == NO_ID ? NO_ID : r->current[var];
}

static void bind(Renamer *r, VarId var, VarId value, NodeId node)
{
    VEC_PUSH(r->bindings, (Binding){var, r->current[var], node});
    r->current[var] = value;
}

static Known known_of(const Renamer *r, VarId var)
{
    NodeId id = var == NO_ID ? NO_ID : r->definitions.at[var];
    if (id == NO_ID || r->body->nodes.at[id].op != OP_CONST)
        return (Known){KNOWN_NOTHING, 0};
    return (Known){KNOWN_EXACTLY, r->body->nodes.at[id].imm};
}

static void rename_node(Renamer *r, NodeId id)
{
    Body *body = r->body;
    VEC_EACH (phi, graph_next(&r->phis, id)) {
        body->nodes.at[*phi].dest = VEC_PUSH(r->definitions, *phi);
        bind(r, r->phi_vars.at[*phi - body->flow_count], body->nodes.at[*phi].dest, id);
    }
    Node *node = &body->nodes.at[id];
    node->a = value_of(r, node->a);
    node->b = value_of(r, node->b);
    /* Copies of a node share their operands, so each takes its own. */
    Slice shared = node->extra;
    node->extra.first = body->operands.count;
    for (uint32_t i = 0; i < shared.count; i++) {
        VarId value = value_of(r, body->operands.at[shared.first + i]);
        VEC_PUSH(body->operands, value);
    }
    if (node->dest == NO_ID)
        return;
    if (node->op == OP_COPY && node->a != NO_ID) {
        bind(r, node->dest, node->a, id);
        node->op = OP_NOP;
        node->dest = node->a = NO_ID;
        return;
    }
    Known result = fold(node, known_of(r, node->a), known_of(r, node->b));
    if (result.knowledge == KNOWN_EXACTLY)
        fold_into_constant(node, result.value);
    VarId value = VEC_PUSH(r->definitions, id);
    bind(r, node->dest, value, id);
    node->dest = value;
}

/* A phi's operands are in the order of its node's predecessors, which is rising. */
static uint32_t predecessor_index(const Body *body, NodeId from, NodeId to)
{
    Members predecessors = graph_next(&body->predecessors, to);
    uint32_t low = 0;
    for (uint32_t high = predecessors.count; high - low > 1;) {
        uint32_t middle = (low + high) / 2;
        *(predecessors.at[middle] <= from ? &low : &high) = middle;
    }
    return low;
}

static void feed_phis(Renamer *r, NodeId from, NodeId to)
{
    Body *body = r->body;
    if (to == NO_ID)
        return;
    uint32_t index = predecessor_index(body, from, to);
    VEC_EACH (phi, graph_next(&r->phis, to))
        body->operands.at[body->nodes.at[*phi].extra.first + index] =
            r->current[r->phi_vars.at[*phi - body->flow_count]];
}

static void rename_all(Renamer *r)
{
    Body *body = r->body;
    NodeId *preorder = ids_new_unset(body->flow_count);
    for (NodeId id = 0; id < body->flow_count; id++)
        preorder[body->dominated[id].first] = id;
    VarId result = NO_ID;
    for (uint32_t i = 0; i < body->flow_count; i++) {
        NodeId id = preorder[i];
        while (r->bindings.count > 0 && !body_dominates(body, VEC_LAST(r->bindings).node, id)) {
            Binding undone = VEC_POP(r->bindings);
            r->current[undone.var] = undone.before;
        }
        rename_node(r, id);
        feed_phis(r, id, body->nodes.at[id].next);
        feed_phis(r, id, body->nodes.at[id].other);
        if (id == body->exit)
            result = value_of(r, body->result);
    }
    body->result = result;
    g_free(preorder);
}

static VarId receive(Renamer *r, VarId parameter)
{
    r->current[parameter] = VEC_PUSH(r->definitions, NO_ID);
    return r->current[parameter];
}

void body_make_ssa(Body *body)
{
    Renamer r = {.body = body, .current = g_new(VarId, body->var_count + 1)};
    place_phis(&r);
    VarId unset = VEC_PUSH(r.definitions, NO_ID);
    for (VarId var = 0; var < body->var_count; var++)
        r.current[var] = unset;
    VEC_EACH (parameter, body->parameters)
        *parameter = receive(&r, *parameter);
    if (body->varargs != NO_ID)
        body->varargs = receive(&r, body->varargs);
    rename_all(&r);
    body->var_count = r.definitions.count;
    body->definition = r.definitions.at;
    graph_clear(&r.phis);
    g_free(r.current);
    VEC_FREE(r.phi_vars);
    VEC_FREE(r.bindings);
}
