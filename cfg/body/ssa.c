/* Static single assignment, after Cytron and others. It makes pointer flow through locals follow
 * the control flow, and lets "the same variable" mean "the same value". Copies vanish on the way.
 */
#include "cfg/body/values.h"

enum {
    MAX_LIVE_NODES = 256 /* a variable that lives longer is taken to live everywhere */
};

typedef struct {
    VarId var, before;
    NodeId node;
} Renaming;

typedef struct {
    Body *body;
    Graph phis;     /* node -> the phis at it */
    VarId *current; /* old variable -> its value here */
    IdVec phi_vars; /* for each phi, its old variable */
    IdVec definitions;
    VEC(Renaming) bindings;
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

static Graph find_uses(const Body *body)
{
    EdgeVec edges = {0};
    for (NodeId id = 0; id < body->flow_count; id++) {
        const Node *node = &body->nodes.at[id];
        VarId used[] = {node->a, node->b, id == body->exit ? body->result : NO_ID};
        for (size_t i = 0; i < G_N_ELEMENTS(used); i++)
            if (used[i] != NO_ID)
                edges_add(&edges, used[i], id);
        VEC_EACH (operand, body_extra(body, node))
            if (*operand != NO_ID)
                edges_add(&edges, *operand, id);
    }
    return graph_take(body->var_count, &edges);
}

/* A variable needs none if it has one assignment, and that comes before each use. */
static bool needs_phis(const Body *body, Members assignments, Members uses)
{
    VEC_EACH (use, uses)
        if (assignments.count > 1 ||
            (assignments.count == 1 &&
             (assignments.at[0] == *use || !body_dominates(body, assignments.at[0], *use))))
            return true;
    return false;
}

/* Sets `live` to the variable at the nodes before which it is live; false if they are too many.
 * Without this, each level of a chain of `?:` would have a phi at every level around it. */
static bool mark_live_nodes(const Body *body, VarId var, Members uses, VarId *live)
{
    NodeId found[MAX_LIVE_NODES];
    uint32_t count = 0;
    if (uses.count > MAX_LIVE_NODES)
        return false;
    VEC_EACH (use, uses) {
        live[*use] = var;
        found[count++] = *use;
    }
    for (uint32_t i = 0; i < count; i++)
        VEC_EACH (from, graph_next(&body->predecessors, found[i])) {
            if (live[*from] == var || body->nodes.at[*from].dest == var)
                continue;
            if (count == MAX_LIVE_NODES)
                return false;
            live[*from] = var;
            found[count++] = *from;
        }
    return true;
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
    Graph uses = find_uses(body);
    VarId *has_phi = ids_new_unset(body->flow_count);
    VarId *live = ids_new_unset(body->flow_count);
    EdgeVec placed = {0};
    IdVec work = {0};
    for (VarId var = 0; var < body->var_count; var++) {
        if (!needs_phis(body, graph_next(&assignments, var), graph_next(&uses, var)))
            continue;
        bool is_short_lived = mark_live_nodes(body, var, graph_next(&uses, var), live);
        VEC_EACH (node, graph_next(&assignments, var))
            VEC_PUSH(work, *node);
        while (work.count > 0) {
            Members joins = graph_next(&frontiers, VEC_POP(work));
            VEC_EACH (join, joins)
                if (has_phi[*join] != var && (!is_short_lived || live[*join] == var)) {
                    has_phi[*join] = var;
                    edges_add(&placed, *join, add_phi(r, var, *join));
                    VEC_PUSH(work, *join);
                }
        }
    }
    r->phis = graph_take(body->flow_count, &placed);
    VEC_FREE(work);
    g_free(has_phi);
    g_free(live);
    graph_clear(&uses);
    graph_clear(&assignments);
    graph_clear(&frontiers);
}

static VarId value_of(const Renamer *r, VarId var)
{
    return var == NO_ID ? NO_ID : r->current[var];
}

static void bind(Renamer *r, VarId var, VarId value, NodeId node)
{
    VEC_PUSH(r->bindings, (Renaming){var, r->current[var], node});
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
            Renaming undone = VEC_POP(r->bindings);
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
