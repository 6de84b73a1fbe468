#include "cfg/ops.h"

const OpInfo op_infos[] = {
    [OP_NOP] = {"nop", NEVER, NEVER, NEVER, NEVER, IN_NOTHING, TRAIT_INERT},
    [OP_CONST] = {"const", ALWAYS, NEVER, NEVER, NEVER, IN_NOTHING, TRAIT_INERT | TRAIT_PURE},
    [OP_UNKNOWN] = {"unknown", ALWAYS, NEVER, NEVER, NEVER, IN_NOTHING, TRAIT_INERT},
    [OP_COPY] = {"copy", ALWAYS, ALWAYS, NEVER, NEVER, IN_NOTHING, TRAIT_INERT},
    [OP_ARITH] = {"arith", ALWAYS, MAYBE, MAYBE, NEVER, IN_NOTHING, TRAIT_INERT | TRAIT_PURE},
    [OP_OBJECT] = {"object", ALWAYS, NEVER, NEVER, NEVER, IN_OBJECTS, TRAIT_INERT | TRAIT_PURE},
    [OP_FUNCTION] = {"function", ALWAYS, NEVER, NEVER, NEVER, IN_FUNCTIONS,
                     TRAIT_INERT | TRAIT_PURE},
    [OP_MEMBER] = {"member", ALWAYS, ALWAYS, NEVER, NEVER, IN_MEMBERS,
                   TRAIT_INERT | TRAIT_PURE | TRAIT_DERIVES},
    [OP_ARRAY] = {"array", ALWAYS, ALWAYS, NEVER, NEVER, IN_NOTHING,
                  TRAIT_INERT | TRAIT_PURE | TRAIT_DERIVES},
    [OP_INDEX] = {"index", ALWAYS, ALWAYS, ALWAYS, NEVER, IN_NOTHING,
                  TRAIT_INERT | TRAIT_PURE | TRAIT_DERIVES},
    [OP_LOAD] = {"load", MAYBE, MAYBE, NEVER, NEVER, IN_ACCESSES, TRAIT_READS},
    [OP_STORE] = {"store", NEVER, MAYBE, MAYBE, NEVER, IN_ACCESSES, TRAIT_WRITES},
    [OP_UPDATE] = {"update", MAYBE, MAYBE, MAYBE, NEVER, IN_ACCESSES, TRAIT_READS | TRAIT_WRITES},
    [OP_CAS] = {"cas", MAYBE, ALWAYS, MAYBE, ALWAYS, IN_ACCESSES, TRAIT_READS | TRAIT_WRITES},
    [OP_FENCE] = {"fence", NEVER, NEVER, NEVER, NEVER, IN_ACCESSES, 0},
    [OP_MOVE] = {"move", NEVER, MAYBE, MAYBE, NEVER, IN_NOTHING, 0},
    [OP_CALL] = {"call", MAYBE, MAYBE, NEVER, NEVER, IN_CALLS, 0},
    [OP_BRANCH] = {"branch", NEVER, ALWAYS, NEVER, ALWAYS, IN_NOTHING, 0},
    [OP_CHOICE] = {"choice", NEVER, NEVER, NEVER, ALWAYS, IN_NOTHING, 0},
    [OP_SITE] = {"site", NEVER, NEVER, NEVER, NEVER, IN_SITES, TRAIT_INERT},
    [OP_PHI] = {"phi", ALWAYS, NEVER, NEVER, NEVER, IN_NOTHING, TRAIT_INERT | TRAIT_BODY_ONLY},
    [OP_INSIDE] = {"inside", ALWAYS, MAYBE, NEVER, NEVER, IN_NOTHING,
                   TRAIT_DERIVES | TRAIT_BODY_ONLY},
    [OP_ALLOCATE] = {"allocate", ALWAYS, MAYBE, MAYBE, NEVER, IN_OBJECTS, TRAIT_BODY_ONLY},
    [OP_SYNC] = {"sync", NEVER, MAYBE, NEVER, NEVER, IN_ACCESSES, TRAIT_BODY_ONLY},
    [OP_SPAWN] = {"spawn", MAYBE, MAYBE, MAYBE, NEVER, IN_ACCESSES, TRAIT_BODY_ONLY},
    [OP_NAME] = {"name", NEVER, MAYBE, NEVER, NEVER, IN_NOTHING, TRAIT_INERT | TRAIT_BODY_ONLY},
    [OP_ASSUME] = {"assume", NEVER, NEVER, NEVER, NEVER, IN_NOTHING, TRAIT_BODY_ONLY},
    [OP_SYSTEM_CALL] = {"system_call", MAYBE, MAYBE, NEVER, NEVER, IN_CALLS, TRAIT_BODY_ONLY},
    [OP_PAUSE] = {"pause", NEVER, NEVER, NEVER, NEVER, IN_NOTHING, TRAIT_BODY_ONLY},
    [OP_FORKED] = {"forked", MAYBE, NEVER, NEVER, NEVER, IN_NOTHING, TRAIT_BODY_ONLY},
    [OP_USE] = {"use", NEVER, MAYBE, NEVER, NEVER, IN_NOTHING, TRAIT_BODY_ONLY},
    [OP_LOCK_KIND] = {"lock_kind", MAYBE, MAYBE, NEVER, NEVER, IN_NOTHING, TRAIT_BODY_ONLY},
};

