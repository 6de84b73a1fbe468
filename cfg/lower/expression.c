/* The three ways to use an expression: for its value, for its effects, or to choose a path. */
#include "cfg/lower/lower.h"

static bool is_number_or_pointer(const Type *type)
{
    return type_is_integer(type) || type->class == TYPE_POINTER;
}

static bool keeps_value(const Type *from, const Type *to)
{
    bool is_signed = from->class == TYPE_SIGNED;
    if (from->class == TYPE_BOOL || (to->size == sizeof(int64_t) && from->size <= to->size))
        return true;
    return is_signed == (to->class == TYPE_SIGNED) ? from->size <= to->size
                                                   : !is_signed && from->size < to->size;
}

VarId convert(Builder *builder, VarId value, const Type *from, const Type *to)
{
    if (to->class == TYPE_VOID)
        return NO_ID;
    if (value == NO_ID)
        return emit_unknown(builder);
    if (type_is_aggregate(from) || from->class == TYPE_FUNCTION || from->size == 0 ||
        type_is_aggregate(to) || from == to)
        return value;
    if (to->class == TYPE_BOOL && from->class != TYPE_BOOL)
        return emit_arith(builder, ARITH_TRUTH, value, NO_ID, to);
    if (is_number_or_pointer(from) && is_number_or_pointer(to))
        return keeps_value(from, to) ? value : emit_arith(builder, ARITH_CONVERT, value, NO_ID, to);
    if (from->class == to->class)
        return value;
    bool is_float = from->class == TYPE_FLOAT || to->class == TYPE_FLOAT;
    return emit_arith(builder, is_float ? ARITH_OPAQUE : ARITH_OTHER, value, NO_ID, to);
}

/* A pointer to a function pointer, once converted, can put any value there or take it out. */
static void note_function_cast(Unit *unit, const Syntax *cast)
{
    const Syntax *operand = syntax_child(cast, 0);
    const Type *from = operand->type, *to = cast->type;
    if (operand->is_constant || to->class == TYPE_BOOL ||
        (from->class != TYPE_POINTER && to->class != TYPE_POINTER))
        return;
    FunctionCast direct = {type_function(unit, from), type_function(unit, to), NO_ID};
    const Syntax *named = syntax_uncast(operand);
    named = named->kind == SYNTAX_ADDRESS ? syntax_uncast(syntax_child(named, 0)) : named;
    if (g_strcmp0(direct.from, direct.to) != 0) {
        direct.function =
            named->kind == SYNTAX_FUNCTION ? unit_function(unit, named->declaration) : NO_ID;
        VEC_PUSH(unit->program->function_casts, direct);
    } else if (from->class == TYPE_POINTER && to->class == TYPE_POINTER) {
        FunctionType first = type_function(unit, type_target(unit, from));
        FunctionType second = type_function(unit, type_target(unit, to));
        if (g_strcmp0(first, second) != 0) {
            VEC_PUSH(unit->program->function_casts, (FunctionCast){first, second, NO_ID});
            VEC_PUSH(unit->program->function_casts, (FunctionCast){second, first, NO_ID});
        }
    }
}

/* GNU C can make a union of one of its members. */
static VarId lower_cast(Builder *builder, const Syntax *cast)
{
    const Syntax *operand = syntax_child(cast, 0);
    if (cast->type->class == TYPE_VOID) {
        lower_effects(builder, operand);
        return NO_ID;
    }
    VarId value = lower_value(builder, operand);
    note_function_cast(builder->unit, cast);
    if (cast->type->class != TYPE_RECORD || operand->type->class == TYPE_RECORD)
        return convert(builder, value, operand->type, cast->type);
    ObjectId object =
        new_object(builder, "temporary", position_of(builder, cast), cast->type->size);
    Lvalue lvalue = lvalue_in_memory(emit_object(builder, object), operand->type, cast);
    lvalue_write(builder, &lvalue, value);
    return lvalue.address;
}

static void lower_arms(Builder *builder, VarId result, const Syntax *conditional);

/* A chain of conditionals shares one result. With one each, SSA form would need a phi for every
 * pair of them. */
static void assign_arm(Builder *builder, VarId result, const Syntax *arm)
{
    if (arm->is_constant || syntax_unwrap(arm)->kind != SYNTAX_CONDITIONAL) {
        emit_assign(builder, result, lower_value(builder, arm));
        return;
    }
    emit_sites(builder, &arm->before);
    if (arm->kind == SYNTAX_WRAPPER)
        assign_arm(builder, result, syntax_child(arm, 0));
    else
        lower_arms(builder, result, arm);
    emit_sites(builder, &arm->after);
}

static void lower_into(Builder *builder, VarId result, const Syntax *arm, JumpLabel end)
{
    if (result == NO_ID)
        lower_effects(builder, arm);
    else
        assign_arm(builder, result, arm);
    emit_jump(builder, end);
}

static VarId result_for(Builder *builder, const Syntax *expression, bool is_used)
{
    return is_used && expression->type->class != TYPE_VOID ? new_variable(builder) : NO_ID;
}

