/* Emits nodes, and tidies the graph at the end. */
#include "cfg/lower/builder.h"

enum { SEPARATE_LANDINGS = 16 };

void builder_init(Builder *builder, Unit *unit, FunctionId id, CXCursor definition)
{
    *builder = (Builder){.unit = unit,
                         .id = id,
                         .definition = definition,
                         .function = function_named(NULL),
                         .current = ENTRY_NODE,
                         .locals = g_hash_table_new_full(NULL, NULL, NULL, g_free)};
    new_label(builder);
    new_label(builder);
}

VarId new_variable(Builder *builder)
{
    return VEC_PUSH(builder->variables, (Variable){0});
}

bool constant_of(const Builder *builder, VarId variable, int64_t *value)
{
    if (variable == NO_ID || !builder->variables.at[variable].is_constant)
        return false;
    *value = builder->variables.at[variable].value;
    return true;
}

Slice new_operands(Builder *builder, const VarId *operands, uint32_t count)
{
    Slice slice = {builder->function.operands.count, count};
    for (uint32_t i = 0; i < count; i++)
        VEC_PUSH(builder->function.operands, operands[i]);
    return slice;
}

JumpLabel new_label(Builder *builder)
{
    return VEC_PUSH(builder->function.nodes, node_of(OP_NOP));
}

void emit_jump(Builder *builder, JumpLabel target)
{
    if (builder->current != NO_ID)
        builder->function.nodes.at[builder->current].next = target;
    builder->current = NO_ID;
}

void place_label(Builder *builder, JumpLabel label)
{
    emit_jump(builder, label);
    builder->current = label;
}

NodeId emit(Builder *builder, Node node)
{
    NodeId id = VEC_PUSH(builder->function.nodes, node);
    place_label(builder, id);
    return id;
}

VarId emit_value(Builder *builder, Node node)
{
    node.dest = new_variable(builder);
    emit(builder, node);
    return node.dest;
}

static VarId emit_operation(Builder *builder, Op op, VarId a, VarId b, int64_t imm, uint32_t detail)
{
    Node node = node_of(op);
    node.a = a;
    node.b = b;
    node.imm = imm;
    node.detail = detail;
    return emit_value(builder, node);
}

VarId emit_constant(Builder *builder, int64_t value)
{
    VarId dest = emit_operation(builder, OP_CONST, NO_ID, NO_ID, value, 0);
    builder->variables.at[dest] = (Variable){.is_constant = true, .value = value};
    return dest;
}

VarId emit_unknown(Builder *builder)
{
    return emit_value(builder, node_of(OP_UNKNOWN));
}

Node arith_node(Arith arith, VarId a, VarId b, const Type *type)
{
    Node node = node_of(OP_ARITH);
    node.arith = (uint8_t)arith;
    node.width = (uint8_t)MIN(type->size, UINT8_MAX);
    node.is_signed = type->class == TYPE_SIGNED;
    node.a = a;
    node.b = b;
    return node;
}

VarId emit_arith(Builder *builder, Arith arith, VarId a, VarId b, const Type *type)
{
    return emit_value(builder, arith_node(arith, a, b, type));
}

VarId emit_object(Builder *builder, ObjectId object)
{
    return emit_operation(builder, OP_OBJECT, NO_ID, NO_ID, 0, object);
}

VarId emit_function(Builder *builder, FunctionId function)
{
    return emit_operation(builder, OP_FUNCTION, NO_ID, NO_ID, 0, function);
}

VarId emit_member(Builder *builder, VarId record, const Field *field)
{
    return emit_operation(builder, OP_MEMBER, record, NO_ID, (int64_t)field->offset,
                          type_member(builder->unit, field));
}

VarId emit_array(Builder *builder, VarId array, uint64_t size)
{
    return emit_operation(builder, OP_ARRAY, array, NO_ID, (int64_t)size, 0);
}

VarId emit_index(Builder *builder, VarId pointer, VarId index, int64_t stride)
{
    return emit_operation(builder, OP_INDEX, pointer, index, stride, 0);
}

void emit_move(Builder *builder, VarId to, VarId from, uint64_t size)
{
    Node node = node_of(OP_MOVE);
    node.a = to;
    node.b = from;
    node.imm = (int64_t)size;
    emit(builder, node);
}

void emit_copy(Builder *builder, VarId dest, VarId value)
{
    Node node = node_of(value == NO_ID ? OP_UNKNOWN : OP_COPY);
    node.dest = dest;
    node.a = value;
    emit(builder, node);
}

/* Looks past sites, so that the other nodes are the same with and without them. NULL if nothing
 * can run here. */
static Node *last_operation(const Builder *builder)
{
    Node *nodes = builder->function.nodes.at;
    NodeId id = builder->current;
    while (id != NO_ID && nodes[id].op == OP_SITE && nodes[id - 1].next == id)
        id--;
    return id == NO_ID ? NULL : &nodes[id];
}

