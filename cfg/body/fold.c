#include "cfg/body/values.h"

static const Known unknown = {KNOWN_NOTHING, 0};

static Known exactly(int64_t value)
{
    return (Known){KNOWN_EXACTLY, value};
}

static bool is_zero(Known known)
{
    return known.knowledge == KNOWN_EXACTLY && known.value == 0;
}

static Known fold_arith(const Node *node, Known a, Known b)
{
    int64_t result = 0;
    bool is_unary = node->arith == ARITH_NOT || node->arith == ARITH_TRUTH;
    if (a.knowledge == KNOWN_NOTHING || (node->b != NO_ID && b.knowledge == KNOWN_NOTHING))
        return unknown;
    if (a.knowledge == KNOWN_EXACTLY && (node->b == NO_ID || b.knowledge == KNOWN_EXACTLY))
        return arith_evaluate(node, a.value, b.value, &result) ? exactly(result) : unknown;
    bool tests = is_unary || ((node->arith == ARITH_EQ || node->arith == ARITH_NE) &&
                              (is_zero(a) || is_zero(b)));
    return tests ? exactly(node->arith == ARITH_NE || node->arith == ARITH_TRUTH) : unknown;
}

Known fold(const Node *node, Known a, Known b)
{
    switch (node->op) {
    case OP_CONST:
        return exactly(node->imm);
    case OP_UNKNOWN:
        return (Known){node->imm ? KNOWN_NONZERO : KNOWN_NOTHING, 0};
    case OP_COPY:
        return a;
    case OP_ARITH:
        return fold_arith(node, a, b);
    default:
        return unknown;
    }
}

NodeId fold_branch(const Node *branch, Known condition)
{
    if (condition.knowledge == KNOWN_NOTHING)
        return NO_ID;
    return is_zero(condition) ? branch->other : branch->next;
}

void fold_into_constant(Node *node, int64_t value)
{
    Node constant = node_new(OP_CONST);
    constant.dest = node->dest;
    constant.next = node->next;
    constant.imm = value;
    *node = constant;
}

MemoryOrder body_order(const Body *body, const Node *node, const Access *access, bool has_failed)
{
    enum {
        ORDER_BITS = 0xffff /* x86 puts lock-elision flags above these */
    };
    MemoryOrder order = has_failed ? access->failure_order : access->order;
    Members orders = body_extra(body, node);
    int64_t value = 0;
    bool is_known = order == ORDER_DYNAMIC && has_failed < orders.count &&
                    body_constant(body, orders.at[has_failed], &value) &&
                    (value & ORDER_BITS) <= ORDER_SEQ_CST;
    return is_known ? (MemoryOrder)(value & ORDER_BITS) : order;
}
