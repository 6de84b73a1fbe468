/* Grows one function's graph, a node at a time. Each new node follows the one before, unless a jump
 * came between. A label is a no-op node that jumps may name before it is placed; the no-ops, and
 * all that cannot be reached, go when the graph is finished. */
#pragma once

#include "base/intmap.h"
#include "cfg/unit/syntax.h"

typedef NodeId JumpLabel;

typedef struct {
    bool is_named; /* a local of the source, so it may change */
    bool is_constant;
    int64_t value;
} Variable;

typedef struct {
    VarId variable; /* NO_ID if it lives in memory */
    ObjectId object;
    bool needs_memory;
} Local;

/* The `for` statements in Clang's print of the function; see for_header.c. */
typedef struct {
    IntMap numbers; /* statement -> its place in `parts` */
    IdVec parts;
} PrintedLoops;

typedef struct Jumps Jumps; /* see jumps.h */

typedef struct {
    Unit *unit;
    FunctionId id;
    CXCursor definition;
    Function function; /* only the graph and its variables */
    NodeId current;    /* whose `next` is still open; NO_ID after a jump */
    VEC(Variable) variables;
    GHashTable *locals; /* declaration -> Local */
    IdVec landings;     /* where each setjmp returns for the second time */
    PrintedLoops printed_loops;
    Jumps *jumps;
    bool is_initializer;
} Builder;

void builder_init(Builder *builder, Unit *unit, FunctionId id, CXCursor definition);

/* Hands the graph to the program's function, and frees the rest. */
void builder_finish(Builder *builder);

VarId new_variable(Builder *builder);
bool constant_of(const Builder *builder, VarId variable, int64_t *value);
Slice new_operands(Builder *builder, const VarId *operands, uint32_t count);

NodeId emit(Builder *builder, Node node);

/* Gives the node a new variable as `dest`, and returns that. */
VarId emit_value(Builder *builder, Node node);

VarId emit_constant(Builder *builder, int64_t value);
VarId emit_unknown(Builder *builder);
VarId emit_arith(Builder *builder, Arith arith, VarId a, VarId b, const Type *type);
Node arith_node(Arith arith, VarId a, VarId b, const Type *type);

VarId emit_object(Builder *builder, ObjectId object);
VarId emit_function(Builder *builder, FunctionId function);
VarId emit_member(Builder *builder, VarId record, const Field *field);
VarId emit_array(Builder *builder, VarId array, uint64_t size);
VarId emit_index(Builder *builder, VarId pointer, VarId index, int64_t stride);
void emit_move(Builder *builder, VarId to, VarId from, uint64_t size);
void emit_copy(Builder *builder, VarId dest, VarId value);

/* Like emit_copy, but `value` must not be used again, which often saves the node. */
void emit_assign(Builder *builder, VarId dest, VarId value);

/* A copy of `value` if it is a local that may change before it is used. */
VarId emit_snapshot(Builder *builder, VarId value);

/* Static while lowering static initial values, else on this function's stack. */
ObjectId new_object(Builder *builder, const char *name, Position position, uint64_t size);

AccessId new_access(Builder *builder, Access access);
void emit_fence(Builder *builder, Access access);
void emit_possible_fence(Builder *builder, Position position);
void emit_sites(Builder *builder, const IdVec *sites);

JumpLabel new_label(Builder *builder);
void place_label(Builder *builder, JumpLabel label);

/* `target` may be NO_ID: control ends here. */
void emit_jump(Builder *builder, JumpLabel target);
void emit_branch(Builder *builder, VarId condition, JumpLabel yes, JumpLabel no);

/* Both go on to the next node, or else to `other`. */
void emit_choice(Builder *builder, JumpLabel other);
void emit_branch_away(Builder *builder, VarId condition, JumpLabel other);

Position position_of(Builder *builder, const Syntax *syntax);
