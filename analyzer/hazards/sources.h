/* Where a value that is written comes from. */
#pragma once

#include "analyzer/hazards/scopes.h"

enum { MAX_LOCAL_NODES = 400 /* between a store to a local record and a load of it */ };

/* Whether `value` is computed from `source`, within a few steps. */
bool value_comes_from(const Body *body, VarId value, VarId source);
/* Whether the store writes what a load of the same memory gave, moved up or down. */
bool store_advances(const Touch *store);
/* Whether what is written to the flag and the place of the data are computed from the same thing,
 * as in `slot[n] = x; count = n + 1`. */
bool write_indexes(const Touch *write, const Touch *data);
/* Whether a compare-exchange expects a certain state, not just what was last read. */
bool expects_constant(const Touch *cas);
/* The member of a local record that the node accesses, or NO_ID. Such records are copied whole, so
 * a value is followed by member, not by place. */
uint32_t private_member(const Scope *scope, NodeId id, unsigned op);
