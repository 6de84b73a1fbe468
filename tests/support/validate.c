/* The rules of cfg/ir.h, as a check. */
#include "tests/support/parse.h"

typedef enum {
    NEVER,
    MAYBE,
    ALWAYS,
} Presence;

typedef struct {
    Presence dest, a, b, other;
} Shape;

static const Shape shapes[] = {
    [OP_NOP] = {NEVER, NEVER, NEVER, NEVER},       [OP_CONST] = {ALWAYS, NEVER, NEVER, NEVER},
    [OP_UNKNOWN] = {ALWAYS, NEVER, NEVER, NEVER},  [OP_COPY] = {ALWAYS, ALWAYS, NEVER, NEVER},
    [OP_ARITH] = {ALWAYS, ALWAYS, MAYBE, NEVER},   [OP_OBJECT] = {ALWAYS, NEVER, NEVER, NEVER},
    [OP_FUNCTION] = {ALWAYS, NEVER, NEVER, NEVER}, [OP_MEMBER] = {ALWAYS, ALWAYS, NEVER, NEVER},
    [OP_ARRAY] = {ALWAYS, ALWAYS, NEVER, NEVER},   [OP_INDEX] = {ALWAYS, ALWAYS, ALWAYS, NEVER},
    [OP_LOAD] = {MAYBE, ALWAYS, NEVER, NEVER},     [OP_STORE] = {NEVER, ALWAYS, MAYBE, NEVER},
    [OP_UPDATE] = {MAYBE, ALWAYS, MAYBE, NEVER},   [OP_CAS] = {MAYBE, ALWAYS, MAYBE, ALWAYS},
    [OP_FENCE] = {NEVER, NEVER, NEVER, NEVER},     [OP_MOVE] = {NEVER, ALWAYS, ALWAYS, NEVER},
    [OP_CALL] = {MAYBE, ALWAYS, NEVER, NEVER},     [OP_BRANCH] = {NEVER, ALWAYS, NEVER, ALWAYS},
    [OP_CHOICE] = {NEVER, NEVER, NEVER, ALWAYS},   [OP_SITE] = {NEVER, NEVER, NEVER, NEVER},
};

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
    if (node->op >= G_N_ELEMENTS(shapes) || (id <= EXIT_NODE && node->op != OP_NOP))
        return "the operation does not belong here";
    Shape shape = shapes[node->op];
    uint32_t variables = function->var_count;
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
