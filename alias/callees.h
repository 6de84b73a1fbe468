/* The functions that a call may reach when its pointer has lost its targets: those whose address is
 * taken, and whose type is the pointer's or is converted to it somewhere. */
#pragma once

#include "alias/library/code.h"

typedef struct {
    const Program *program;
    IntMap numbers; /* address of a FunctionType -> its node */
    Graph sources; /* type -> those converted to it. Each function is a node too, and comes first */
    VEC(bool *) fitting; /* for each type that has been asked about: the nodes that lead to it */
    bool *is_converted;  /* for each node */
} Callees;

Callees callees_new(const Program *program);
void callees_clear(Callees *callees);

bool callee_fits(Callees *callees, const Node *call, FunctionId id);
