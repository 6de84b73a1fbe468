#include "alias/fold.h"

#include "alias/body.h"

static const Known unknown = {KNOWN_NOTHING, 0};

static Known exactly(int64_t value)
{
    return (Known){KNOWN_EXACTLY, value};
}

/* The IR does not say whether a result is signed, so keep only values that mean the same either
 * way. */
static Known if_it_fits(int64_t value, uint8_t width)
{
    bool fits = value >= 0 && width > 0 && (width >= 8 || value < INT64_C(1) << (8 * width - 1));
    return fits ? exactly(value) : unknown;
}

static Known fold_binary(const Node *node, int64_t a, int64_t b)
{
    bool is_small = a >= 0 && b >= 0 && a <= INT32_MAX && b <= INT32_MAX;
    /* -1 and 0xffffffff may be one value. */
    bool compares = (a < 0) == (b < 0) || (a <= INT8_MAX && b <= INT8_MAX);
    switch (node->arith) {
    case ARITH_ADD:
        return is_small ? if_it_fits(a + b, node->width) : unknown;
    case ARITH_SUB:
        return is_small ? if_it_fits(a - b, node->width) : unknown;
    case ARITH_MUL:
        return is_small ? if_it_fits(a * b, node->width) : unknown;
    case ARITH_AND:
        return is_small ? exactly(a & b) : unknown;
    case ARITH_OR:
        return is_small ? exactly(a | b) : unknown;
    case ARITH_EQ:
        return compares ? exactly(a == b) : unknown;
    case ARITH_NE:
        return compares ? exactly(a != b) : unknown;
    case ARITH_LT:
        return compares ? exactly(a < b) : unknown;
    case ARITH_LE:
        return compares ? exactly(a <= b) : unknown;
    case ARITH_BELOW:
        return is_small ? exactly(a < b) : unknown;
    case ARITH_BELOW_EQ:
        return is_small ? exactly(a <= b) : unknown;
    default:
        return unknown;
    }
}

static bool is_zero(Known known)
{
    return known.knowledge == KNOWN_EXACTLY && known.value == 0;
}

static Known fold_arith(const Node *node, Known a, Known b)
{
    if (a.knowledge == KNOWN_NOTHING)
        return unknown;
    if (node->arith == ARITH_NOT || node->arith == ARITH_TRUTH)
        return exactly(is_zero(a) == (node->arith == ARITH_NOT));
    if (node->arith == ARITH_CONVERT)
        return a.knowledge == KNOWN_EXACTLY ? if_it_fits(a.value, node->width) : unknown;
    if (b.knowledge == KNOWN_NOTHING)
        return unknown;
    if (a.knowledge == KNOWN_EXACTLY && b.knowledge == KNOWN_EXACTLY)
        return fold_binary(node, a.value, b.value);
    if ((node->arith == ARITH_EQ || node->arith == ARITH_NE) && (is_zero(a) || is_zero(b)))
        return exactly(node->arith == ARITH_NE);
    return unknown;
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
