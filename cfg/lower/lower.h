/* From syntax trees to graphs. Operands are lowered left to right, except that an assignment
 * computes its value first. */
#pragma once

#include "cfg/lower/builder.h"

/* Where an lvalue lives, and how to tell the user. */
typedef struct {
    VarId variable; /* NO_ID if it is in memory */
    VarId address;
    const Type *type;
    uint64_t size;
    const Field *field;   /* if it is a member */
    bool is_partial;      /* a bit-field or part of a vector: a write keeps the rest of its bytes */
    bool is_open;         /* an array that may be longer than its type */
    const Syntax *origin; /* gives the position */
    const Syntax *naming; /* gives the name: the lvalue, or with `is_pointee` a pointer to it */
    bool is_pointee;
} Lvalue;

typedef struct {
    IdVec values;
    VEC(Name) names;
} CallArguments;

/* Which orders an operation allows. */
typedef enum {
    ORDER_FOR_LOAD,
    ORDER_FOR_STORE,
    ORDER_FOR_ANY,
} OrderUse;

/* function.c */
void lower_unit(Unit *unit);
Local *local_of(Builder *builder, CXCursor declaration);
Lvalue declare_local(Builder *builder, const Syntax *declarator);

/* statement.c */
void lower_body(Builder *builder, const Syntax *body);
VarId lower_statement_value(Builder *builder, const Syntax *block);

/* for_header.c: which parts the statement has, as a set of ForPart; NO_ID if that is not known. */
uint32_t for_parts_of(Builder *builder, const Syntax *statement);

/* expression.c. A void expression's value is NO_ID. */
VarId lower_value(Builder *builder, const Syntax *expression);
void lower_effects(Builder *builder, const Syntax *expression);
void lower_condition(Builder *builder, const Syntax *expression, JumpLabel yes, JumpLabel no);
VarId convert(Builder *builder, VarId value, const Type *from, const Type *to);

/* What has no rule of its own: its operands run, and anything unknown becomes an assumption. */
VarId lower_other(Builder *builder, const Syntax *expression);

/* The value of one operand, safe from assignments in its parent's other operands. */
VarId lower_operand(Builder *builder, const Syntax *operand);

/* arithmetic.c */
VarId lower_unary(Builder *builder, const Syntax *expression);
VarId lower_binary(Builder *builder, const Syntax *expression);
VarId lower_assignment(Builder *builder, const Syntax *expression, bool is_used);
VarId lower_step(Builder *builder, const Syntax *expression, bool is_used);

/* `index` times the size of what `pointer` points to. */
VarId scale_index(Builder *builder, VarId index, const Type *pointer);
VarId advance_pointer(Builder *builder, VarId base, VarId index, const Type *pointer, int sign);

/* lvalue.c */
Lvalue lower_lvalue(Builder *builder, const Syntax *expression);
Lvalue lvalue_in_memory(VarId address, const Type *type, const Syntax *origin);

/* What the argument `pointer`, whose value is `address`, points to; reported at `origin`. */
Lvalue lvalue_behind(Builder *builder, const Syntax *pointer, VarId address, const Syntax *origin);
Access lvalue_access(Builder *builder, const Lvalue *lvalue);
VarId lvalue_read(Builder *builder, const Lvalue *lvalue);
VarId emit_load(Builder *builder, const Lvalue *lvalue, Access access, Slice orders);
void emit_store(Builder *builder, const Lvalue *lvalue, VarId value, Access access, Slice orders);

VarId emit_update(Builder *builder, const Lvalue *lvalue, Arith arith, VarId operand, Access access,
                  Slice orders);

/* Goes on where it succeeds. Returns the old value; for a record, the place's own address. */
VarId emit_cas(Builder *builder, const Lvalue *lvalue, VarId desired, Access access, Slice orders,
               JumpLabel failed);

/* Returns the value stored, which `value` no longer stands for. */
VarId lvalue_write(Builder *builder, const Lvalue *lvalue, VarId value);

/* For a record that goes straight into another: its address, with no temporary between. */
VarId lower_record_source(Builder *builder, const Syntax *expression);

/* name.c */
Name name_of_lvalue(Unit *unit, const Syntax *lvalue);
Name name_of_pointee(Unit *unit, const Syntax *pointer);

/* initializer.c. In the static initializer, only addresses are stored. */
/* False for a wide string. No more than `room` bytes are put. */
bool image_put_string(ImageDraft *image, uint64_t offset, Unit *unit, const Syntax *literal,
                      uint64_t room);
/* Returns the constant part, unless a store stands for it. */
Image lower_initializer(Builder *builder, const Lvalue *lvalue, const Syntax *value);

/* fortified.c: the plain name of a call such as __read_chk with `count` arguments, or NULL. Gives
 * the arguments that only serve the check. */
const char *unfortified_name(Unit *unit, const char *name, uint32_t count, Slice *checking);

/* call.c */
VarId lower_call(Builder *builder, const Syntax *call);

void arguments_add(CallArguments *arguments, VarId value, Name name);

/* Both free the arguments. Control ends after a function that is known never to return. */
VarId emit_call(Builder *builder, FunctionId callee, CallArguments *arguments, Position position,
                bool has_result);
VarId emit_call_through(Builder *builder, VarId callee, CallArguments *arguments, Position position,
                        bool has_result);

/* fence.c. Where the order is not known, `order` is left as the value that a node is to hold. */
MemoryOrder read_order(Builder *builder, VarId *order, OrderUse use);

/* fence.c, builtin.c and atomic.c. They return false, and emit nothing, if the name is not theirs.
 */
bool lower_fence_call(Builder *builder, const Syntax *call, const char *name);
bool lower_builtin(Builder *builder, const Syntax *call, const char *name, VarId *result);
bool lower_atomic_call(Builder *builder, const Syntax *call, const char *name, VarId *result);
VarId lower_atomic(Builder *builder, const Syntax *expression);
VarId lower_va_arg(Builder *builder, const Syntax *expression);

/* streaming.c */
void note_streaming_store(Builder *builder, const Syntax *origin);

/* Does that if `name` is an intrinsic that makes one, and notes cache flushes too. */
void note_streaming_call(Builder *builder, const Syntax *call, const char *name);

/* assembly.c */
void lower_assembly(Builder *builder, const Syntax *statement);
bool assembly_operand_is_memory(Unit *unit, const Syntax *statement, const Syntax *operand);

/* translate.c. Needs a large stack. */
bool fragment_parse(Fragment *fragment, const CompileCommand *command, const ParseRequest *request,
                    Probes *probes, Trim *trim, GError **error);

/* Leaves its `path` NULL if files cannot share it. */
void preamble_precompile(Preamble *preamble, const ParseRequest *request, Probes *probes);
