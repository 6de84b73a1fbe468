#include "analyzer/explore/value.h"

enum { WINDOW = 32, PAGE = 4096 };

RunValue value_joined(RunValue a, RunValue b)
{
    a.taint |= b.taint;
    a.call = a.call ? a.call : b.call;
    if (!b.reads)
        return a;
    uint32_t newest = a.reads ? MAX(a.newest, b.newest) : b.newest;
    a.reads = value_reads_before(a, newest + 1) | value_reads_before(b, newest + 1);
    a.newest = (uint16_t)newest;
    return a;
}

uint32_t value_reads_before(RunValue value, uint32_t index)
{
    uint32_t age = index - 1 - value.newest;
    return age < WINDOW ? value.reads << age : 0;
}

/* Masking keeps an address, or keeps only its tag. */
static uint8_t taint_of_masking(uint64_t mask)
{
    if (address_bits(mask) < HEAP_ALIGNMENT)
        return 0;
    return address_bits(~mask) < PAGE ? TAINT_ADDRESS : TAINT_OUTSIDE;
}

/* What is computed from an address may depend on where the block happens to lie. */
static uint8_t taint_from_addresses(const Node *node, RunValue a, RunValue b)
{
    bool are_both = a.taint & b.taint & TAINT_ADDRESS;
    uint8_t between = !are_both || in_one_block(a.bits, b.bits) ? 0 : TAINT_OUTSIDE;
    switch (node->arith) {
    case ARITH_EQ:
    case ARITH_NE:
    case ARITH_NOT:
    case ARITH_TRUTH:
        return 0;
    case ARITH_LT:
    case ARITH_LE:
    case ARITH_DISTANCE:
        return between;
    case ARITH_SUB:
        return are_both ? between : a.taint & TAINT_ADDRESS ? TAINT_ADDRESS : TAINT_OUTSIDE;
    case ARITH_ADD:
    case ARITH_OR:
    case ARITH_XOR:
        return are_both ? TAINT_OUTSIDE : TAINT_ADDRESS;
    case ARITH_AND:
        return are_both ? TAINT_OUTSIDE
                        : taint_of_masking(a.taint & TAINT_ADDRESS ? b.bits : a.bits);
    case ARITH_SHR:
        return b.bits >= ADDRESS_BITS ? 0 : TAINT_OUTSIDE;
    case ARITH_CONVERT:
        return node->width == sizeof(uint64_t) ? TAINT_ADDRESS : TAINT_OUTSIDE;
    default:
        return TAINT_OUTSIDE;
    }
}

bool value_compute(const Node *node, RunValue a, RunValue b, RunValue *result)
{
    int64_t bits = 0;
    *result = value_joined(a, b);
    if (result->taint & TAINT_ADDRESS)
        result->taint =
            (uint8_t)(result->taint & ~TAINT_ADDRESS) | taint_from_addresses(node, a, b);
    if (node->arith == ARITH_OTHER || node->arith == ARITH_OPAQUE || node->width > sizeof bits)
        result->taint |= TAINT_LOST;
    bool is_defined = arith_evaluate(node, (int64_t)a.bits, (int64_t)b.bits, &bits);
    result->bits = (uint64_t)bits;
    if (!is_defined)
        result->taint |= TAINT_LOST;
    return is_defined || (node->arith != ARITH_DIV && node->arith != ARITH_REM) ||
           ((a.taint | b.taint) & TAINT_LOST);
}
