#include "analyzer/mapping/values.h"

#include "alias/assignments.h"

/* Longer chains of address arithmetic count as unknown, and let their object escape. */
enum {
    LONGEST_CHAIN = 32
};

static const Node *definition_of(const Values *values, VarId var)
{
    if (var == NO_ID || values->definitions[var] == NO_ID)
        return NULL;
    return &values->function->nodes.at[values->definitions[var]];
}

/* Passes over copies. */
static const Node *source_of(const Values *values, VarId var)
{
    const Node *node = definition_of(values, var);
    for (int i = 0; node && node->op == OP_COPY && i < LONGEST_CHAIN; i++)
        node = definition_of(values, node->a);
    return node;
}

static bool derives_address(const Node *node)
{
    return node->op == OP_COPY || node->op == OP_MEMBER || node->op == OP_ARRAY ||
           node->op == OP_INDEX;
}

static bool add_offset(const Values *values, const Node *node, int64_t *offset)
{
    int64_t distance = node->op == OP_MEMBER ? node->imm : 0;
    if (node->op == OP_INDEX) {
        const Node *index = source_of(values, node->b);
        if (!index || index->op != OP_CONST ||
            __builtin_mul_overflow(index->imm, node->imm, &distance))
            return false;
    }
    return !__builtin_add_overflow(*offset, distance, offset);
}

Origin values_origin(const Values *values, VarId address)
{
    Origin origin = {.object = NO_ID, .is_exact = true};
    const Node *node = definition_of(values, address);
    for (int i = 0; node && derives_address(node) && i < LONGEST_CHAIN; i++) {
        origin.is_exact &= add_offset(values, node, &origin.offset);
        node = definition_of(values, node->a);
    }
    origin.base = node;
    if (node && node->op == OP_OBJECT)
        origin.object = node->detail;
    return origin;
}

FunctionId values_callee(const Values *values, const Node *call)
{
    const Node *node = source_of(values, call->a);
    return node && node->op == OP_FUNCTION ? node->detail : NO_ID;
}

bool node_is_access(const Node *node)
{
    return node->op == OP_LOAD || node->op == OP_STORE || node->op == OP_UPDATE ||
           node->op == OP_CAS;
}

NodeId values_first_escape(const Values *values, ObjectId object)
{
    return intmap_get(&values->escapes, object);
}

static void escape(Values *values, ObjectId object, NodeId n)
{
    if (object != NO_ID && values_first_escape(values, object) == NO_ID)
        *intmap_slot(&values->escapes, object) = n;
}

static void find_escapes(Values *values)
{
    const Function *function = values->function;
    for (NodeId n = 0; n < function->nodes.count; n++) {
        const Node *node = &function->nodes.at[n];
        if (node->op == OP_MOVE)
            continue;
        bool is_followed = (derives_address(node) || node->op == OP_OBJECT) &&
                           values_origin(values, node->dest).object != NO_ID;
        if (node->op == OP_OBJECT && !is_followed)
            escape(values, node->detail, n);
        if (!is_followed && !node_is_access(node))
            escape(values, values_origin(values, node->a).object, n);
        escape(values, values_origin(values, node->b).object, n);
        for (uint32_t i = 0; i < node->extra.count; i++)
            escape(values,
                   values_origin(values, function->operands.at[node->extra.first + i]).object, n);
    }
    escape(values, values_origin(values, function->result).object, function->nodes.count);
}

static bool feed(Values *values, VarId var)
{
    if (var == NO_ID || values->feeds[var])
        return false;
    values->feeds[var] = true;
    return true;
}

/* Other functions may do anything with arguments and results. */
static void find_feeds(Values *values)
{
    const Function *function = values->function;
    VEC_EACH (operand, function->operands)
        feed(values, *operand);
    feed(values, function->result);
    for (bool has_grown = true; has_grown;) {
        has_grown = false;
        for (NodeId n = function->nodes.count; n-- > 0;) {
            const Node *node = &function->nodes.at[n];
            if (node_is_access(node) || node->op == OP_BRANCH || node->op == OP_CALL ||
                (node->dest != NO_ID && values->feeds[node->dest])) {
                has_grown |= feed(values, node->a);
                has_grown |= feed(values, node->b);
            }
        }
    }
}

Values values_new(const Function *function)
{
    Values values = {
        .function = function,
        .definitions = function_only_assignments(function),
        .feeds = g_new0(bool, function->var_count + 1),
    };
    find_escapes(&values);
    find_feeds(&values);
    return values;
}

void values_clear(Values *values)
{
    g_free(values->definitions);
    g_free(values->feeds);
    intmap_clear(&values->escapes);
}
