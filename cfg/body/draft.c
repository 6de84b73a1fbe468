#include "cfg/body/draft.h"

Draft draft_new(Inlining *inlining, BodyId id, const char *name)
{
    Body *body = g_new0(Body, 1);
    body->name = name;
    body->id = id;
    body->result = body->varargs = NO_ID;
    body_add(body, node_new(OP_NOP), NO_ID);
    body->exit = body_add(body, node_new(OP_NOP), NO_ID);
    return (Draft){inlining, inlining->code, body, id, ENTRY_NODE, NO_ID};
}

VarId draft_variable(Draft *d)
{
    return d->body->var_count++;
}

VarId draft_parameter(Draft *d)
{
    VarId var = draft_variable(d);
    VEC_PUSH(d->body->parameters, var);
    return var;
}

void draft_jump(Draft *d, NodeId target)
{
    if (d->last != NO_ID)
        d->body->nodes.at[d->last].next = target;
    d->last = NO_ID;
}

NodeId draft_node(Draft *d, Node node)
{
    NodeId id = body_add(d->body, node, d->origin);
    draft_jump(d, id);
    d->last = id;
    return id;
}

NodeId draft_choice(Draft *d)
{
    return draft_node(d, node_new(OP_CHOICE));
}

void draft_merge(Draft *d, NodeId choice)
{
    NodeId join = draft_node(d, node_new(OP_NOP));
    d->body->nodes.at[choice].other = join;
}

void draft_repeat(Draft *d, NodeId choice)
{
    draft_jump(d, choice);
    draft_merge(d, choice);
}

VarId draft_value(Draft *d, unsigned op, VarId a, uint32_t detail)
{
    Node node = node_new(op);
    node.dest = draft_variable(d);
    node.a = a;
    node.detail = detail;
    draft_node(d, node);
    return node.dest;
}

VarId draft_constant(Draft *d, int64_t value)
{
    VarId var = draft_value(d, OP_CONST, NO_ID, NO_ID);
    VEC_LAST(d->body->nodes).imm = value;
    return var;
}

VarId draft_address(Draft *d, ObjectId object)
{
    return draft_value(d, OP_OBJECT, NO_ID, object);
}

void draft_copy(Draft *d, VarId dest, VarId value)
{
    if (dest == NO_ID)
        return;
    Node node = node_new(value == NO_ID ? OP_UNKNOWN : OP_COPY);
    node.variant = value == NO_ID ? UNKNOWN_RESULT : 0;
    node.dest = dest;
    node.a = value;
    draft_node(d, node);
}

VarId draft_call(Draft *d, VarId callee, const VarId *arguments, uint32_t count)
{
    VarId result = draft_value(d, OP_CALL, callee, NO_ID);
    VEC_LAST(d->body->nodes).extra = (Slice){d->body->operands.count, count};
    for (uint32_t i = 0; i < count; i++)
        VEC_PUSH(d->body->operands, arguments[i]);
    return result;
}

void draft_possible_fence(Draft *d, CallId call)
{
    Node fence = node_new(OP_FENCE);
    fence.imm = call;
    draft_node(d, fence);
}

VarId draft_peek(Draft *d, VarId address, int64_t size)
{
    VarId value = draft_value(d, OP_LOAD, address, NO_ID);
    VEC_LAST(d->body->nodes).imm = size;
    return value;
}

void draft_poke(Draft *d, VarId address, VarId value, int64_t size)
{
    Node node = node_new(OP_STORE);
    node.a = address;
    node.b = value;
    node.imm = size;
    draft_node(d, node);
}

VarId call_argument(const CallSite *site, uint32_t index)
{
    return index < site->arguments.count ? site->arguments.at[index] : NO_ID;
}

const Name *call_argument_name(const Program *program, const CallSite *site, uint32_t index)
{
    if (site->call == NO_ID)
        return NULL;
    Slice names = program->calls.at[site->call].names;
    return index < names.count ? &program->argument_names.at[names.first + index] : NULL;
}

void draft_give_size(Draft *d, Node *node, VarId size)
{
    if (size != NO_ID)
        node->extra = (Slice){VEC_PUSH(d->body->operands, size), 1};
}

void draft_move(Draft *d, VarId to, VarId from, VarId size)
{
    Node node = node_new(OP_MOVE);
    node.a = to;
    node.b = from;
    draft_give_size(d, &node, size);
    draft_node(d, node);
}

VarId draft_either(Draft *d, VarId a, VarId b)
{
    VarId result = draft_variable(d);
    draft_copy(d, result, a);
    NodeId choice = draft_choice(d);
    draft_copy(d, result, b);
    draft_merge(d, choice);
    return result;
}
