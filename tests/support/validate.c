/* The rules of cfg/ir.h, as a check. */
#include "cfg/body/body.h"
#include "tests/support/parse.h"
#include <string.h>

static bool fits(uint32_t id, Presence presence, uint32_t limit)
{
    return id == NO_ID ? presence != ALWAYS : presence != NEVER && id < limit;
}

static const char *access_fault(const Program *program, const Node *node)
{
    if (node->detail >= program->accesses.count)
        return "no such access";
    const Access *access = &program->accesses.at[node->detail];
    bool is_dynamic = access->order == ORDER_DYNAMIC || access->failure_order == ORDER_DYNAMIC;
    if ((is_dynamic || node->op == OP_CAS) != (node->extra.count > 0))
        return "only dynamic orders and expected values are operands";
    if (access->position.line == 0 || access->position.file >= program->files.count)
        return "the access has no position";
    if (!fits(access->site, MAYBE, program->sites.count))
        return "no such site";
    return node->op == OP_FENCE || access->name.text ? NULL : "the access has no name";
}

static const char *detail_fault(const Program *program, const Node *node)
{
    switch ((Op)node->op) {
    case OP_OBJECT:
        return node->detail < program->objects.count ? NULL : "no such object";
    case OP_FUNCTION:
        return node->detail < program->functions.count ? NULL : "no such function";
    case OP_SITE:
        return node->detail < program->sites.count ? NULL : "no such site";
    case OP_CALL:
        return node->detail < program->calls.count &&
                       program->calls.at[node->detail].names.count == node->extra.count
                   ? NULL
                   : "the call does not name each argument";
    case OP_LOAD:
    case OP_STORE:
    case OP_UPDATE:
    case OP_CAS:
    case OP_FENCE:
        return access_fault(program, node);
    default:
        return NULL;
    }
}

static const char *node_fault(const Program *program, const Function *function, NodeId id)
{
    const Node *node = &function->nodes.at[id];
    if (node_is(node, TRAIT_BODY_ONLY) || (id <= EXIT_NODE && node->op != OP_NOP))
        return "the operation does not belong here";
    OpInfo shape = op_infos[node->op];
    uint32_t variables = function->var_count;
    if (node->a == NO_ID && (shape.a != NEVER || node->op == OP_MOVE))
        return "only in a body may an operand be missing";
    if (!fits(node->dest, shape.dest, variables) || !fits(node->a, shape.a, variables) ||
        !fits(node->b, shape.b, variables))
        return "the operands do not suit the operation";
    for (uint32_t i = node->extra.first; i < node->extra.first + node->extra.count; i++)
        if (i >= function->operands.count || function->operands.at[i] >= variables)
            return "no such extra operand";
    Presence next = id == EXIT_NODE ? NEVER : node->op == OP_CALL ? MAYBE : ALWAYS;
    if (!fits(node->next, next, function->nodes.count) ||
        !fits(node->other, shape.other, function->nodes.count))
        return "the edges do not suit the operation";
    return detail_fault(program, node);
}

char *program_fault(const Program *program)
{
    VEC_EACH (function, program->functions) {
        for (NodeId id = 0; id < function->nodes.count; id++) {
            const char *fault = node_fault(program, function, id);
            if (fault)
                return g_strdup_printf("%s, node %u: %s", function->name, id, fault);
        }
    }
    VEC_EACH (object, program->objects)
        if (!fits(object->owner, object->storage == STORAGE_STACK ? ALWAYS : NEVER,
                  program->functions.count))
            return g_strdup_printf("%s: only a stack object has an owner", object->name);
    return NULL;
}

static bool is_available(const Body *body, VarId var, NodeId at)
{
    const Node *definition = body_definition(body, var);
    return !definition ||
           body_dominates(
               body, definition->op == OP_PHI ? definition->detail : body->definition[var], at);
}

static const char *ssa_fault(const Body *body, NodeId id)
{
    const Node *node = &body->nodes.at[id];
    if (node->dest != NO_ID && body->definition[node->dest] != id)
        return "a variable is assigned twice";
    Members operands = body_extra(body, node);
    Members from =
        node->op == OP_PHI ? graph_next(&body->predecessors, node->detail) : (Members){0};
    if (node->op == OP_PHI && from.count != operands.count)
        return "a phi does not have one value for each edge";
    for (uint32_t i = 0; i < operands.count; i++)
        if (!is_available(body, operands.at[i], from.at ? from.at[i] : id))
            return "a value is used before it is defined";
    return is_available(body, node->a, id) && is_available(body, node->b, id)
               ? NULL
               : "a value is used before it is defined";
}

static const char *body_node_fault(const Body *body, NodeId id, bool is_ssa)
{
    const Node *node = &body->nodes.at[id];
    OpInfo shape = op_infos[node->op];
    if (node->op == OP_CAS || (node->op == OP_PHI) != (is_ssa && id >= body->flow_count))
        return "the operation does not belong here";
    if (!fits(node->dest, shape.dest, body->var_count) ||
        !fits(node->a, shape.a, body->var_count) || !fits(node->b, shape.b, body->var_count))
        return "the operands do not suit the operation";
    if (!fits(node->next, MAYBE, body->nodes.count) ||
        !fits(node->other, MIN(shape.other, MAYBE), body->nodes.count))
        return "the edges do not suit the operation";
    return is_ssa ? ssa_fault(body, id) : NULL;
}

char *body_fault(const Body *body, const char *pass)
{
    for (NodeId id = 0; id < body->nodes.count; id++) {
        const char *fault = body_node_fault(body, id, strcmp(pass, "SSA form") == 0);
        if (fault)
            return g_strdup_printf("%s after %s, node %u (%s): %s", body->name, pass, id,
                                   op_infos[body->nodes.at[id].op].name, fault);
    }
    return NULL;
}
