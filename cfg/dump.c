/* The IR as text, one node a line. docs/ir.md explains the notation. */
#include "cfg/program.h"

#include <inttypes.h>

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
    DetailTable table = op_infos[node->op].detail;
    if (node->op == OP_CONST || node->op == OP_MOVE ||
        (node_is(node, TRAIT_DERIVES) && node_is(node, TRAIT_PURE)) ||
        node->arith == ARITH_DISTANCE)
        g_string_append_printf(out, " %" PRId64, node->imm);
    if (node->arith == ARITH_EXTRACT || node->arith == ARITH_INSERT)
        g_string_append_printf(out, " bits %" PRId64 "+%u", node->imm, node->detail);
    if (table == IN_OBJECTS && node->detail < program->objects.count)
        g_string_append_printf(out, " %s", program->objects.at[node->detail].name);
    else if (table == IN_FUNCTIONS && node->detail < program->functions.count)
        g_string_append_printf(out, " %s", program->functions.at[node->detail].name);
    else if (table == IN_MEMBERS)
        g_string_append_printf(out, " %s.%s", member_record(program, node->detail)->name,
                               program->members.at[node->detail].name);
    else if (table == IN_ACCESSES && node->detail < program->accesses.count)
        dump_access(&program->accesses.at[node->detail], node->op, out);
    else if (table == IN_CALLS && node->detail != NO_ID)
        dump_position(program->calls.at[node->detail].position, out);
    else if (table == IN_SITES)
        dump_position(program->sites.at[node->detail].position, out);
}

void node_dump(const Program *program, const Node *node, NodeId id, const IdVec *operands,
               GString *out)
{
    g_string_append_printf(out, "%5u:", id);
    dump_variable(node->dest, out);
    g_string_append_printf(out, "%s %s", node->dest == NO_ID ? "" : " =", op_infos[node->op].name);
    if (node->arith != ARITH_NONE)
        g_string_append_printf(out, " %s %c%u", arith_infos[node->arith].name,
                               node->is_signed ? 'i' : 'u', 8U * node->width);
    dump_variable(node->a, out);
    dump_variable(node->b, out);
    for (uint32_t i = 0; i < node->extra.count; i++)
        dump_variable(operands->at[node->extra.first + i], out);
    dump_detail(program, node, out);
    if (node->op == OP_PHI)
        g_string_append_printf(out, " at %u", node->detail);
    else if (node->next == NO_ID)
        g_string_append(out, node->op == OP_NOP ? " -> return" : " -> never");
    else if (node->next != id + 1 || node->other != NO_ID)
        g_string_append_printf(out, " -> %u", node->next);
    if (node->other != NO_ID)
        g_string_append_printf(out, " else %u", node->other);
    g_string_append_c(out, '\n');
}

void program_dump(const Program *program, GString *out)
{
    VEC_EACH (object, program->objects) {
        bool is_shown = object->storage != STORAGE_LITERAL && object->image.size > 0;
        for (uint32_t i = 0; is_shown && i < object->image.size; i++)
            g_string_append_printf(out, "%s%s %02x", i ? "" : object->name, i ? "" : " =",
                                   object->image.bytes[i]);
        g_string_append(out, is_shown ? "\n" : "");
    }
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
            node_dump(program, &function->nodes.at[id], id, &function->operands, out);
        g_string_append_c(out, '\n');
    }
}