static void lower_arms(Builder *builder, VarId result, const Syntax *conditional)
{
    JumpLabel yes = new_label(builder), no = new_label(builder), end = new_label(builder);
    if (conditional->kind == SYNTAX_ELVIS) {
        VarId value = lower_value(builder, syntax_child(conditional, 0));
        emit_branch(builder, value, yes, no);
        place_label(builder, yes);
        if (result != NO_ID)
            emit_copy(builder, result, value);
        emit_jump(builder, end);
    } else {
        lower_condition(builder, syntax_child(conditional, 0), yes, no);
        place_label(builder, yes);
        lower_into(builder, result, syntax_child(conditional, 1), end);
    }
    place_label(builder, no);
    lower_into(builder, result, syntax_last(conditional), end);
    place_label(builder, end);
}

static VarId lower_conditional(Builder *builder, const Syntax *expression, bool is_used)
{
    VarId result = result_for(builder, expression, is_used);
    lower_arms(builder, result, expression);
    return result;
}

static VarId lower_generic(Builder *builder, const Syntax *selection)
{
    VarId result = result_for(builder, selection, true);
    JumpLabel end = new_label(builder);
    VEC_EACH (arm, selection->children) {
        JumpLabel next = new_label(builder);
        if (*arm != syntax_last(selection))
            emit_choice(builder, next);
        lower_into(builder, result, *arm, end);
        place_label(builder, next);
    }
    place_label(builder, end);
    return result;
}

static void lower_short_circuit(Builder *builder, const Syntax *expression, JumpLabel yes,
                                JumpLabel no)
{
    JumpLabel right = new_label(builder);
    bool is_and = expression->op == CXBinaryOperator_LAnd;
    lower_condition(builder, syntax_child(expression, 0), is_and ? right : yes,
                    is_and ? no : right);
    place_label(builder, right);
    lower_condition(builder, syntax_child(expression, 1), yes, no);
}

static VarId lower_logical(Builder *builder, const Syntax *expression, bool is_used)
{
    VarId result = result_for(builder, expression, is_used);
    JumpLabel outcomes[] = {new_label(builder), new_label(builder)}, end = new_label(builder);
    lower_short_circuit(builder, expression, outcomes[true], outcomes[false]);
    for (int value = 0; value < 2; value++) {
        place_label(builder, outcomes[value]);
        if (is_used)
            emit_assign(builder, result, emit_constant(builder, value));
        emit_jump(builder, end);
    }
    place_label(builder, end);
    return result;
}

VarId lower_other(Builder *builder, const Syntax *expression)
{
    if (expression->kind == SYNTAX_UNSUPPORTED)
        program_assume(
            builder->unit->program, position_of(builder, expression), builder->id,
            "this construct (%s) is not understood, and is taken to do nothing",
            unit_string(builder->unit, clang_getCursorKindSpelling(expression->cursor.kind)));
    VarId result = emit_unknown(builder);
    VEC_EACH (child, expression->children) {
        VarId value = syntax_is_expression(*child) ? lower_value(builder, *child) : NO_ID;
        if (value != NO_ID)
            result = emit_arith(builder, ARITH_OTHER, result, value, expression->type);
    }
    return result;
}

static VarId lower_address(Builder *builder, const Syntax *expression)
{
    const Syntax *operand = syntax_child(expression, 0);
    if (operand->type->class == TYPE_FUNCTION)
        return lower_value(builder, operand);
    return lower_lvalue(builder, operand).address;
}

static VarId evaluate(Builder *builder, const Syntax *expression, bool is_used);

static VarId lower_by_kind(Builder *builder, const Syntax *expression, bool is_used)
{
    switch (expression->kind) {
    case SYNTAX_CONSTANT:
    case SYNTAX_LABEL_ADDRESS:
    case SYNTAX_DESIGNATOR:
        return emit_unknown(builder);
    case SYNTAX_FUNCTION:
        return emit_function(builder, unit_function(builder->unit, expression->declaration));
    case SYNTAX_COMMA:
        lower_effects(builder, syntax_child(expression, 0));
        /* fall through */
    case SYNTAX_WRAPPER:
        return evaluate(builder, syntax_last(expression), is_used);
    case SYNTAX_GENERIC:
        return lower_generic(builder, expression);
    case SYNTAX_IMPLICIT_CAST:
    case SYNTAX_CAST:
        return lower_cast(builder, expression);
    case SYNTAX_ADDRESS:
        return lower_address(builder, expression);
    case SYNTAX_UNARY:
        return lower_unary(builder, expression);
    case SYNTAX_STEP:
        return lower_step(builder, expression, is_used);
    case SYNTAX_BINARY:
        return lower_binary(builder, expression);
    case SYNTAX_LOGICAL:
        return lower_logical(builder, expression, is_used);
    case SYNTAX_ASSIGN:
        return lower_assignment(builder, expression, is_used);
    case SYNTAX_CONDITIONAL:
    case SYNTAX_ELVIS:
        return lower_conditional(builder, expression, is_used);
    case SYNTAX_CALL:
        return lower_call(builder, expression);
    case SYNTAX_ATOMIC:
        return lower_atomic(builder, expression);
    case SYNTAX_VA_ARG:
        return lower_va_arg(builder, expression);
    case SYNTAX_STATEMENT_VALUE:
        return lower_statement_value(builder, syntax_last(expression));
    default:
        return lower_other(builder, expression);
    }
}

