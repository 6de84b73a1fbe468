#include "analyzer/hazards/sources.h"

enum { MAX_SOURCES = 24, MAX_STEPS = 200, MAX_STEPS_TO_SOURCE = 40 };

uint32_t private_member(const Scope *scope, NodeId id, unsigned op)
{
    const Node *node = &scope->body->nodes.at[id];
    const Node *address =
        node->op == op && !touch_at(scope, id) ? body_definition(scope->body, node->a) : NULL;
    return address && address->op == OP_MEMBER ? address->detail : NO_ID;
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
    if (var == NO_ID || sources->count == MAX_SOURCES || sources->steps++ > MAX_STEPS ||
        (node && (node->op == OP_CONST || node->op == OP_OBJECT)))
        return;
    const Touch *read =
        node && node_is(node, TRAIT_READS) ? touch_at(scope, body->definition[var]) : NULL;
    if (!node || node->op == OP_PHI || !node_is(node, TRAIT_INERT))
        sources->at[sources->count++] = read ? key_of(1, read->read) : body->number[var];
    NodeId at = body->definition[var];
    uint32_t member = node ? private_member(scope, at, OP_LOAD) : NO_ID;
    for (NodeId id = at; member != NO_ID && id-- > at - MIN(at, MAX_LOCAL_NODES);)
        if (private_member(scope, id, OP_STORE) == member)
            add_sources(sources, scope, body->nodes.at[id].b);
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
    unsigned steps = MAX_STEPS_TO_SOURCE;
    return source != NO_ID && comes_from(body, value, body->number[source], &steps);
}

bool expects_constant(const Touch *cas)
{
    const Body *body = cas->scope->body;
    const Node *node = touch_node(cas);
    VarId expected = body_extra(body, node).at[node->extra.count - 1];
    const Node *phi = body_definition(body, value_unconverted(body, expected));
    int64_t constant = 0;
    if (!phi || phi->op != OP_PHI)
        return body_constant(body, expected, &constant);
    VEC_EACH (operand, body_extra(body, phi))
        if (!body_constant(body, *operand, &constant))
            return false;
    return true;
}
