/* A function as the analysis uses it: helpers inlined, library calls replaced by what they do,
 * nodes numbered in reverse postorder, and each variable assigned once.
 *
 * The numbering means that only an edge to a node with a number no higher can close a loop. */
#ifndef PICKET_ALIAS_BODY_H
#define PICKET_ALIAS_BODY_H

#include "base/graph.h"
#include "cfg/ir.h"

/* Operations that only bodies have. A body has no OP_CAS: it is a choice between an OP_UPDATE and
 * an OP_LOAD whose `arith` is LOAD_OF_FAILED_CAS. A load or store whose `detail` is NO_ID moves
 * pointers and is no access. In every load, store, update and move, imm is the size. */
enum {
    OP_INSIDE = 64, /* dest = somewhere in the array, or else the object, that a points into */
    OP_ALLOCATE,    /* dest = new memory of a * b bytes (either may be NO_ID): object `detail` */
    OP_SYNC,        /* the Sync `arith` on the object at a; access `detail` has the position */
    OP_SPAWN,       /* starts thread `imm`, which calls a(b); access `detail` has the position */
    OP_NAME,        /* a call has named what a points to: `detail`, in Program.argument_names */
    OP_ASSUME,      /* the code's assumption `detail` applies */
    OP_SYSTEM_CALL, /* only in a draft: dest = function `imm`(extra...), call `detail` */
    OP_PAUSE,       /* the thread sleeps or yields */
    OP_FORKED,      /* a fork has returned: imm is 1 in the child. `detail` tells forks apart */
    OP_USE,         /* what follows may depend on the value a */
    OP_LOCK_KIND,   /* some mutex is to be of the type a */
};

enum {
    LOAD_OF_FAILED_CAS = 1,
    UNKNOWN_RESULT = 1, /* the `arith` of an OP_UNKNOWN that a call gives */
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

typedef uint32_t CopyId; /* in Code.copies */
typedef uint32_t LoopId; /* in Body.loops */

typedef struct {
    NodeId header;
    LoopId parent;
    uint32_t depth; /* 1 for an outermost loop */
} Loop;

typedef struct {
    const char *name;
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
    return (Members){node->extra.count ? body->operands.at + node->extra.first : NULL,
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

/* The passes that finish a body, in order. */
void body_simplify(Body *body);
void body_find_dominators(Body *body);
void body_find_loops(Body *body);
void body_make_ssa(Body *body);

#endif
