/* Lvalues: finding their address, and reading and writing them. */
#include "cfg/lower/lower.h"

#include <string.h>

Lvalue lvalue_in_memory(VarId address, const Type *type, const Syntax *origin)
{
    return (Lvalue){.variable = NO_ID,
                    .address = address,
                    .type = type,
                    .size = type->size,
                    .origin = origin,
                    .naming = origin};
}

Lvalue lvalue_behind(Builder *builder, const Syntax *pointer, VarId address, const Syntax *origin)
{
    Lvalue lvalue = lvalue_in_memory(address, type_target(builder->unit, pointer->type), origin);
    lvalue.naming = pointer;
    lvalue.is_pointee = true;
    return lvalue;
}

static Lvalue lower_variable(Builder *builder, const Syntax *expression)
{
    CXCursor declaration = expression->declaration;
    if (declaration.kind != CXCursor_VarDecl || !clang_Cursor_hasVarDeclGlobalStorage(declaration))
        return declare_local(builder, expression);
    VarId address = emit_object(builder, unit_object(builder->unit, declaration));
    return lvalue_in_memory(address, expression->type, expression);
}

static VarId lower_record_address(Builder *builder, const Syntax *record)
{
    return record->type->class == TYPE_RECORD ? lower_lvalue(builder, record).address
                                              : lower_value(builder, record);
}

/* Goes through the anonymous members that lie between the record and the field. */
static VarId member_address(Builder *builder, VarId address, const Type *record, const Field *field)
{
    if (field->record != record && field->container)
        address = member_address(builder, address, record, field->container);
    return emit_member(builder, address, field);
}

static Lvalue lower_member(Builder *builder, const Syntax *expression)
{
    Unit *unit = builder->unit;
    const Syntax *base = syntax_child(expression, 0);
    VarId address = lower_record_address(builder, base);
    const Type *record = type_record(
        unit, base->type->class == TYPE_RECORD ? base->type : type_target(unit, base->type));
    const Field *field = type_field(unit, record, expression->declaration);
    if (!field)
        return lvalue_in_memory(emit_index(builder, address, emit_unknown(builder), 1),
                                expression->type, expression);
    Lvalue lvalue = lvalue_in_memory(member_address(builder, address, record, field),
                                     expression->type, expression);
    lvalue.field = field;
    lvalue.size = field->size;
    lvalue.is_partial = field->is_bit_field;
    lvalue.is_open = field->is_open;
    return lvalue;
}

static Lvalue lower_subscript(Builder *builder, const Syntax *expression)
{
    const Syntax *left = syntax_child(expression, 0), *right = syntax_child(expression, 1);
    VarId first = left->type->class == TYPE_VECTOR
                      ? emit_array(builder, lower_lvalue(builder, left).address, left->type->size)
                      : lower_operand(builder, left);
    VarId second = lower_operand(builder, right);
    VarId address = type_is_integer(left->type)
                        ? advance_pointer(builder, second, first, right->type, 1)
                        : advance_pointer(builder, first, second, left->type, 1);
    return lvalue_in_memory(address, expression->type, expression);
}

static Lvalue lower_compound_literal(Builder *builder, const Syntax *expression)
{
    ObjectId object = new_object(builder, "compound literal", position_of(builder, expression),
                                 expression->type->size);
    Lvalue lvalue = lvalue_in_memory(emit_object(builder, object), expression->type, expression);
    Image image = lower_initializer(builder, &lvalue, syntax_last(expression));
    if (builder->is_initializer)
        builder->unit->program->objects.at[object].image = image;
    return lvalue;
}

static Lvalue lower_generic_lvalue(Builder *builder, const Syntax *selection)
{
    VarId address = new_variable(builder);
    JumpLabel end = new_label(builder);
    VEC_EACH (arm, selection->children) {
        JumpLabel next = new_label(builder);
        if (*arm != syntax_last(selection))
            emit_choice(builder, next);
        emit_copy(builder, address, lower_lvalue(builder, *arm).address);
        emit_jump(builder, end);
        place_label(builder, next);
    }
    place_label(builder, end);
    return lvalue_in_memory(address, selection->type, selection);
}

/* A part of a vector stands for all of it, and a write of one leaves the rest. */
static Lvalue lower_part(Builder *builder, const Syntax *expression)
{
    Lvalue lvalue = lower_lvalue(builder, syntax_child(expression, 0));
    lvalue.is_partial = true;
    lvalue.field = NULL;
    return lvalue;
}

static VarId lower_string(Builder *builder, const Syntax *literal)
{
    Unit *unit = builder->unit;
    VarId address = emit_object(builder, unit_literals(unit));
    uint32_t offset = unit->literal_bytes.size;
    VEC_LAST(builder->function.nodes).imm =
        image_put_string(&unit->literal_bytes, offset, unit, literal, UINT64_MAX) ? (int64_t)offset
                                                                                  : -1;
    return address;
}

