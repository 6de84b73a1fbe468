/* Lvalues: finding their address, and reading and writing them. */
#include "cfg/lower/lower.h"

#include <string.h>

Place place_in_memory(VarId address, const Type *type, const Syntax *origin)
{
    return (Place){.variable = NO_ID,
                   .address = address,
                   .type = type,
                   .size = type->size,
                   .origin = origin,
                   .naming = origin};
}

Place place_behind(Builder *builder, const Syntax *pointer, VarId address, const Syntax *origin)
{
    Place place = place_in_memory(address, type_target(builder->unit, pointer->type), origin);
    place.naming = pointer;
    place.is_pointee = true;
    return place;
}

static Place lower_variable(Builder *builder, const Syntax *expression)
{
    CXCursor declaration = expression->declaration;
    if (declaration.kind != CXCursor_VarDecl || !clang_Cursor_hasVarDeclGlobalStorage(declaration))
        return declare_local(builder, expression);
    VarId address = emit_object(builder, unit_object(builder->unit, declaration));
    return place_in_memory(address, expression->type, expression);
}

static VarId lower_record_address(Builder *builder, const Syntax *record)
{
    return record->type->class == TYPE_RECORD ? lower_place(builder, record).address
                                              : lower_value(builder, record);
}

/* Goes through the anonymous members that lie between the record and the field. */
static VarId member_address(Builder *builder, VarId address, const Type *record, const Field *field)
{
    if (field->record != record && field->container)
        address = member_address(builder, address, record, field->container);
    return emit_member(builder, address, field);
}

static Place lower_member(Builder *builder, const Syntax *expression)
{
    Unit *unit = builder->unit;
    const Syntax *base = syntax_child(expression, 0);
    VarId address = lower_record_address(builder, base);
    const Type *record = type_record(
        unit, base->type->class == TYPE_RECORD ? base->type : type_target(unit, base->type));
    const Field *field = type_field(unit, record, expression->declaration);
    if (!field)
        return place_in_memory(emit_index(builder, address, emit_unknown(builder), 1),
                               expression->type, expression);
    Place place = place_in_memory(member_address(builder, address, record, field), expression->type,
                                  expression);
    place.size = field->size;
    place.is_bit_field = field->is_bit_field;
    place.is_open = field->is_open;
    return place;
}

static Place lower_subscript(Builder *builder, const Syntax *expression)
{
    const Syntax *left = syntax_child(expression, 0), *right = syntax_child(expression, 1);
    VarId first = left->type->class == TYPE_VECTOR
                      ? emit_array(builder, lower_place(builder, left).address, left->type->size)
                      : lower_operand(builder, left);
    VarId second = lower_operand(builder, right);
    VarId address = type_is_integer(left->type)
                        ? advance_pointer(builder, second, first, right->type, 1)
                        : advance_pointer(builder, first, second, left->type, 1);
    return place_in_memory(address, expression->type, expression);
}

static Place lower_compound_literal(Builder *builder, const Syntax *expression)
{
    ObjectId object = new_object(builder, "compound literal", position_of(builder, expression),
                                 expression->type->size);
    Place place = place_in_memory(emit_object(builder, object), expression->type, expression);
    lower_initializer(builder, &place, syntax_last(expression));
    return place;
}

static Place lower_generic_place(Builder *builder, const Syntax *selection)
{
    VarId address = new_variable(builder);
    Label end = new_label(builder);
    VEC_EACH (arm, selection->children) {
        Label next = new_label(builder);
        if (*arm != syntax_last(selection))
            emit_choice(builder, next);
        emit_copy(builder, address, lower_place(builder, *arm).address);
        emit_jump(builder, end);
        place_label(builder, next);
    }
    place_label(builder, end);
    return place_in_memory(address, selection->type, selection);
}

/* A part of a vector stands for all of it, and a write of one leaves the rest. */
static Place lower_part(Builder *builder, const Syntax *expression)
{
    Place place = lower_place(builder, syntax_child(expression, 0));
    place.is_bit_field = true;
    return place;
}

Place lower_place(Builder *builder, const Syntax *expression)
{
    switch (expression->kind) {
    case SYNTAX_WRAPPER:
        return lower_place(builder, syntax_child(expression, 0));
    case SYNTAX_VARIABLE:
        return lower_variable(builder, expression);
    case SYNTAX_MEMBER:
        return lower_member(builder, expression);
    case SYNTAX_SUBSCRIPT:
        return lower_subscript(builder, expression);
    case SYNTAX_DEREFERENCE:
        return place_in_memory(lower_value(builder, syntax_child(expression, 0)), expression->type,
                               expression);
    case SYNTAX_COMPOUND_LITERAL:
        return lower_compound_literal(builder, expression);
    case SYNTAX_STRING:
        return (Place){.variable = NO_ID,
                       .address = emit_object(builder, unit_literals(builder->unit)),
                       .type = expression->type,
                       .is_open = true,
                       .origin = expression,
                       .naming = expression};
    case SYNTAX_PART:
        return lower_part(builder, expression);
    case SYNTAX_GENERIC:
        return lower_generic_place(builder, expression);
    default: /* the value of a record is its address */
        return place_in_memory(lower_value(builder, expression), expression->type, expression);
    }
}

