#include "cfg/body/values.h"

enum {
    MAX_STEPS = 64,       /* of a chain of offsets; past that the base is just a value */
    MAX_OFFSET = 1 << 30, /* keeps sums and products of offsets far from overflow */
};

typedef struct {
    uint32_t operation;
    VarId a, b;
    uint32_t detail;
    int64_t imm;
} Expression;

static bool is_pure(const Node *node)
{
    return node_is(node, TRAIT_PURE) && (node->op != OP_ARITH || arith_is(node, TRAIT_PURE));
}

static VarId number_of(const Body *body, VarId var)
{
    return var == NO_ID ? NO_ID : body->number[var];
}

static NodeId anchor_of(const Body *body, VarId var)
{
    return var == NO_ID ? ENTRY_NODE : body->anchor[var];
}

void body_number_values(Body *body, const bool *is_stable)
{
    body->number = g_renew(VarId, body->number, body->var_count);
    body->anchor = g_renew(NodeId, body->anchor, body->var_count);
    for (VarId var = 0; var < body->var_count; var++) {
        const Node *node = body_definition(body, var);
        body->number[var] = var;
        body->anchor[var] = !node                ? ENTRY_NODE
                            : node->op == OP_PHI ? node->detail
                                                 : body->definition[var];
    }
    Interner expressions = {0};
    IdVec first_with = {0};
    for (NodeId id = 0; id < body->flow_count; id++) {
        const Node *node = &body->nodes.at[id];
        if (node->dest == NO_ID || !(is_pure(node) || (is_stable && is_stable[id])))
            continue;
        Expression expression = {
            (uint32_t)(node->op | node->arith << 8 | node->width << 16 | node->is_signed << 24),
            number_of(body, node->a), number_of(body, node->b),
            node->op == OP_LOAD || node->op == OP_MEMBER ? 0 : node->detail, node->imm};
        if (arith_is(node, TRAIT_COMMUTES) && expression.a > expression.b) {
            expression.a = expression.b;
            expression.b = number_of(body, node->a);
        }
        uint32_t known = intern(&expressions, &expression, sizeof expression);
        if (known >= first_with.count)
            VEC_PUSH(first_with, node->dest);
        body->number[node->dest] = first_with.at[known];
        body->anchor[node->dest] = MAX(anchor_of(body, node->a), anchor_of(body, node->b));
    }
    interner_clear(&expressions);
    VEC_FREE(first_with);
}

static bool is_small(int64_t value)
{
    return value > -MAX_OFFSET && value < MAX_OFFSET;
}

bool constant_step(const Body *body, const Node *node, int64_t *step)
{
    int64_t index = 0;
    if (node->op == OP_ARRAY || node->op == OP_MEMBER)
        *step = node->op == OP_ARRAY ? 0 : node->imm;
    else if (node->op == OP_INDEX && body_constant(body, node->b, &index) && is_small(index) &&
             is_small(node->imm))
        *step = index * node->imm;
    else
        return false;
    return is_small(*step);
}

Address address_of(const Body *body, VarId pointer)
{
    int64_t offset = 0;
    for (unsigned steps = 0; steps < MAX_STEPS; steps++) {
        const Node *node = body_definition(body, pointer);
        int64_t step = 0;
        if (!node || !constant_step(body, node, &step))
            break;
        offset += step;
        pointer = node->a;
    }
    return (Address){number_of(body, pointer), offset};
}

bool address_as_element(const Body *body, Address address, Element *element)
{
    const Node *node = body_definition(body, address.base);
    if (!node || node->op != OP_INDEX)
        return false;
    const Node *array = body_definition(body, node->a);
    *element = (Element){address_of(body, node->a), value_unconverted(body, node->b), node->imm,
                         address.offset, array && array->op == OP_ARRAY ? array->imm : -1};
    return true;
}

VarId address_root(const Body *body, VarId pointer)
{
    Address address = address_of(body, pointer);
    Element element;
    for (unsigned depth = 0;
         depth < MAX_ADDRESS_NESTING && address_as_element(body, address, &element); depth++)
        address = element.array;
    return address.base;
}

bool access_extent(const Body *body, const Node *node, VarId base, int64_t *offset, int64_t *width)
{
    Address address = address_of(body, node->a);
    const Node *array = body_definition(body, node->a);
    *width = node->imm > 0 ? node->imm : array && array->op == OP_ARRAY ? array->imm : -1;
    Element element;
    for (unsigned depth = 0; depth < MAX_ADDRESS_NESTING && address.base != base &&
                             address_as_element(body, address, &element);
         depth++) {
        address = element.array;
        *width = element.extent;
    }
    *offset = address.offset;
    return address.base == base && *width >= 0;
}

bool access_lies_within(const Body *body, const Node *node, VarId base, int64_t size)
{
    int64_t offset = 0;
    int64_t width = 0;
    return access_extent(body, node, base, &offset, &width) && width > 0 && offset >= 0 &&
           offset + width <= size;
}

VarId value_unconverted(const Body *body, VarId var)
{
    const Node *node = body_definition(body, var);
    while (node && node->op == OP_ARITH && node->arith == ARITH_CONVERT && node->width >= 4) {
        var = node->a;
        node = body_definition(body, var);
    }
    return number_of(body, var);
}

/* The operand of `!a`, `a == 0`, `0 != a` and the like; NO_ID if the node is no such test. */
static VarId subject_of_test(const Body *body, const Node *node)
{
    int64_t zero = 1;
    if (!node || node->op != OP_ARITH)
        return NO_ID;
    if (node->arith == ARITH_NOT || node->arith == ARITH_TRUTH)
        return node->a;
    if (node->arith != ARITH_EQ && node->arith != ARITH_NE)
        return NO_ID;
    if (body_constant(body, node->b, &zero) && zero == 0)
        return node->a;
    return body_constant(body, node->a, &zero) && zero == 0 ? node->b : NO_ID;
}

VarId value_tested(const Body *body, VarId condition, bool *is_true)
{
    for (;;) {
        const Node *node = body_definition(body, condition);
        if (subject_of_test(body, node) == NO_ID)
            return number_of(body, condition);
        *is_true ^= node->arith == ARITH_NOT || node->arith == ARITH_EQ;
        condition = subject_of_test(body, node);
    }
}

static void push_operands(const Body *body, const Node *node, IdVec *work)
{
    VEC_PUSH(*work, node->a);
    VEC_PUSH(*work, node->b);
    VEC_EACH (operand, body_extra(body, node))
        VEC_PUSH(*work, *operand);
}

bool *body_used_values(const Body *body, const Node *spared)
{
    bool *is_used = g_new0(bool, body->var_count + 1);
    IdVec work = {0};
    VEC_PUSH(work, body->result);
    VEC_EACH (node, body->nodes)
        if (!node_is(node, TRAIT_INERT) && node != spared)
            push_operands(body, node, &work);
    while (work.count > 0) {
        VarId var = VEC_POP(work);
        if (var == NO_ID || is_used[var])
            continue;
        is_used[var] = true;
        if (body_definition(body, var))
            push_operands(body, body_definition(body, var), &work);
    }
    VEC_FREE(work);
    return is_used;
}
