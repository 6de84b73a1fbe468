#include "analyzer/hazards/uses.h"

enum { MAX_VALUES = 200, MAX_DEPTH = 8, MAX_STEPS_TO_ABORT = 40, MAX_IDLE_NODES = 400 };

static const Graph *users_of(Scope *scope)
{
    const Body *body = scope->body;
    if (!g_once_init_enter(&scope->has_users))
        return &scope->users;
    EdgeVec edges = {0};
    for (NodeId id = 0; id < body->nodes.count; id++) {
        const Node *node = &body->nodes.at[id];
        VarId operands[] = {node->a, node->b};
        for (size_t i = 0; i < G_N_ELEMENTS(operands); i++)
            if (operands[i] != NO_ID)
                edges_add(&edges, operands[i], id);
        VEC_EACH (operand, body_extra(body, node))
            if (*operand != NO_ID)
                edges_add(&edges, *operand, id);
    }
    scope->users = graph_take(body->var_count, &edges);
    g_once_init_leave(&scope->has_users, true);
    return &scope->users;
}

bool path_aborts(const Body *body, NodeId id)
{
    for (unsigned steps = 0;
         steps < MAX_STEPS_TO_ABORT && id != NO_ID && body->nodes.at[id].other == NO_ID; steps++) {
        if (body->nodes.at[id].next == NO_ID)
            return id != body->exit;
        id = body->nodes.at[id].next;
    }
    return false;
}

bool loop_is_idle(const Scope *scope, LoopId loop)
{
    const Body *body = scope->body;
    NodeId header = body->loops.at[loop].header;
    Members latches = graph_next(&body->predecessors, header);
    NodeId last = latches.at[latches.count - 1];
    if (last - header > MAX_IDLE_NODES)
        return false;
    for (NodeId id = header; id <= last; id++) {
        const Touch *touch = touch_at(scope, id);
        const Node *node = &body->nodes.at[id];
        if (!body_in_loop(body, id, loop))
            continue;
        bool is_plain = node_makes_access(node) && !(touch && touch->is_marked);
        if (is_plain && (node->op != OP_LOAD || body_in_loop(body, body->anchor[node->a], loop)))
            return false;
        if (touch && touch->kind != TOUCH_PAUSE && touch->kind != TOUCH_FENCE &&
            (touch->kind != TOUCH_ACCESS || touch->shape.kind == EVENT_STORE))
            return false;
    }
    return true;
}

/* A choice among constants by a branch carries the branch's condition on. */
static void add_chosen_constants(Uses *uses, NodeId branch, IdVec *work)
{
    const Body *body = uses->read->scope->body;
    for (NodeId id = body->flow_count; id < body->nodes.count; id++) {
        const Node *phi = &body->nodes.at[id];
        int64_t constant = 0;
        bool is_chosen =
            body->dominator[phi->detail] == branch && phi->detail - branch < MAX_STEPS_TO_ABORT;
        VEC_EACH (operand, body_extra(body, phi))
            is_chosen = is_chosen && body_constant(body, *operand, &constant);
        if (is_chosen && intmap_add(&uses->values, phi->dest))
            VEC_PUSH(*work, phi->dest);
    }
}

static void note_branch(Uses *uses, NodeId id, IdVec *work)
{
    const Scope *scope = uses->read->scope;
    const Body *body = scope->body;
    const Node *branch = &body->nodes.at[id];
    if (path_aborts(body, branch->next) || path_aborts(body, branch->other))
        return;
    VEC_PUSH(uses->branches, id);
    add_chosen_constants(uses, id, work);
    LoopId loop = body->loop[uses->read->node];
    uses->waits |=
        loop != NO_ID &&
        body_in_loop(body, branch->next, loop) != body_in_loop(body, branch->other, loop) &&
        loop_is_idle(scope, loop);
}