Access place_access(Builder *builder, const Place *place)
{
    const Type *type = place->type;
    return (Access){
        .position = position_of(builder, place->origin),
        .name = place->is_pointee ? name_of_pointee(builder->unit, place->naming)
                                  : name_of_place(builder->unit, place->naming),
        .size = place->size,
        .style = type->is_atomic     ? ACCESS_ATOMIC
                 : type->is_volatile ? ACCESS_VOLATILE
                                     : ACCESS_PLAIN,
        .order = type->is_atomic ? ORDER_SEQ_CST : ORDER_RELAXED,
        .is_record = (type_is_aggregate(type) || type->class == TYPE_VECTOR) && !type->is_atomic,
        .site = place->is_pointee ? NO_ID : place->naming->order_site,
    };
}

/* Where `long` has 8 bytes, only a name such as uint64_t tells that it has as many on 32-bit ARM.
 */
static bool is_wide_on_arm(Unit *unit, const Place *place)
{
    enum CXTypeKind kind = place->type->clang.kind;
    if (kind != CXType_Long && kind != CXType_ULong)
        return kind == CXType_LongLong || kind == CXType_ULongLong || kind == CXType_Double;
    CXType written = clang_getCursorType(place->naming->cursor);
    return strstr(unit_string(unit, clang_getTypeSpelling(written)), "64") != NULL;
}

static void note_if_split(Builder *builder, const Place *place, Access access)
{
    Unit *unit = builder->unit;
    if (access.style == ACCESS_VOLATILE && !place->is_bit_field &&
        !g_strcmp0(unit->request->architecture, "arm") && is_wide_on_arm(unit, place))
        program_assume(unit->program, access.position, builder->id,
                       "'%s' has 8 bytes and is taken to be read and written whole, though ARMv7 "
                       "may split it; make it _Atomic",
                       access.name.text);
}

static Node access_node(Builder *builder, Op op, const Place *place, Access access, Slice orders)
{
    note_if_split(builder, place, access);
    Node node = node_of(op);
    node.a = place->address;
    node.extra = orders;
    node.detail = new_access(builder, access);
    return node;
}

static VarId copy_to_temporary(Builder *builder, const Place *place, Position position)
{
    VarId copy = emit_object(builder, new_object(builder, "temporary", position, place->size));
    emit_move(builder, copy, place->address, place->size);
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

VarId emit_load(Builder *builder, const Place *place, Access access, Slice orders)
{
    fence_if_emulated(builder, access);
    Node node = access_node(builder, OP_LOAD, place, access, orders);
    if (!type_is_aggregate(place->type))
        return emit_value(builder, node);
    emit(builder, node);
    return copy_to_temporary(builder, place, access.position);
}

void emit_store(Builder *builder, const Place *place, VarId value, Access access, Slice orders)
{
    Node node = access_node(builder, OP_STORE, place, access, orders);
    if (!type_is_aggregate(place->type))
        node.b = value;
    else if (value != NO_ID)
        emit_move(builder, place->address, value, place->size);
    emit(builder, node);
    fence_if_emulated(builder, access);
}

VarId emit_update(Builder *builder, const Place *place, Arith arith, VarId operand, Access access,
                  Slice orders)
{
    Node node = access_node(builder, OP_UPDATE, place, access, orders);
    if (type_is_aggregate(place->type)) {
        emit(builder, node);
        VarId old = copy_to_temporary(builder, place, access.position);
        emit_move(builder, place->address, operand, place->size);
        return old;
    }
    node.arith = (uint8_t)arith;
    node.width = (uint8_t)MIN(place->size, UINT8_MAX);
    node.b = operand;
    return emit_value(builder, node);
}

VarId emit_cas(Builder *builder, const Place *place, VarId desired, Access access, Slice orders,
               Label failed)
{
    Node node = access_node(builder, OP_CAS, place, access, orders);
    node.other = failed;
    if (!type_is_aggregate(place->type)) {
        node.b = desired;
        return emit_value(builder, node);
    }
    emit(builder, node);
    emit_move(builder, place->address, desired, place->size);
    return place->address;
}

VarId place_read(Builder *builder, const Place *place)
{
    if (place->variable != NO_ID)
        return place->variable;
    switch (place->type->class) {
    case TYPE_VOID:
        return NO_ID;
    case TYPE_FUNCTION:
        return place->address;
    case TYPE_ARRAY:
        return emit_array(builder, place->address, place->is_open ? 0 : place->size);
    default:
        break;
    }
    VarId value = emit_load(builder, place, place_access(builder, place), (Slice){0});
    return place->is_bit_field ? emit_arith(builder, ARITH_OTHER, value, NO_ID, place->type->size)
                               : value;
}

VarId place_write(Builder *builder, const Place *place, VarId value)
{
    if (place->variable != NO_ID) {
        emit_assign(builder, place->variable, value);
        return place->variable;
    }
    Access access = place_access(builder, place);
    if (place->is_bit_field) {
        VarId run = emit_load(builder, place, access, (Slice){0});
        value = emit_arith(builder, ARITH_OTHER, run, value, place->type->size);
    }
    emit_store(builder, place, value, access, (Slice){0});
    return value;
}

VarId lower_record_source(Builder *builder, const Syntax *expression)
{
    const Syntax *source = expression;
    while (source->kind == SYNTAX_IMPLICIT_CAST)
        source = syntax_child(source, 0);
    if (source->type->class != TYPE_RECORD || source->type->is_atomic || !syntax_is_place(source))
        return lower_value(builder, expression);
    emit_sites(builder, &expression->before);
    Place place = lower_place(builder, source);
    emit(builder, access_node(builder, OP_LOAD, &place, place_access(builder, &place), (Slice){0}));
    emit_sites(builder, &expression->after);
    return place.address;
}