Lvalue lower_lvalue(Builder *builder, const Syntax *expression)
{
    switch (expression->kind) {
    case SYNTAX_WRAPPER:
        return lower_lvalue(builder, syntax_child(expression, 0));
    case SYNTAX_VARIABLE:
        return lower_variable(builder, expression);
    case SYNTAX_MEMBER:
        return lower_member(builder, expression);
    case SYNTAX_SUBSCRIPT:
        return lower_subscript(builder, expression);
    case SYNTAX_DEREFERENCE:
        return lvalue_in_memory(lower_value(builder, syntax_child(expression, 0)), expression->type,
                                expression);
    case SYNTAX_COMPOUND_LITERAL:
        return lower_compound_literal(builder, expression);
    case SYNTAX_STRING:
        return (Lvalue){.variable = NO_ID,
                        .address = lower_string(builder, expression),
                        .type = expression->type,
                        .is_open = true,
                        .origin = expression,
                        .naming = expression};
    case SYNTAX_PART:
        return lower_part(builder, expression);
    case SYNTAX_GENERIC:
        return lower_generic_lvalue(builder, expression);
    default: /* the value of a record is its address */
        return lvalue_in_memory(lower_value(builder, expression), expression->type, expression);
    }
}

Access lvalue_access(Builder *builder, const Lvalue *lvalue)
{
    const Type *type = lvalue->type;
    return (Access){
        .position = position_of(builder, lvalue->origin),
        .name = lvalue->is_pointee ? name_of_pointee(builder->unit, lvalue->naming)
                                   : name_of_lvalue(builder->unit, lvalue->naming),
        .size = lvalue->size,
        .style = type->is_atomic     ? ACCESS_ATOMIC
                 : type->is_volatile ? ACCESS_VOLATILE
                                     : ACCESS_PLAIN,
        .order = type->is_atomic ? ORDER_SEQ_CST : ORDER_RELAXED,
        .is_record = (type_is_aggregate(type) || type->class == TYPE_VECTOR) && !type->is_atomic,
        .is_volatile_by_holder =
            type->is_volatile && lvalue->field && !lvalue->field->type->is_volatile,
        .site = lvalue->is_pointee ? NO_ID : lvalue->naming->order_site,
    };
}

/* Where `long` has 8 bytes, only a name such as uint64_t tells that it has as many on 32-bit ARM.
 */
static bool is_wide_on_arm(Unit *unit, const Lvalue *lvalue)
{
    enum CXTypeKind kind = lvalue->type->clang.kind;
    if (kind != CXType_Long && kind != CXType_ULong)
        return kind == CXType_LongLong || kind == CXType_ULongLong || kind == CXType_Double;
    CXType written = clang_getCursorType(lvalue->naming->cursor);
    return strstr(unit_string(unit, clang_getTypeSpelling(written)), "64") != NULL;
}

static void note_if_split(Builder *builder, const Lvalue *lvalue, Access access)
{
    Unit *unit = builder->unit;
    if (access.style == ACCESS_VOLATILE && !lvalue->is_partial &&
        !g_strcmp0(unit->request->architecture, "arm") && is_wide_on_arm(unit, lvalue))
        program_assume(unit->program, access.position, builder->id,
                       "'%s' has 8 bytes and is taken to be read and written whole, though ARMv7 "
                       "may split it; make it _Atomic",
                       access.name.text);
}

static Node access_node(Builder *builder, Op op, const Lvalue *lvalue, Access access, Slice orders)
{
    note_if_split(builder, lvalue, access);
    Node node = node_of(op);
    node.a = lvalue->address;
    node.extra = orders;
    node.width = (uint8_t)MIN(lvalue->size, UINT8_MAX);
    node.is_signed = lvalue->type->class == TYPE_SIGNED && !lvalue->is_partial;
    node.detail = new_access(builder, access);
    return node;
}

static VarId copy_to_temporary(Builder *builder, const Lvalue *lvalue, Position position)
{
    VarId copy = emit_object(builder, new_object(builder, "temporary", position, lvalue->size));
    emit_move(builder, copy, lvalue->address, lvalue->size);
    return copy;
}

/* An atomic object that no instruction loads or stores whole takes a lock or a compare-exchange.
 * On x86 either is a fence, whatever the order. */
static void fence_if_emulated(Builder *builder, Access access)
{
    bool is_native = access.size <= sizeof(uint64_t) && (access.size & (access.size - 1)) == 0;
    if (access.style == ACCESS_ATOMIC && !is_native)
        emit_possible_fence(builder, access.position);
}

