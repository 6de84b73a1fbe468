/* What `scan` sees of a function: its body with small helpers copied in, and what each node of that
 * does to named memory. Every function is in some scope, whether or not anything calls it. */
#pragma once

#include "analyzer/hazards/data.h"
#include "analyzer/models/ordered.h"
#include "cfg/body/draft.h"

typedef enum {
    TOUCH_ACCESS,
    TOUCH_BUFFERS, /* a call such as memcpy or free */
    TOUCH_FENCE,
    TOUCH_LOCK,
    TOUCH_UNLOCK,
    TOUCH_HAND_OVER, /* a create, join, semaphore or barrier, which hands data over by itself */
    TOUCH_PAUSE,
    TOUCH_CALL,   /* of a function with source that is not copied in */
    TOUCH_UNSEEN, /* a call of unknown code, or the entry or exit of a function that such code calls
                   */
} TouchKind;

typedef struct Scope Scope;

typedef struct {
    Scope *scope;
    NodeId node;
    TouchKind kind;
    Shape shape;
    DatumId read, written; /* either may be NO_ID */
    NodeId namer;          /* see DatumName */
    VarId origin;          /* see pointer_origin */
    FunctionId callee;     /* NO_ID unless it is a direct call */
    bool is_marked;        /* atomic, volatile or in assembly */
    bool is_fresh;         /* the scope itself has allocated the memory */
    bool is_locked;        /* the scope itself holds a lock */
    bool is_early;         /* it comes before any other thread can see it */
    bool is_signed;        /* marked, or used as only a flag is: see signs.c */
    bool starts;           /* a thread or a process, surely or perhaps */
    bool is_mapped;        /* it lies in memory that is mapped for sharing */
    bool is_cas;           /* either outcome of a compare-exchange */
    bool frees;
} Touch;

typedef VEC(const Touch *) Touches;

struct Scope {
    Body *body;
    VEC(Touch) touches; /* by node */
    uint32_t *touch_at; /* for each node; NO_ID if it has none */
    Graph users;        /* variable -> nodes; empty until some thread asks for it */
    Graph phis;         /* node -> the phis at it; likewise */
    gsize has_users, has_phis;
    CopyId first_copy;     /* the others follow it */
    Scope *with_sites;     /* see scope_with_sites; NULL until it is asked for */
    bool is_open;          /* code outside the input may call it */
    bool is_root;          /* something other than a direct call may run it */
    bool is_called_locked; /* every call of it holds a lock */
};

typedef struct {
    const Program *program;
    unsigned jobs;
    Data data;
    Inlining inlining;
    GHashTable *library;
    FunctionId *original;
    Scope **of_function; /* NULL for one that is only seen inside its callers */
    VEC(Scope *) all;
    bool has_main, has_parties; /* the second: something starts a thread, or maps shared memory */
} Scopes;

/* It must not move. */
void scopes_init(Scopes *scopes, const Program *program, bool is_library, unsigned jobs);
void scopes_clear(Scopes *scopes);
/* A scope leaves out the sites for fences, which would use up the steps of its walks, so that the
 * hazards would depend on whether an edit is asked for. This is its twin that has them, and of
 * which only the body and the touches are known. One thread at a time may call it. */
const Scope *scope_with_sites(Scopes *scopes, Scope *scope);
/* touches.c: a step of making a scope. */
void find_touches(Scopes *scopes, Scope *scope);
/* Whether the value points into what a call of mmap or the like has mapped for sharing. */
bool points_into_mapping(Scopes *scopes, const Body *body, VarId pointer);

static inline const Touch *touch_at(const Scope *scope, NodeId node)
{
    return scope->touch_at[node] == NO_ID ? NULL : &scope->touches.at[scope->touch_at[node]];
}
static inline const Node *touch_node(const Touch *touch)
{
    return &touch->scope->body->nodes.at[touch->node];
}
static inline DatumId touch_datum(const Touch *touch)
{
    return touch->written != NO_ID ? touch->written : touch->read;
}
static inline int64_t touch_offset(const Touch *touch)
{
    return address_of(touch->scope->body, touch_node(touch)->a).offset;
}
static inline bool touch_is_locked(const Touch *touch)
{
    return touch->is_locked || touch->scope->is_called_locked;
}

/* The function in whose text it stands. */
const Function *touch_function(const Scopes *scopes, const Touch *touch);

/* NULL unless it calls a function that has a scope. */
Scope *touch_callee(const Scopes *scopes, const Touch *touch);
/* Where its own text is. */
Position touch_position(const Scopes *scopes, const Touch *touch);
/* How many calls lie between it and the function that names its memory. */
uint32_t touch_depth(const Scopes *scopes, const Touch *touch);
/* Equal for the copies of one access and of those calls. */
uint64_t touch_site(const Scopes *scopes, const Touch *touch);

static inline const Copy *scopes_copy(const Scopes *scopes, CopyId id)
{
    return &scopes->inlining.copies.at[id];
}
static inline bool copy_is_outermost(const Scopes *scopes, CopyId id)
{
    return id == NO_ID || scopes_copy(scopes, id)->caller == NO_ID ||
           scopes_copy(scopes, id)->call == NO_ID;
}
static inline CopyId touch_copy(const Touch *touch)
{
    return touch->scope->body->origins.at[touch->node];
}
