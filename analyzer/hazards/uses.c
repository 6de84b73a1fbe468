#include "analyzer/hazards/uses.h"

enum {
    MAX_VALUES = 200,
    MAX_DEPTH = 8,
    MAX_STEPS_TO_ABORT = 40,
    MAX_IDLE_NODES = 400,
    MAX_SOURCES = 24
};

static const Graph *users_of(Scope *scope)
{
    const Body *body = scope->body;
    if (scope->users.first)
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

static void note_user(Uses *uses, VarId var, NodeId id, IdVec *work)
{
    const Scope *scope = uses->read->scope;
    const Node *node = &scope->body->nodes.at[id];
    const Touch *touch = id < scope->body->flow_count ? touch_at(scope, id) : NULL;
    int64_t constant = 0;
    if (node->op == OP_BRANCH)
        note_branch(uses, id, work);

    if (node->op == OP_ARITH && arith_is(node, TRAIT_COMPARES) && node->b != NO_ID)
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

static bool comes_from(const Body *body, VarId value, VarId source, unsigned *steps)
{
    const Node *node = body_definition(body, value);
    if (value != NO_ID && body->number[value] == source)
        return true;
    if (!node || !node_is(node, TRAIT_INERT) || *steps == 0)
        return false;
    --*steps;
    VEC_EACH (operand, body_extra(body, node))
        if (*operand < value && comes_from(body, *operand, source, steps))
            return true;
    return comes_from(body, node->a, source, steps) || comes_from(body, node->b, source, steps);
}

bool value_comes_from(const Body *body, VarId value, VarId source)
{
    unsigned steps = MAX_STEPS_TO_ABORT;
    return source != NO_ID && comes_from(body, value, body->number[source], &steps);
}

typedef struct {
    uint64_t at[MAX_SOURCES];
    uint32_t count, steps;
    bool adds;
} Sources;

/* A source is named memory that was read, or a variable that no arithmetic made. */
static void add_sources(Sources *sources, const Scope *scope, VarId var)
{
    const Body *body = scope->body;
    const Node *node = body_definition(body, var);
    if (var == NO_ID || sources->count == MAX_SOURCES || sources->steps++ > MAX_VALUES ||
        (node && (node->op == OP_CONST || node->op == OP_OBJECT)))
        return;
    const Touch *read =
        node && node_is(node, TRAIT_READS) ? touch_at(scope, body->definition[var]) : NULL;
    if (!node || node->op == OP_PHI || !node_is(node, TRAIT_INERT))
        sources->at[sources->count++] = read ? key_of(1, read->read) : body->number[var];
    if (!node || !node_is(node, TRAIT_INERT))
        return;
    sources->adds |= node->op == OP_ARITH ? node->arith == ARITH_ADD || node->arith == ARITH_SUB
                                          : node_is(node, TRAIT_DERIVES) && node->op != OP_COPY &&
                                                node->op != OP_MEMBER;
    VEC_EACH (operand, body_extra(body, node))
        if (*operand < var)
            add_sources(sources, scope, *operand);
    add_sources(sources, scope, node->a);
    add_sources(sources, scope, node->b);
}

static bool has_source(const Sources *sources, uint64_t source)
{
    for (uint32_t i = 0; i < sources->count; i++)
        if (sources->at[i] == source)
            return true;
    return false;
}

bool store_advances(const Touch *store)
{
    Sources sources = {0};
    add_sources(&sources, store->scope, touch_node(store)->b);
    return sources.adds && has_source(&sources, key_of(1, store->written));
}

bool write_indexes(const Touch *write, const Touch *data)
{
    const Scope *scope = write->scope;
    const Node *node = touch_node(data);
    Sources value = {.at = {key_of(1, write->written)}, .count = 1}, place = {0};
    if (write->shape.kind == EVENT_STORE || write->is_cas)
        add_sources(&value, scope, touch_node(write)->b);
    add_sources(&place, scope, node->a);
    if (data->kind != TOUCH_ACCESS)
        VEC_EACH (argument, body_extra(scope->body, node))
            add_sources(&place, scope, *argument);
    for (uint32_t i = 0; i < value.count; i++)
        if (value.at[i] != write->origin && has_source(&place, value.at[i]))
            return true;
    return false;
}