VarId emit_load(Builder *builder, const Lvalue *lvalue, Access access, Slice orders)
{
    fence_if_emulated(builder, access);
    Node node = access_node(builder, OP_LOAD, lvalue, access, orders);
    if (!type_is_aggregate(lvalue->type))
        return emit_value(builder, node);
    emit(builder, node);
    return copy_to_temporary(builder, lvalue, access.position);
}

void emit_store(Builder *builder, const Lvalue *lvalue, VarId value, Access access, Slice orders)
{
    Node node = access_node(builder, OP_STORE, lvalue, access, orders);
    if (!type_is_aggregate(lvalue->type))
        node.b = value;
    else if (value != NO_ID)
        emit_move(builder, lvalue->address, value, lvalue->size);
    emit(builder, node);
    fence_if_emulated(builder, access);
}

VarId emit_update(Builder *builder, const Lvalue *lvalue, Arith arith, VarId operand, Access access,
                  Slice orders)
{
    Node node = access_node(builder, OP_UPDATE, lvalue, access, orders);
    if (type_is_aggregate(lvalue->type)) {
        emit(builder, node);
        VarId old = copy_to_temporary(builder, lvalue, access.position);
        emit_move(builder, lvalue->address, operand, lvalue->size);
        return old;
    }
    node.arith = (uint8_t)arith;
    node.b = operand;
    return emit_value(builder, node);
}

VarId emit_cas(Builder *builder, const Lvalue *lvalue, VarId desired, Access access, Slice orders,
               JumpLabel failed)
{
    Node node = access_node(builder, OP_CAS, lvalue, access, orders);
    node.other = failed;
    if (!type_is_aggregate(lvalue->type)) {
        node.b = desired;
        return emit_value(builder, node);
    }
    emit(builder, node);
    emit_move(builder, lvalue->address, desired, lvalue->size);
    return lvalue->address;
}

/* `arith` extracts or inserts the bits. A run that is wider than a variable is not followed. */
static VarId emit_bits(Builder *builder, const Lvalue *lvalue, Arith arith, VarId run, VarId value,
                       uint32_t first_bit)
{
    if (!lvalue->field || lvalue->size > sizeof(uint64_t))
        return emit_arith(builder, ARITH_OTHER, run, value, lvalue->type);
    Node node = arith_node(arith, run, value,
                           arith == ARITH_INSERT ? &(Type){.size = lvalue->size} : lvalue->type);
    node.imm = first_bit;
    node.detail = lvalue->field->bits;
    return emit_value(builder, node);
}

VarId lvalue_read(Builder *builder, const Lvalue *lvalue)
{
    if (lvalue->variable != NO_ID)
        return lvalue->variable;
    switch (lvalue->type->class) {
    case TYPE_VOID:
        return NO_ID;
    case TYPE_FUNCTION:
        return lvalue->address;
    case TYPE_ARRAY:
        return emit_array(builder, lvalue->address, lvalue->is_open ? 0 : lvalue->size);
    default:
        break;
    }
    VarId value = emit_load(builder, lvalue, lvalue_access(builder, lvalue), (Slice){0});
    return lvalue->is_partial ? emit_bits(builder, lvalue, ARITH_EXTRACT, value, NO_ID,
                                          lvalue->field ? lvalue->field->first_bit : 0)
                              : value;
}

VarId lvalue_write(Builder *builder, const Lvalue *lvalue, VarId value)
{
    if (lvalue->variable != NO_ID) {
        emit_assign(builder, lvalue->variable, value);
        return lvalue->variable;
    }
    Access access = lvalue_access(builder, lvalue);
    if (!lvalue->is_partial) {
        emit_store(builder, lvalue, value, access, (Slice){0});
        return value;
    }
    VarId run = emit_load(builder, lvalue, access, (Slice){0});
    emit_store(builder, lvalue,
               emit_bits(builder, lvalue, ARITH_INSERT, run, value,
                         lvalue->field ? lvalue->field->first_bit : 0),
               access, (Slice){0});
    return emit_bits(builder, lvalue, ARITH_EXTRACT, value, NO_ID, 0);
}

VarId lower_record_source(Builder *builder, const Syntax *expression)
{
    const Syntax *source = expression;
    while (source->kind == SYNTAX_IMPLICIT_CAST)
        source = syntax_child(source, 0);
    if (source->type->class != TYPE_RECORD || source->type->is_atomic || !syntax_is_lvalue(source))
        return lower_value(builder, expression);
    emit_sites(builder, &expression->before);
    Lvalue lvalue = lower_lvalue(builder, source);
    emit(builder,
         access_node(builder, OP_LOAD, &lvalue, lvalue_access(builder, &lvalue), (Slice){0}));
    emit_sites(builder, &expression->after);
    return lvalue.address;
}