void emit_assign(Builder *builder, VarId dest, VarId value)
{
    Node *last = last_operation(builder);
    if (last && value != NO_ID && last->dest == value && last->op != OP_CAS &&
        !builder->variables.at[value].is_named)
        last->dest = dest;
    else
        emit_copy(builder, dest, value);
}

VarId emit_snapshot(Builder *builder, VarId value)
{
    if (value == NO_ID || !builder->variables.at[value].is_named)
        return value;
    return emit_operation(builder, OP_COPY, value, NO_ID, 0, 0);
}

ObjectId new_object(Builder *builder, const char *name, Position position, uint64_t size)
{
    bool is_static = builder->is_initializer;
    Object object = {.name = name,
                     .position = position,
                     .size = size,
                     .storage = is_static ? STORAGE_STATIC : STORAGE_STACK,
                     .owner = is_static ? NO_ID : builder->id,
                     .is_defined = true};
    return VEC_PUSH(builder->unit->program->objects, object);
}

AccessId new_access(Builder *builder, Access access)
{
    return VEC_PUSH(builder->unit->program->accesses, access);
}

void emit_fence(Builder *builder, Access access)
{
    Node node = node_of(OP_FENCE);
    node.detail = new_access(builder, access);
    emit(builder, node);
}

void emit_possible_fence(Builder *builder, Position position)
{
    emit_fence(builder, (Access){.position = position,
                                 .style = ACCESS_ATOMIC,
                                 .order = ORDER_POSSIBLE,
                                 .site = NO_ID});
}

void emit_sites(Builder *builder, const IdVec *sites)
{
    VEC_EACH (site, *sites) {
        Node node = node_of(OP_SITE);
        node.detail = *site;
        emit(builder, node);
    }
}

void emit_choice(Builder *builder, JumpLabel other)
{
    Node node = node_of(OP_CHOICE);
    node.other = other;
    emit(builder, node);
}

void emit_branch_away(Builder *builder, VarId condition, JumpLabel other)
{
    Node node = node_of(OP_BRANCH);
    node.a = condition;
    node.other = other;
    emit(builder, node);
}

void emit_branch(Builder *builder, VarId condition, JumpLabel yes, JumpLabel no)
{
    int64_t value = 1;
    if (!constant_of(builder, condition, &value))
        emit_branch_away(builder, condition, no);
    emit_jump(builder, value ? yes : no);
}

Position position_of(Builder *builder, const Syntax *syntax)
{
    CXSourceLocation location = syntax->kind == SYNTAX_DECLARATOR
                                    ? clang_getCursorLocation(syntax->cursor)
                                    : syntax_start(syntax);
    Position position = unit_position(builder->unit, location);
    if (position.line)
        unit_load_text(builder->unit, position.file);
    return position;
}

/* Any call after a setjmp may come back to it through longjmp. */
static void add_returns_to(Builder *builder, JumpLabel landing)
{
    Function *function = &builder->function;
    uint32_t count = function->nodes.count;
    g_autofree bool *is_later = function_reachable(function, landing);
    for (NodeId id = 0; id < count; id++) {
        if (!is_later[id] || function->nodes.at[id].op != OP_CALL)
            continue;
        NodeId next = function->nodes.at[id].next;
        builder->current = id;
        if (next != NO_ID)
            emit_choice(builder, landing);
        emit_jump(builder, next != NO_ID ? next : landing);
    }
}

/* Each landing costs a node for every call, so past a few they share one. */
static void merge_landings(Builder *builder)
{
    JumpLabel shared = new_label(builder);
    place_label(builder, shared);
    while (builder->landings.count > 1)
        emit_choice(builder, VEC_POP(builder->landings));
    emit_jump(builder, builder->landings.at[0]);
    builder->landings.at[0] = shared;
}

void builder_finish(Builder *builder)
{
    emit_jump(builder, EXIT_NODE);
    if (builder->landings.count > SEPARATE_LANDINGS)
        merge_landings(builder);
    VEC_EACH (landing, builder->landings)
        add_returns_to(builder, *landing);
    function_tidy(&builder->function);
    Function *function = &builder->unit->program->functions.at[builder->id];
    function_clear(function);
    function->nodes = builder->function.nodes;
    function->operands = builder->function.operands;
    function->parameters = builder->function.parameters;
    function->result_pointee = builder->function.result_pointee;
    function->result = builder->function.result;
    function->varargs = builder->function.varargs;
    function->var_count = builder->variables.count;
    VEC_FREE(builder->variables);
    VEC_FREE(builder->landings);
    VEC_FREE(builder->printed_loops.parts);
    intmap_clear(&builder->printed_loops.numbers);
    g_hash_table_unref(builder->locals);
}
