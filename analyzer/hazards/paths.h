/* Which ways through a scope are real, and which of its nodes a read decides on.
 *
 *     ok = flag ? 1 : 0; if (ok) use(data);     the way from `0` does not lead to `use`
 *     if (flag) count++; use(data);             `use` runs whatever the flag says */
#pragma once

#include "analyzer/hazards/uses.h"

enum { MAX_PATH_FACTS = 2 };

/* What one way knows of a few variables. A zeroed one knows nothing. Facts last only until the next
 * join, where its phis take them over, so that there are never many ways to one node. */
typedef struct {
    struct {
        VarId var;
        Known known;
    } at[MAX_PATH_FACTS];
} PathFacts;

/* False if the branch cannot go that way; else adds what is learnt if it does. */
bool path_branches(PathFacts *facts, const Body *body, NodeId branch, bool is_taken);
void path_moves(PathFacts *facts, Scope *scope, NodeId from, NodeId to);
uint32_t path_hash(const PathFacts *facts);

/* For `count` nodes from the read on: whether one of its branches leads there on only one side.
 * Free with g_free. */
bool *decided_nodes(const Uses *uses, uint32_t count);
