/* Removes paths that cannot run, and numbers the nodes.
 *
 * Inlining leaves two kinds of false path. A branch on an argument that is now a constant goes one
 * way only. And where a try-lock or a compare-exchange sets a result that the caller tests, the
 * failing path must not go on as if it had succeeded, so each path gets its own copy of the test.
 */
#include "cfg/body/values.h"

enum {
    MAX_THREADED = 32 /* nodes copied to reach a test; sites do not count */
};

static IdVec postorder(const Body *body)
{
    IdVec order = {0};
    IdVec stack = {0};
    VEC_RESERVE(order, body->nodes.count);
    VEC_RESERVE(stack, body->nodes.count);
    uint8_t *tried = g_new0(uint8_t, body->nodes.count + 1); /* 1 once seen, then 1 for each edge */
    VEC_PUSH(stack, ENTRY_NODE);
    tried[ENTRY_NODE] = 1;
    while (stack.count > 0) {
        NodeId id = VEC_LAST(stack);
        if (tried[id] == 3) {
            VEC_PUSH(order, id);
            stack.count--;
            continue;
        }
        NodeId next = tried[id]++ == 1 ? body->nodes.at[id].other : body->nodes.at[id].next;
        if (next != NO_ID && !tried[next]) {
            tried[next] = 1;
            VEC_PUSH(stack, next);
        }
    }
    g_free(tried);
    VEC_FREE(stack);
    return order;
}

static NodeId renamed(const NodeId *names, NodeId id)
{
    return id == NO_ID ? NO_ID : names[id];
}

/* Puts the nodes in reverse postorder, dropping those that nothing reaches. */
static void renumber(Body *body)
{
    IdVec order = postorder(body);
    NodeId *names = ids_new_unset(body->nodes.count);
    for (uint32_t i = 0; i < order.count; i++)
        names[order.at[i]] = order.count - 1 - i;
    Body old = *body;
    body->nodes.capacity = order.count + order.count / 16 + 4; /* phis will follow */
    body->nodes.at = g_new(Node, body->nodes.capacity);
    body->origins.at = g_new(CopyId, order.count);
    for (uint32_t i = 0; i < order.count; i++) {
        Node node = old.nodes.at[order.at[i]];
        node.next = renamed(names, node.next);
        node.other = renamed(names, node.other);
        body->nodes.at[order.count - 1 - i] = node;
        body->origins.at[order.count - 1 - i] = old.origins.at[order.at[i]];
    }
    body->nodes.count = body->flow_count = order.count;
    body->origins.count = body->origins.capacity = order.count;
    body->exit = renamed(names, body->exit);
    VEC_FREE(old.nodes);
    VEC_FREE(old.origins);
    VEC_FREE(order);
    g_free(names);
}

static Known lookup(const Known *known, VarId var)
{
    return var == NO_ID ? (Known){KNOWN_NOTHING, 0} : known[var];
}

/* Fills `known` for the variables that are assigned once. Says whether a branch was decided. */
static bool fold_constants(Body *body, const NodeId *only, Known *known)
{
    bool has_decided = false;
    VEC_EACH (node, body->nodes) {
        NodeId taken = node->op == OP_BRANCH ? fold_branch(node, lookup(known, node->a)) : NO_ID;
        if (taken != NO_ID) {
            *node = node_new(OP_NOP);
            node->next = taken;
            has_decided = true;
        }
        if (node->dest == NO_ID)
            continue;
        Known result = fold(node, lookup(known, node->a), lookup(known, node->b));
        if (result.knowledge == KNOWN_EXACTLY)
            fold_into_constant(node, result.value);
        if (only[node->dest] != NO_ID)
            known[node->dest] = result;
    }
    return has_decided;
}

typedef struct {
    VarId var;
    Known before;
} Undo;

typedef struct {
    Body *body;
    Known *known;
    bool *is_header;
    IdVec path;
    VEC(Undo) undo;
} Threader;

static void evaluate(Threader *t, const Node *node)
{
    if (node->dest == NO_ID)
        return;
    VEC_PUSH(t->undo, (Undo){node->dest, t->known[node->dest]});
    t->known[node->dest] = fold(node, lookup(t->known, node->a), lookup(t->known, node->b));
}

static bool may_be_copied(const Node *node)
{
    return node->op == OP_NOP || node->op == OP_CONST || node->op == OP_COPY ||
           node->op == OP_ARITH || node->op == OP_SITE || node->op == OP_FENCE;
}

