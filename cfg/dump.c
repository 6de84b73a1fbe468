/* The IR as text, one node a line. docs/ir.md explains the notation. */
#include "cfg/parse.h"

#include <inttypes.h>

static const char *const op_names[] = {
    [OP_NOP] = "nop",           [OP_CONST] = "const",   [OP_UNKNOWN] = "unknown",
    [OP_COPY] = "copy",         [OP_ARITH] = "arith",   [OP_OBJECT] = "object",
    [OP_FUNCTION] = "function", [OP_MEMBER] = "member", [OP_ARRAY] = "array",
    [OP_INDEX] = "index",       [OP_LOAD] = "load",     [OP_STORE] = "store",
    [OP_UPDATE] = "update",     [OP_CAS] = "cas",       [OP_FENCE] = "fence",
    [OP_MOVE] = "move",         [OP_CALL] = "call",     [OP_BRANCH] = "branch",
    [OP_CHOICE] = "choice",     [OP_SITE] = "site",     [OP_PHI] = "phi",
};

static const char *const arith_names[] = {
    [ARITH_ADD] = "add",
    [ARITH_SUB] = "sub",
    [ARITH_MUL] = "mul",
    [ARITH_AND] = "and",
    [ARITH_OR] = "or",
    [ARITH_EQ] = "eq",
    [ARITH_NE] = "ne",
    [ARITH_LT] = "lt",
    [ARITH_LE] = "le",
    [ARITH_BELOW] = "below",
    [ARITH_BELOW_EQ] = "below_eq",
    [ARITH_NOT] = "not",
    [ARITH_TRUTH] = "truth",
    [ARITH_CONVERT] = "convert",
    [ARITH_OTHER] = "other",
    [ARITH_OPAQUE] = "opaque",
};

static const char *const order_names[] = {
    [ORDER_RELAXED] = "relaxed", [ORDER_CONSUME] = "consume", [ORDER_ACQUIRE] = "acquire",
    [ORDER_RELEASE] = "release", [ORDER_ACQ_REL] = "acq_rel", [ORDER_SEQ_CST] = "seq_cst",
    [ORDER_DYNAMIC] = "dynamic", [ORDER_STORES] = "stores",   [ORDER_POSSIBLE] = "possible",
};

static const char *const style_names[] = {
    [ACCESS_PLAIN] = "plain",
    [ACCESS_VOLATILE] = "volatile",
    [ACCESS_ATOMIC] = "atomic",
    [ACCESS_ASSEMBLY] = "assembly",
};

static void dump_variable(VarId variable, GString *out)
{
    if (variable != NO_ID)
        g_string_append_printf(out, " v%u", variable);
}

static void dump_position(Position position, GString *out)
{
    if (position.line)
        g_string_append_printf(out, " @%u:%u", position.line, position.column);
}

static void dump_access(const Access *access, Op op, GString *out)
{
    if (access->name.text)
        g_string_append_printf(out, " '%s' %" PRIu64 "B", access->name.text, access->size);
    g_string_append_printf(out, " %s", style_names[access->style]);
    if (access->style >= ACCESS_ATOMIC)
        g_string_append_printf(out, " %s", order_names[access->order]);
    if (op == OP_CAS)
        g_string_append_printf(out, "/%s", order_names[access->failure_order]);
    dump_position(access->position, out);
}

static void dump_detail(const Program *program, const Node *node, GString *out)
{
    switch ((Op)node->op) {
    case OP_CONST:
    case OP_MEMBER:
    case OP_ARRAY:
    case OP_INDEX:
    case OP_MOVE:
        g_string_append_printf(out, " %" PRId64, node->imm);
        break;
    case OP_OBJECT:
        g_string_append_printf(out, " %s", program->objects.at[node->detail].name);
        break;
    case OP_FUNCTION:
        g_string_append_printf(out, " %s", program->functions.at[node->detail].name);
        break;
    case OP_LOAD:
    case OP_STORE:
    case OP_UPDATE:
    case OP_CAS:
    case OP_FENCE:
        dump_access(&program->accesses.at[node->detail], node->op, out);
        break;
    case OP_CALL:
        dump_position(program->calls.at[node->detail].position, out);
        break;
    case OP_SITE:
        dump_position(program->sites.at[node->detail].position, out);
        break;
    default:
        break;
    }
}

static void dump_node(const Program *program, const Function *function, NodeId id, GString *out)
{
    const Node *node = &function->nodes.at[id];
    g_string_append_printf(out, "%5u:", id);
    dump_variable(node->dest, out);
    g_string_append_printf(out, "%s %s", node->dest == NO_ID ? "" : " =", op_names[node->op]);
    if (node->arith != ARITH_NONE)
        g_string_append_printf(out, " %s", arith_names[node->arith]);
    dump_variable(node->a, out);
    dump_variable(node->b, out);
    for (uint32_t i = 0; i < node->extra.count; i++)
        dump_variable(function->operands.at[node->extra.first + i], out);
    dump_detail(program, node, out);
    if (node->next == NO_ID)
        g_string_append(out, id == EXIT_NODE ? " -> return" : " -> never");
    else if (node->next != id + 1 || node->other != NO_ID)
        g_string_append_printf(out, " -> %u", node->next);
    if (node->other != NO_ID)
        g_string_append_printf(out, " else %u", node->other);
    g_string_append_c(out, '\n');
}

void program_dump(const Program *program, GString *out)
{
    VEC_EACH (function, program->functions) {
        if (function->nodes.count == 0)
            continue;
        g_string_append_printf(out, "function %s (", function->name);
        VEC_EACH (parameter, function->parameters)
            dump_variable(parameter->var, out);
        dump_variable(function->varargs, out);
        g_string_append(out, function->result == NO_ID ? " )" : " ) ->");
        dump_variable(function->result, out);
        if (function->position.line)
            g_string_append_printf(out, "  %s:%u", program->files.at[function->position.file].path,
                                   function->position.line);
        g_string_append_c(out, '\n');
        for (NodeId id = 0; id < function->nodes.count; id++)
            dump_node(program, function, id, out);
        g_string_append_c(out, '\n');
    }
}
