/* Integer arithmetic on constants, where the answer does not depend on a type that the IR lacks. */
#ifndef PICKET_ALIAS_FOLD_H
#define PICKET_ALIAS_FOLD_H

#include "cfg/ir.h"

typedef enum {
    KNOWN_NOTHING,
    KNOWN_NONZERO,
    KNOWN_EXACTLY,
} Knowledge;

typedef struct {
    Knowledge knowledge;
    int64_t value;
} Known;

/* What is known of the node's result, given its operands. */
Known fold(const Node *node, Known a, Known b);

/* Where a branch on `condition` goes; NO_ID if either way. */
NodeId fold_branch(const Node *branch, Known condition);

/* Turns the node into a constant, keeping its place in the graph. */
void fold_into_constant(Node *node, int64_t value);

#endif