/* Follows the one way on from `start`, leaving in `path` the nodes before the last branch that it
 * can decide. Returns where that branch leads, or NO_ID. */
static NodeId follow(Threader *t, NodeId start)
{
    const Body *body = t->body;
    NodeId arrival = NO_ID;
    uint32_t kept = 0;
    NodeId from = start;
    NodeId at = body->nodes.at[start].next;
    t->path.count = 0;
    evaluate(t, &body->nodes.at[start]);
    for (unsigned steps = 0; steps < MAX_THREADED && t->path.count < 8 * MAX_THREADED;) {
        /* Deciding a loop's first test would hide the loop's shape. */
        if (at == NO_ID || at == body->exit ||
            (at < body->flow_count && t->is_header[at] && at > from))
            break;
        const Node *node = &body->nodes.at[at];
        from = at < body->flow_count ? at : from;
        steps += node->op != OP_SITE && node->op != OP_NOP;
        if (node->op == OP_BRANCH) {
            at = fold_branch(node, lookup(t->known, node->a));
            arrival = at == NO_ID ? arrival : at;
            kept = at == NO_ID ? kept : t->path.count;
        } else if (may_be_copied(node)) {
            evaluate(t, node);
            VEC_PUSH(t->path, at);
            at = node->next;
        } else {
            break;
        }
    }
    for (; t->undo.count > 0; t->undo.count--)
        t->known[VEC_LAST(t->undo).var] = VEC_LAST(t->undo).before;
    t->path.count = kept;
    return arrival;
}

static bool thread_from(Threader *t, NodeId start)
{
    Body *body = t->body;
    NodeId arrival = follow(t, start);
    if (arrival == NO_ID)
        return false;
    NodeId last = start;
    VEC_EACH (id, t->path) {
        NodeId copy = body_add(body, body->nodes.at[*id], body->origins.at[*id]);
        body->nodes.at[last].next = copy;
        last = copy;
    }
    body->nodes.at[last].next = arrival;
    return true;
}

/* Says whether any edge has changed. */
static bool thread_jumps(Body *body, const NodeId *only, Known *known)
{
    bool has_changed = false;
    Threader t = {body, known, g_new0(bool, body->flow_count), {0}, {0}};
    for (NodeId id = 0; id < body->flow_count; id++) {
        const Node *node = &body->nodes.at[id];
        if (node->next <= id)
            t.is_header[node->next] = true;
        if (node->other <= id)
            t.is_header[node->other] = true;
    }
    for (NodeId id = 0; id < body->flow_count; id++) {
        const Node *node = &body->nodes.at[id];
        if ((node->op == OP_CONST || (node->op == OP_UNKNOWN && node->imm)) &&
            only[node->dest] == NO_ID)
            has_changed |= thread_from(&t, id);
    }
    g_free(t.is_header);
    VEC_FREE(t.path);
    VEC_FREE(t.undo);
    return has_changed;
}

static NodeId add_landing(Body *body, NodeId branch, NodeId target)
{
    Node landing = node_new(OP_NOP);
    landing.next = target;
    return body_add(body, landing, body->origins.at[branch]);
}

/* The end of a loop of joins, or the way past a join, must be a node of its own, to say there that
 * the threads are gone. */
static void split_edges_near_joins(Body *body)
{
    bool joins = false;
    VEC_EACH (node, body->nodes)
        joins |= node->op == OP_SYNC && node->variant == SYNC_JOIN;
    for (NodeId id = 0, count = body->nodes.count; joins && id < count; id++) {
        Node branch = body->nodes.at[id];
        if (branch.op != OP_BRANCH)
            continue;
        branch.next = add_landing(body, id, branch.next);
        branch.other = add_landing(body, id, branch.other);
        body->nodes.at[id] = branch;
    }
}

void body_simplify(Body *body)
{
    enum { MAX_ROUNDS = 3 };
    renumber(body);
    bool may_improve = true;
    for (unsigned round = 0; may_improve && round < MAX_ROUNDS; round++) {
        NodeId *only = body_only_assignments(body);
        Known *known = g_new0(Known, body->var_count + 1);
        may_improve = fold_constants(body, only, known);
        bool has_changed = may_improve;
        if (!may_improve || round == MAX_ROUNDS - 1) {
            has_changed |= thread_jumps(body, only, known);
            split_edges_near_joins(body);
        }
        if (has_changed || body->nodes.count > body->flow_count)
            renumber(body);
        g_free(only);
        g_free(known);
    }
}