static void add_private_loads(Uses *uses, NodeId store, IdVec *work)
{
    const Scope *scope = uses->read->scope;
    uint32_t member = private_member(scope, store, OP_STORE);
    for (NodeId id = store;
         member != NO_ID && id < MIN(scope->body->flow_count, store + MAX_LOCAL_NODES); id++) {
        VarId loaded = scope->body->nodes.at[id].dest;
        if (private_member(scope, id, OP_LOAD) == member && loaded != NO_ID &&
            intmap_add(&uses->values, loaded))
            VEC_PUSH(*work, loaded);
    }
}

static void note_user(Uses *uses, VarId var, NodeId id, IdVec *work)
{
    const Scope *scope = uses->read->scope;
    const Node *node = &scope->body->nodes.at[id];
    const Touch *touch = id < scope->body->flow_count ? touch_at(scope, id) : NULL;
    int64_t constant = 0;
    if (node->op == OP_BRANCH)
        note_branch(uses, id, work);
    if (node->op == OP_STORE && node->b == var)
        add_private_loads(uses, id, work);

    if (node->op == OP_ARITH && (arith_is(node, TRAIT_COMPARES) || node->arith == ARITH_SUB) &&
        node->b != NO_ID)
        uses->is_compared |=
            !body_constant(scope->body, node->a == var ? node->b : node->a, &constant);
    uses->is_bounded |=
        node->op == OP_ARITH &&
        (node->arith == ARITH_LT || node->arith == ARITH_LE || node->arith == ARITH_OPAQUE);
    if (node_is(node, TRAIT_INERT) && node->dest != NO_ID && intmap_add(&uses->values, node->dest))
        VEC_PUSH(*work, node->dest);
    if (touch && ((touch->kind == TOUCH_ACCESS && node->a == var) ||
                  (touch->kind == TOUCH_BUFFERS && uses_have(uses, touch->origin)))) {
        uses->is_address = true;
        uses->is_pointer |= uses_have(uses, touch->origin);
    }
    if (touch && touch->is_cas && touch->read == uses->read->read && node->a != var &&
        node->b != var)
        uses->is_expected = true;
    if (node->op == OP_LOAD && node->a == var && node->dest != NO_ID)
        intmap_add(&uses->behind, node->dest);
}

Uses uses_of(const Touch *read)
{
    Uses uses = {.read = read};
    const Body *body = read->scope->body;
    VarId value = touch_node(read)->dest;
    IdVec work = {0};
    if (value != NO_ID && intmap_add(&uses.values, value))
        VEC_PUSH(work, value);
    while (work.count > 0 && uses.values.count < MAX_VALUES) {
        VarId var = VEC_POP(work);
        VEC_EACH (user, graph_next(users_of(read->scope), var))
            note_user(&uses, var, *user, &work);
    }
    ids_sort_unique(&uses.branches);
    uses.is_returned = read->scope->is_open && uses_have(&uses, body->result);
    VEC_FREE(work);
    return uses;
}

void uses_clear(Uses *uses)
{
    intmap_clear(&uses->values);
    intmap_clear(&uses->behind);
    VEC_FREE(uses->branches);
}

static bool evaluate(const Uses *uses, VarId var, int64_t read, int64_t *value, unsigned depth)
{
    const Body *body = uses->read->scope->body;
    const Node *node = body_definition(body, var);
    int64_t a = 0, b = 0;
    *value = read;
    if (node == touch_node(uses->read) || body_constant(body, var, value))
        return true;
    return node && node->op == OP_ARITH && depth < MAX_DEPTH &&
           evaluate(uses, node->a, read, &a, depth + 1) &&
           (node->b == NO_ID || evaluate(uses, node->b, read, &b, depth + 1)) &&
           arith_evaluate(node, a, b, value);
}

bool uses_decide(const Uses *uses, NodeId branch, int64_t value, bool *is_taken)
{
    int64_t condition = 0;
    bool is_known =
        evaluate(uses, uses->read->scope->body->nodes.at[branch].a, value, &condition, 0);
    *is_taken = condition != 0;
    return is_known;
}
