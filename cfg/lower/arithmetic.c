/* Operators that compute, and those that assign what they compute. */
#include "cfg/lower/lower.h"

/* A code for emit_exact that no binary operator has. */
enum {
    COMPLEMENT = CXBinaryOperator_Comma + 1
};

typedef struct {
    VarId value;
    const Type *type;
} Operand;

static uint64_t stride_of(Builder *builder, const Type *pointer)
{
    const Type *target = type_target(builder->unit, pointer);
    bool is_bytes = target->class == TYPE_VOID || target->class == TYPE_FUNCTION;
    return is_bytes ? 1 : target->size;
}

VarId scale_index(Builder *builder, VarId index, const Type *pointer)
{
    uint64_t stride = stride_of(builder, pointer);
    VarId factor = stride ? emit_constant(builder, (int64_t)stride) : emit_unknown(builder);
    return emit_arith(builder, ARITH_MUL, index, factor, pointer->size);
}

VarId advance_pointer(Builder *builder, VarId base, VarId index, const Type *pointer, int sign)
{
    uint64_t stride = stride_of(builder, pointer);
    if (stride == 0) /* of a variable-length array */
        return emit_index(builder, base, scale_index(builder, index, pointer), sign);
    return emit_index(builder, base, index, sign * (int64_t)stride);
}

static Arith arith_of(int op)
{
    switch (op) {
    case CXBinaryOperator_Add:
    case CXBinaryOperator_AddAssign:
        return ARITH_ADD;
    case CXBinaryOperator_Sub:
    case CXBinaryOperator_SubAssign:
        return ARITH_SUB;
    case CXBinaryOperator_Mul:
    case CXBinaryOperator_MulAssign:
        return ARITH_MUL;
    case CXBinaryOperator_And:
    case CXBinaryOperator_AndAssign:
        return ARITH_AND;
    case CXBinaryOperator_Or:
    case CXBinaryOperator_OrAssign:
        return ARITH_OR;
    case CXBinaryOperator_EQ:
        return ARITH_EQ;
    case CXBinaryOperator_NE:
        return ARITH_NE;
    case CXBinaryOperator_LT:
    case CXBinaryOperator_GT:
        return ARITH_LT;
    case CXBinaryOperator_LE:
    case CXBinaryOperator_GE:
        return ARITH_LE;
    default:
        return ARITH_OTHER;
    }
}

static VarId compute(Builder *builder, Arith arith, Operand left, Operand right, const Type *result)
{
    bool is_additive = arith == ARITH_ADD || arith == ARITH_SUB;
    bool left_points = left.type->class == TYPE_POINTER;
    bool right_points = right.type->class == TYPE_POINTER;
    if (is_additive && left_points != right_points) {
        Operand pointer = left_points ? left : right, index = left_points ? right : left;
        return advance_pointer(builder, pointer.value, index.value, pointer.type,
                               arith == ARITH_ADD ? 1 : -1);
    }
    if (left.type->class == TYPE_FLOAT || right.type->class == TYPE_FLOAT)
        arith = ARITH_OPAQUE;
    else if ((is_additive && left_points) || result->class == TYPE_VECTOR ||
             left.type->class == TYPE_VECTOR)
        arith = ARITH_OTHER;
    else if (left.type->class != TYPE_SIGNED && (arith == ARITH_LT || arith == ARITH_LE))
        arith = arith == ARITH_LT ? ARITH_BELOW : ARITH_BELOW_EQ;
    return emit_arith(builder, arith, left.value, right.value, result->size);
}

static Operand operand_at(Builder *builder, const Syntax *expression, uint32_t index)
{
    const Syntax *child = syntax_child(expression, index);
    return (Operand){lower_operand(builder, child), child->type};
}

