/* Writing made-up nodes into a body that is still a draft. */
#pragma once

#include "cfg/body/inline_plan.h"

/* One use of a function's text in some body. */
typedef struct {
    FunctionId function;
    CallId call; /* that it replaces; NO_ID if the body begins with it */
    CopyId caller;
} Copy;

typedef struct Code Code; /* what expands the calls without source; it is not looked into here */
typedef struct Expander Expander;

/* What the bodies of one program share. */
typedef struct {
    const Program *program;
    InlinePlan *plan;         /* NULL to copy no callee */
    const Expander *expander; /* NULL to leave calls without source, and objects, as they are */
    Code *code;
    VEC(Copy) copies;
    bool *was_copied; /* for each function: some body holds its text. May be NULL */
    void (*inspect)(const Program *program, const Body *body, const char *pass); /* may be NULL */
} Inlining;

typedef struct {
    Inlining *inlining;
    Code *code;
    Body *body;
    BodyId id;
    NodeId last; /* the next node follows this one; NO_ID where nothing can run */
    CopyId origin;
} Draft;

/* A call that is being replaced by what it does. */
typedef struct {
    const char *name;
    CallId call; /* NO_ID if the function is called through a pointer */
    Position position;
    IdVec arguments;
} CallSite;

/* Starts a body with its entry and exit nodes. */
Draft draft_new(Inlining *inlining, BodyId id, const char *name);
VarId draft_parameter(Draft *d);
VarId draft_variable(Draft *d);

NodeId draft_node(Draft *d, Node node);
void draft_jump(Draft *d, NodeId target);

/* Opens a stretch that may or may not run, and closes it; draft_repeat closes it as a loop. */
NodeId draft_choice(Draft *d);
void draft_merge(Draft *d, NodeId choice);
void draft_repeat(Draft *d, NodeId choice);

VarId draft_value(Draft *d, unsigned op, VarId a, uint32_t detail);
VarId draft_constant(Draft *d, int64_t value);
VarId draft_address(Draft *d, ObjectId object);
void draft_copy(Draft *d, VarId dest, VarId value);
VarId draft_either(Draft *d, VarId a, VarId b);
VarId draft_call(Draft *d, VarId callee, const VarId *arguments, uint32_t count);
/* `call`, which may be NO_ID, is what may contain it. It is kept in the node's `imm`. */
void draft_possible_fence(Draft *d, CallId call);

/* These move pointers, and are no accesses. A size of 0 is any number of bytes. */
VarId draft_peek(Draft *d, VarId address, int64_t size);
void draft_poke(Draft *d, VarId address, VarId value, int64_t size);
void draft_move(Draft *d, VarId to, VarId from, VarId size);

/* Lets an access or a move have the size that a variable, which may be NO_ID, turns out to hold. */
void draft_give_size(Draft *d, Node *node, VarId size);

/* NO_ID if the call has too few. */
VarId call_argument(const CallSite *site, uint32_t index);

/* What the argument points to; NULL if that is not known. */
const Name *call_argument_name(const Program *program, const CallSite *site, uint32_t index);