static VarId evaluate_alone(Builder *builder, const Syntax *expression, bool is_used)
{
    int64_t value;
    if (expression->is_constant && !is_used)
        return NO_ID;
    if (expression->is_constant && syntax_fold(expression, &value))
        return emit_constant(builder, value);
    if (expression->kind == SYNTAX_WRAPPER || !syntax_is_lvalue(expression))
        return lower_by_kind(builder, expression, is_used);
    Lvalue lvalue = lower_lvalue(builder, expression);
    return lvalue_read(builder, &lvalue);
}

static VarId evaluate(Builder *builder, const Syntax *expression, bool is_used)
{
    emit_sites(builder, &expression->before);
    VarId value = evaluate_alone(builder, expression, is_used);
    emit_sites(builder, &expression->after);
    return value;
}

VarId lower_value(Builder *builder, const Syntax *expression)
{
    VarId value = evaluate(builder, expression, true);
    return value == NO_ID && expression->type->class != TYPE_VOID ? emit_unknown(builder) : value;
}

void lower_effects(Builder *builder, const Syntax *expression)
{
    evaluate(builder, expression, false);
}

VarId lower_operand(Builder *builder, const Syntax *operand)
{
    VarId value = lower_value(builder, operand);
    if (!operand->parent->has_assignment || operand == syntax_last(operand->parent))
        return value;
    return emit_snapshot(builder, value);
}

static bool is_branch_hint(Unit *unit, const Syntax *call)
{
    return call->children.count > 2 && syntax_last(call)->is_constant &&
           g_str_has_prefix(syntax_callee_name(unit, call), "__builtin_expect");
}

static bool keeps_truth(const Syntax *cast)
{
    const Type *from = syntax_child(cast, 0)->type, *to = cast->type;
    return is_number_or_pointer(from) && is_number_or_pointer(to) &&
           (to->class == TYPE_BOOL || to->size >= from->size);
}

static void branch_on_conditional(Builder *builder, const Syntax *expression, JumpLabel yes,
                                  JumpLabel no)
{
    JumpLabel arms[] = {new_label(builder), new_label(builder)};
    lower_condition(builder, syntax_child(expression, 0), arms[0], arms[1]);
    for (uint32_t i = 0; i < 2; i++) {
        place_label(builder, arms[i]);
        lower_condition(builder, syntax_child(expression, i + 1), yes, no);
    }
}

/* Branches without computing the value, where the expression's form allows it. */
static bool branch_directly(Builder *builder, const Syntax *expression, JumpLabel yes, JumpLabel no)
{
    SyntaxKind kind = expression->kind;
    bool is_cast = kind == SYNTAX_CAST || kind == SYNTAX_IMPLICIT_CAST;
    if (kind == SYNTAX_COMMA)
        lower_effects(builder, syntax_child(expression, 0));
    if (kind == SYNTAX_COMMA || kind == SYNTAX_WRAPPER || (is_cast && keeps_truth(expression)))
        lower_condition(builder, syntax_last(expression), yes, no);
    else if (kind == SYNTAX_UNARY && expression->op == CXUnaryOperator_LNot)
        lower_condition(builder, syntax_last(expression), no, yes);
    else if (kind == SYNTAX_CALL && is_branch_hint(builder->unit, expression))
        lower_condition(builder, syntax_child(expression, 1), yes, no);
    else if (kind == SYNTAX_LOGICAL)
        lower_short_circuit(builder, expression, yes, no);
    else if (kind == SYNTAX_CONDITIONAL)
        branch_on_conditional(builder, expression, yes, no);
    else
        return false;
    return true;
}

static void branch_alone(Builder *builder, const Syntax *expression, JumpLabel yes, JumpLabel no)
{
    int64_t value;
    if (expression->is_constant && syntax_fold(expression, &value)) {
        emit_jump(builder, value ? yes : no);
    } else if (!branch_directly(builder, expression, yes, no)) {
        VarId condition = evaluate_alone(builder, expression, true);
        emit_branch(builder, condition != NO_ID ? condition : emit_unknown(builder), yes, no);
    }
}

void lower_condition(Builder *builder, const Syntax *expression, JumpLabel yes, JumpLabel no)
{
    emit_sites(builder, &expression->before);
    if (expression->after.count == 0) {
        branch_alone(builder, expression, yes, no);
        return;
    }
    JumpLabel outcomes[] = {new_label(builder), new_label(builder)};
    branch_alone(builder, expression, outcomes[true], outcomes[false]);
    for (int value = 1; value >= 0; value--) {
        place_label(builder, outcomes[value]);
        emit_sites(builder, &expression->after);
        emit_jump(builder, value ? yes : no);
    }
}