const OpInfo arith_infos[] = {
    [ARITH_NONE] = {"none", .traits = TRAIT_KEEPS_POINTERS},
    [ARITH_ADD] = {"add", .traits = TRAIT_PURE | TRAIT_KEEPS_POINTERS | TRAIT_COMMUTES},
    [ARITH_SUB] = {"sub", .traits = TRAIT_PURE | TRAIT_KEEPS_POINTERS},
    [ARITH_MUL] = {"mul", .traits = TRAIT_PURE | TRAIT_KEEPS_POINTERS | TRAIT_COMMUTES},
    [ARITH_DIV] = {"div", .traits = TRAIT_PURE | TRAIT_KEEPS_POINTERS},
    [ARITH_REM] = {"rem", .traits = TRAIT_PURE | TRAIT_KEEPS_POINTERS},
    [ARITH_AND] = {"and", .traits = TRAIT_PURE | TRAIT_KEEPS_POINTERS | TRAIT_COMMUTES},
    [ARITH_OR] = {"or", .traits = TRAIT_PURE | TRAIT_KEEPS_POINTERS | TRAIT_COMMUTES},
    [ARITH_XOR] = {"xor", .traits = TRAIT_PURE | TRAIT_KEEPS_POINTERS | TRAIT_COMMUTES},
    [ARITH_NAND] = {"nand", .traits = TRAIT_PURE | TRAIT_KEEPS_POINTERS | TRAIT_COMMUTES},
    [ARITH_SHL] = {"shl", .traits = TRAIT_PURE | TRAIT_KEEPS_POINTERS},
    [ARITH_SHR] = {"shr", .traits = TRAIT_PURE | TRAIT_KEEPS_POINTERS},
    [ARITH_MIN] = {"min", .traits = TRAIT_PURE | TRAIT_KEEPS_POINTERS | TRAIT_COMMUTES},
    [ARITH_MAX] = {"max", .traits = TRAIT_PURE | TRAIT_KEEPS_POINTERS | TRAIT_COMMUTES},
    [ARITH_EQ] = {"eq", .traits = TRAIT_PURE | TRAIT_COMPARES | TRAIT_COMMUTES},
    [ARITH_NE] = {"ne", .traits = TRAIT_PURE | TRAIT_COMPARES | TRAIT_COMMUTES},
    [ARITH_LT] = {"lt", .traits = TRAIT_PURE | TRAIT_COMPARES},
    [ARITH_LE] = {"le", .traits = TRAIT_PURE | TRAIT_COMPARES},
    [ARITH_NOT] = {"not", .traits = TRAIT_PURE | TRAIT_COMPARES},
    [ARITH_TRUTH] = {"truth", .traits = TRAIT_PURE | TRAIT_COMPARES},
    [ARITH_CONVERT] = {"convert", .traits = TRAIT_PURE | TRAIT_KEEPS_POINTERS},
    [ARITH_DISTANCE] = {"distance", .traits = TRAIT_PURE | TRAIT_KEEPS_POINTERS},
    [ARITH_EXTRACT] = {"extract", .traits = TRAIT_PURE | TRAIT_KEEPS_POINTERS},
    [ARITH_INSERT] = {"insert", .traits = TRAIT_PURE | TRAIT_KEEPS_POINTERS},
    [ARITH_OTHER] = {"other", .traits = TRAIT_KEEPS_POINTERS},
    [ARITH_OPAQUE] = {"opaque", .traits = 0},
};

