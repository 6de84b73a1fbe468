/* A function as the analysis uses it: helpers inlined, library calls replaced by what they do,
 * nodes numbered in reverse postorder, and each variable assigned once.
 *
 * The numbering means that only an edge to a node with a number no higher can close a loop. */
#pragma once

#include "base/graph.h"
#include "cfg/program.h"

/* A body has no OP_CAS: it is a choice between an OP_UPDATE and an OP_LOAD. A load or store whose
 * `detail` is NO_ID moves pointers and is no access. In every load, store, update and move, imm is
 * the size. Apart from an OP_SYNC, a node's `variant` is one of these, or 0. */
enum {
    LOAD_OF_FAILED_CAS = 1,
    UPDATE_OF_CAS,
    UNKNOWN_RESULT,  /* an OP_UNKNOWN that a call gives */
    SMALL_LOCAL,     /* an OP_OBJECT on the stack, of `width` bytes */
    CALL_ONLY_BINDS, /* hands a callback its argument now, to be run later */
};

typedef enum {
    SYNC_LOCK,
    SYNC_LOCK_SHARED,
    SYNC_UNLOCK,
    SYNC_WAIT,
    SYNC_POST,
    SYNC_BARRIER,
    SYNC_START,
    SYNC_EXIT, /* a is NO_ID: the thread is whichever runs this */
    SYNC_JOIN,
    SYNC_CANCEL,
} Sync;

/* The `imm` of an OP_SYNC. */
typedef enum {
    SYNC_BY_UPDATE,
    SYNC_BY_LOAD,      /* a once that has already run, which is no fence on x86 */
    SYNC_BY_STORE,     /* nor is a spin lock's release */
    SYNC_BY_COUNTING,  /* on a mutex that may be held already: then it only counts */
    SYNC_BY_KERNEL,    /* links two threads, but promises no order to other accesses */
    SYNC_BY_USER_CODE, /* says only that a declared lock is held */
} SyncMeans;

typedef uint32_t BodyId; /* a FunctionId, or past those a body that we made up */

typedef uint32_t CopyId; /* in Inlining.copies */
typedef uint32_t LoopId; /* in Body.loops */

typedef struct {
    NodeId header;
    LoopId parent;
    uint32_t depth; /* 1 for an outermost loop */
} Loop;

typedef struct {
    const char *name;
    BodyId id;
    VEC(Node) nodes; /* the graph, then the phis, whose `detail` is the node where paths join */
    IdVec origins;   /* for each node of the graph, the copy of a function that it is part of, or
                        NO_ID */
    uint32_t flow_count; /* nodes of the graph */
    NodeId exit;         /* NO_ID if it never returns */
    IdVec operands;
    IdVec parameters;
    VarId result, varargs;
    uint32_t var_count;

    Graph predecessors;
    NodeId *dominator;  /* for each node, its immediate one */
    Slice *dominated;   /* for each node, its subtree's span in the dominator tree's preorder */
    NodeId *definition; /* for each variable; NO_ID for a parameter or an unset one */
    VarId *number;      /* for each variable, the first that surely has the same value */
    NodeId *anchor;     /* for each variable, the last node whose running again may change it */
    VEC(Loop) loops;
    LoopId *loop;  /* for each node, the innermost */
    bool *repeats; /* for each node: it lies on a cycle, be that a proper loop or not */
} Body;

/* A node that uses and defines nothing, and leads nowhere. */
Node node_new(unsigned op);
bool node_makes_access(const Node *node);

static inline Members body_extra(const Body *body, const Node *node)
{
    /* With no operand at all there is no array to point into. */
    static const uint32_t none[1];
    return (Members){node->extra.count ? body->operands.at + node->extra.first : none,
                     node->extra.count};
}

NodeId body_add(Body *body, Node node, CopyId origin);

/* NULL for a parameter, an unset variable or NO_ID. */
const Node *body_definition(const Body *body, VarId var);
bool body_constant(const Body *body, VarId var, int64_t *value);
bool body_dominates(const Body *body, NodeId above, NodeId below);
bool body_in_loop(const Body *body, NodeId node, LoopId loop);
uint32_t body_loop_depth(const Body *body, NodeId node);
void body_free(Body *body);

/* The passes that finish a draft, in order. Each needs only what those before it leave. */
void body_promote_locals(const Program *program, Body *body);
void body_simplify(Body *body);
void body_find_dominators(Body *body);
void body_find_loops(Body *body);
void body_make_ssa(Body *body);

/* Before SSA form, all that is known is which variables are assigned just once. For each variable,
 * these give that node, or the function that it always holds; else NO_ID. Free with g_free. */
NodeId *function_only_assignments(const Function *function);
NodeId *body_only_assignments(const Body *body);
FunctionId *named_functions(const Function *function);
