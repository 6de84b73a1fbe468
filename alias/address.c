#include "alias/address.h"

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
    switch (node->op) {
    case OP_CONST:
    case OP_OBJECT:
    case OP_FUNCTION:
    case OP_MEMBER:
    case OP_ARRAY:
    case OP_INDEX:
        return true;
    case OP_ARITH: /* from ARITH_CONVERT on, only `imm` tells one operator from another */
        return node->arith < ARITH_CONVERT || (node->arith != ARITH_OPAQUE && node->imm != 0);
    default:
        return false;
    }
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
        Expression expression = {(uint32_t)(node->op | node->arith << 8 | node->width << 16),
                                 number_of(body, node->a), number_of(body, node->b),
                                 node->op == OP_LOAD || node->op == OP_MEMBER ? 0 : node->detail,
                                 node->imm};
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

static bool only_tests(const Body *body, const Node *node)
{
    int64_t other = 0;
    if (!node || node->op != OP_ARITH)
        return false;
    if (node->arith == ARITH_EQ || node->arith == ARITH_NE)
        return body_constant(body, node->b, &other) && other == 0;
    return node->arith == ARITH_NOT || node->arith == ARITH_TRUTH;
}

VarId value_tested(const Body *body, VarId condition, bool *is_true)
{
    for (const Node *node; only_tests(body, node = body_definition(body, condition));
         condition = node->a)
        *is_true ^= node->arith == ARITH_NOT || node->arith == ARITH_EQ;
    return number_of(body, condition);
}