static int64_t low_bits(uint64_t value, unsigned bits, bool is_signed)
{
    unsigned spare = 64 - CLAMP(bits, 1, 64);
    return is_signed ? (int64_t)(value << spare) >> spare : (int64_t)(value << spare >> spare);
}

int64_t value_narrowed(int64_t value, unsigned width, bool is_signed)
{
    return low_bits((uint64_t)value, 8 * width, is_signed);
}

static bool is_defined(const Node *node, int64_t a, int64_t b)
{
    if (node->arith == ARITH_DIV || node->arith == ARITH_REM)
        return b != 0 && !(node->is_signed && a == INT64_MIN && b == -1);
    if (node->arith == ARITH_SHL || node->arith == ARITH_SHR)
        return b >= 0 && b < 8 * (int64_t)node->width;
    return arith_is(node, TRAIT_PURE) && node->width > 0;
}

static uint64_t computed(const Node *node, int64_t a, int64_t b)
{
    uint64_t x = (uint64_t)a, y = (uint64_t)b;
    bool is_less = node->is_signed ? a < b : x < y;
    switch ((Arith)node->arith) {
    case ARITH_ADD:
        return x + y;
    case ARITH_SUB:
        return x - y;
    case ARITH_MUL:
        return x * y;
    case ARITH_DIV:
        return node->is_signed ? (uint64_t)(a / b) : x / y;
    case ARITH_REM:
        return node->is_signed ? (uint64_t)(a % b) : x % y;
    case ARITH_AND:
        return x & y;
    case ARITH_OR:
        return x | y;
    case ARITH_XOR:
        return x ^ y;
    case ARITH_NAND:
        return ~(x & y);
    case ARITH_SHL:
        return x << y;
    case ARITH_SHR:
        return node->is_signed ? (uint64_t)(a >> y) : x >> y;
    case ARITH_MIN:
        return is_less ? x : y;
    case ARITH_MAX:
        return is_less ? y : x;
    case ARITH_EQ:
        return x == y;
    case ARITH_NE:
        return x != y;
    case ARITH_LT:
        return is_less;
    case ARITH_LE:
        return is_less || x == y;
    case ARITH_NOT:
        return x == 0;
    case ARITH_TRUTH:
        return x != 0;
    case ARITH_DISTANCE:
        return (uint64_t)((int64_t)(x - y) / node->imm);
    case ARITH_EXTRACT:
        return (uint64_t)low_bits(x >> node->imm, node->detail, node->is_signed);
    case ARITH_INSERT:
        return x ^ (uint64_t)low_bits((x >> node->imm) ^ y, node->detail, false) << node->imm;
    default:
        return x;
    }
}

bool arith_evaluate(const Node *node, int64_t a, int64_t b, int64_t *result)
{
    bool reads_whole = node->arith == ARITH_EXTRACT || node->arith == ARITH_INSERT ||
                       node->arith == ARITH_NOT || node->arith == ARITH_TRUTH;
    a = reads_whole ? a : value_narrowed(a, node->width, node->is_signed);
    b = reads_whole ? b : value_narrowed(b, node->width, node->is_signed);
    if (node->width > sizeof a || !is_defined(node, a, b))
        return false;
    *result = value_narrowed((int64_t)computed(node, a, b), node->width, node->is_signed);
    return true;
}