VarId lower_binary(Builder *builder, const Syntax *expression)
{
    Operand left = operand_at(builder, expression, 0);
    Operand right = operand_at(builder, expression, 1);
    bool swaps = expression->op == CXBinaryOperator_GT || expression->op == CXBinaryOperator_GE;
    Arith arith = arith_of(expression->op);
    if (arith == ARITH_OTHER && type_is_integer(left.type) && type_is_integer(right.type))
        return emit_exact(builder,
                          arith_node(arith, left.value, right.value, expression->type->size),
                          expression->op, left.type, right.type);
    return compute(builder, arith, swaps ? right : left, swaps ? left : right, expression->type);
}

VarId lower_unary(Builder *builder, const Syntax *expression)
{
    Operand operand = operand_at(builder, expression, 0);
    if (expression->op == CXUnaryOperator_Plus)
        return operand.value;
    if (expression->op == CXUnaryOperator_Minus) {
        Operand zero = {emit_constant(builder, 0), operand.type};
        return compute(builder, ARITH_SUB, zero, operand, expression->type);
    }
    Node node = arith_node(expression->op == CXUnaryOperator_LNot ? ARITH_NOT : ARITH_OTHER,
                           operand.value, NO_ID, expression->type->size);
    bool is_complement = node.arith == ARITH_OTHER && type_is_integer(operand.type);
    return is_complement ? emit_exact(builder, node, COMPLEMENT, operand.type, operand.type)
                         : emit_value(builder, node);
}

/* As an assignment's result: narrow types are computed as int and converted back. */
static VarId compute_for(Builder *builder, const Type *type, Arith arith, VarId old, Operand right)
{
    VarId value = compute(builder, arith, (Operand){old, type}, right, type);
    if (type->class == TYPE_BOOL)
        return emit_arith(builder, ARITH_TRUTH, value, NO_ID, type->size);
    if (type_is_integer(type) && type->size < sizeof(int))
        return emit_arith(builder, ARITH_CONVERT, value, NO_ID, type->size);
    return value;
}

/* Reads, computes and writes; one update if the place is atomic. Returns the new value. */
static VarId modify(Builder *builder, const Place *place, Arith arith, Operand right, VarId *old)
{
    const Type *type = place->type;
    if (!type->is_atomic) {
        VarId value = place_read(builder, place);
        if (old)
            *old = value = emit_snapshot(builder, value);
        return place_write(builder, place, compute_for(builder, type, arith, value, right));
    }
    VarId operand =
        type->class == TYPE_POINTER ? scale_index(builder, right.value, type) : right.value;
    bool is_exact =
        type->class != TYPE_FLOAT && type->class != TYPE_BOOL && right.type->class != TYPE_FLOAT;
    VarId value = emit_update(builder, place, is_exact ? arith : ARITH_OTHER, operand,
                              place_access(builder, place), (Slice){0});
    if (old)
        *old = value;
    return compute_for(builder, type, arith, value, right);
}

VarId lower_step(Builder *builder, const Syntax *expression, bool is_used)
{
    int op = expression->op;
    bool is_up = op == CXUnaryOperator_PreInc || op == CXUnaryOperator_PostInc;
    bool yields_old = is_used && (op == CXUnaryOperator_PostInc || op == CXUnaryOperator_PostDec);
    static const Type one = {.class = TYPE_SIGNED, .size = sizeof(int)};
    Place place = lower_place(builder, syntax_child(expression, 0));
    VarId old = NO_ID;
    VarId value = modify(builder, &place, is_up ? ARITH_ADD : ARITH_SUB,
                         (Operand){emit_constant(builder, 1), &one}, yields_old ? &old : NULL);
    return yields_old ? old : value;
}

VarId lower_assignment(Builder *builder, const Syntax *expression, bool is_used)
{
    const Syntax *target = syntax_child(expression, 0), *source = syntax_child(expression, 1);
    bool is_direct = target->type->class == TYPE_RECORD && !is_used;
    VarId value = is_direct ? lower_record_source(builder, source) : lower_value(builder, source);
    if (target->has_assignment)
        value = emit_snapshot(builder, value);
    Place place = lower_place(builder, target);
    if (expression->op == CXBinaryOperator_Assign)
        return place_write(builder, &place, value);
    return modify(builder, &place, arith_of(expression->op), (Operand){value, source->type}, NULL);
}
