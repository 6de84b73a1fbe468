/* What each operation is like. Passes ask these tables, never the order of the enumerators. */
#pragma once

#include "cfg/ir.h"

typedef enum {
    NEVER,
    MAYBE,
    ALWAYS,
} Presence;

/* The table of the program that a node's `detail` is an index in. */
typedef enum {
    IN_NOTHING,
    IN_OBJECTS,
    IN_FUNCTIONS,
    IN_MEMBERS,
    IN_ACCESSES,
    IN_CALLS,
    IN_SITES,
} DetailTable;

typedef enum {
    TRAIT_INERT = 1,   /* does nothing but give a value, if that */
    TRAIT_PURE = 2,    /* equal operands give equal results */
    TRAIT_DERIVES = 4, /* dest points into the object that a points into */
    TRAIT_READS = 8,
    TRAIT_WRITES = 16,
    TRAIT_BODY_ONLY = 32,
    TRAIT_COMPARES = 64, /* gives 0 or 1 */
    TRAIT_KEEPS_POINTERS = 128,
    TRAIT_COMMUTES = 256,
} Trait;

typedef struct {
    const char *name;
    Presence dest, a, b, other;
    DetailTable detail;
    unsigned traits;
} OpInfo;

extern const OpInfo op_infos[OP_LOCK_KIND + 1];
extern const OpInfo arith_infos[ARITH_OPAQUE + 1]; /* only names and traits */

/* Whether it has any of the traits. */
static inline bool node_is(const Node *node, unsigned traits)
{
    return op_infos[node->op].traits & traits;
}
static inline bool arith_is(const Node *node, unsigned traits)
{
    return arith_infos[node->arith].traits & traits;
}

/* The value as an integer of `width` bytes. */
int64_t value_narrowed(int64_t value, unsigned width, bool is_signed);
/* The result of the node's `arith`; false if C does not define it, or we cannot tell. */
bool arith_evaluate(const Node *node, int64_t a, int64_t b, int64_t *result);
