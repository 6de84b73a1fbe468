/* Operators that compute, and those that assign what they compute. */
#include "cfg/lower/lower.h"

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
    return emit_arith(builder, ARITH_MUL, index, factor, pointer);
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
#define OPERATOR(name, arith)                                                                      \
    [CXBinaryOperator_##name] = (arith), [CXBinaryOperator_##name##Assign] = (arith)
    static const Arith operators[CXBinaryOperator_Comma + 1] = {
        OPERATOR(Add, ARITH_ADD),         OPERATOR(Sub, ARITH_SUB),
        OPERATOR(Mul, ARITH_MUL),         OPERATOR(Div, ARITH_DIV),
        OPERATOR(Rem, ARITH_REM),         OPERATOR(And, ARITH_AND),
        OPERATOR(Or, ARITH_OR),           OPERATOR(Xor, ARITH_XOR),
        OPERATOR(Shl, ARITH_SHL),         OPERATOR(Shr, ARITH_SHR),
        [CXBinaryOperator_EQ] = ARITH_EQ, [CXBinaryOperator_NE] = ARITH_NE,
        [CXBinaryOperator_LT] = ARITH_LT, [CXBinaryOperator_GT] = ARITH_LT,
        [CXBinaryOperator_LE] = ARITH_LE, [CXBinaryOperator_GE] = ARITH_LE,
    };
    return operators[op] == ARITH_NONE ? ARITH_OTHER : operators[op];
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
    Node node = arith_node(arith, left.value, right.value,
                           arith_infos[arith].traits & TRAIT_COMPARES ? left.type : result);
    if (left.type->class == TYPE_FLOAT || right.type->class == TYPE_FLOAT) {
        node.arith = ARITH_OPAQUE;
    } else if (result->class == TYPE_VECTOR || left.type->class == TYPE_VECTOR) {
        node.arith = ARITH_OTHER;
    } else if (is_additive && left_points) {
        node.imm = (int64_t)stride_of(builder, left.type);
        node.arith = node.imm ? ARITH_DISTANCE : ARITH_OTHER;
    }
    return emit_value(builder, node);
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
    return compute(builder, arith_of(expression->op), swaps ? right : left, swaps ? left : right,
                   expression->type);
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
    if (expression->op == CXUnaryOperator_LNot)
        return emit_arith(builder, ARITH_NOT, operand.value, NO_ID, expression->type);
    return compute(builder, ARITH_XOR, operand, (Operand){emit_constant(builder, -1), operand.type},
                   expression->type);
}

/* `a op= b` computes in the type that `a op b` has, to which Clang has converted b unless it is a
 * shift's count, and converts the result back. */
static VarId compute_for(Builder *builder, const Type *type, Arith arith, VarId old, Operand right)
{
    bool has_own_type = !type_is_integer(type) || arith == ARITH_SHL || arith == ARITH_SHR ||
                        right.type == &type_int;
    const Type *common = !has_own_type                                         ? right.type
                         : type_is_integer(type) && type->size < type_int.size ? &type_int
                                                                               : type;
    Operand left = {convert(builder, old, type, common), common};
    return convert(builder, compute(builder, arith, left, right, common), common, type);
}

/* Reads, computes and writes; one update if the place is atomic. Returns the new value. */
static VarId modify(Builder *builder, const Lvalue *lvalue, Arith arith, Operand right, VarId *old)
{
    const Type *type = lvalue->type;
    if (!type->is_atomic) {
        VarId value = lvalue_read(builder, lvalue);
        if (old)
            *old = value = emit_snapshot(builder, value);
        return lvalue_write(builder, lvalue, compute_for(builder, type, arith, value, right));
    }
    VarId operand =
        type->class == TYPE_POINTER ? scale_index(builder, right.value, type) : right.value;
    bool is_exact = type->class != TYPE_FLOAT && type->class != TYPE_BOOL &&
                    right.type->class != TYPE_FLOAT && arith != ARITH_DIV && arith != ARITH_REM;
    VarId value = emit_update(builder, lvalue, is_exact ? arith : ARITH_OTHER, operand,
                              lvalue_access(builder, lvalue), (Slice){0});
    if (old)
        *old = value;
    return compute_for(builder, type, arith, value, right);
}

VarId lower_step(Builder *builder, const Syntax *expression, bool is_used)
{
    int op = expression->op;
    bool is_up = op == CXUnaryOperator_PreInc || op == CXUnaryOperator_PostInc;
    bool yields_old = is_used && (op == CXUnaryOperator_PostInc || op == CXUnaryOperator_PostDec);

    Lvalue lvalue = lower_lvalue(builder, syntax_child(expression, 0));
    VarId old = NO_ID;
    VarId value = modify(builder, &lvalue, is_up ? ARITH_ADD : ARITH_SUB,
                         (Operand){emit_constant(builder, 1), &type_int}, yields_old ? &old : NULL);
    return yields_old ? old : value;
}

VarId lower_assignment(Builder *builder, const Syntax *expression, bool is_used)
{
    const Syntax *target = syntax_child(expression, 0), *source = syntax_child(expression, 1);
    bool is_direct = target->type->class == TYPE_RECORD && !is_used;
    VarId value = is_direct ? lower_record_source(builder, source) : lower_value(builder, source);
    if (target->has_assignment)
        value = emit_snapshot(builder, value);
    Lvalue lvalue = lower_lvalue(builder, target);
    if (expression->op == CXBinaryOperator_Assign)
        return lvalue_write(builder, &lvalue, value);
    return modify(builder, &lvalue, arith_of(expression->op), (Operand){value, source->type}, NULL);
}
