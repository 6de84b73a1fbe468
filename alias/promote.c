#include "alias/promote.h"

#include "alias/assignments.h"

enum {
    MAX_COPY_CHAIN = 16
};

static const VarId STAYS_IN_MEMORY = NO_ID - 1;

typedef struct {
    const Code *code;
    Body *body;
    NodeId *only_assignment; /* for each variable */
    IntMap variables;        /* object -> the variable that replaces it, or STAYS_IN_MEMORY */
} Promoter;

/* The small stack object whose address the variable always holds, or NO_ID. */
static ObjectId local_in(const Promoter *p, VarId var)
{
    for (unsigned steps = 0;
         steps < MAX_COPY_CHAIN && var != NO_ID && p->only_assignment[var] != NO_ID; steps++) {
        const Node *node = &p->body->nodes.at[p->only_assignment[var]];
        if (node->op == OP_OBJECT) {
            const Object *object = &p->code->objects.at[node->detail].declared;
            return object->storage == STORAGE_STACK && object->size - 1 < sizeof(uint64_t)
                       ? node->detail
                       : NO_ID;
        }
        var = node->op == OP_COPY ? node->a : NO_ID;
    }
    return NO_ID;
}

static void keep_in_memory(Promoter *p, ObjectId object)
{
    if (object != NO_ID)
        *intmap_slot(&p->variables, object) = STAYS_IN_MEMORY;
}

static bool is_whole_plain_access(const Promoter *p, const Node *node, ObjectId object)
{
    if ((node->op != OP_LOAD && node->op != OP_STORE) ||
        (uint64_t)node->imm != p->code->objects.at[object].declared.size)
        return false;
    return node->detail == NO_ID || code_access(p->code, node->detail)->style != ACCESS_ATOMIC;
}

static void inspect(Promoter *p, const Node *node)
{
    ObjectId object = local_in(p, node->a);
    if (node->op == OP_OBJECT && local_in(p, node->dest) == NO_ID)
        keep_in_memory(p, node->detail);
    bool is_followed = node->op == OP_NAME || node->op == OP_USE ||
                       (node->op == OP_COPY && local_in(p, node->dest) == object);
    if (object != NO_ID && !is_followed && !is_whole_plain_access(p, node, object))
        keep_in_memory(p, object);
    keep_in_memory(p, local_in(p, node->b));
    VEC_EACH (operand, body_extra(p->body, node))
        keep_in_memory(p, local_in(p, *operand));
}

static Node replacement(Promoter *p, Node node)
{
    ObjectId object = node.op == OP_LOAD || node.op == OP_STORE ? local_in(p, node.a) : NO_ID;
    if (object == NO_ID || intmap_get(&p->variables, object) == STAYS_IN_MEMORY)
        return node;
    VarId *var = intmap_slot(&p->variables, object);
    if (*var == NO_ID)
        *var = p->body->var_count++;
    Node copy = node_new(OP_COPY);
    copy.next = node.next;
    copy.dest = node.op == OP_LOAD ? node.dest : *var;
    copy.a = node.op == OP_LOAD ? *var : node.b;
    if (copy.dest == NO_ID || copy.a == NO_ID) {
        copy.op = copy.dest == NO_ID ? OP_NOP : OP_UNKNOWN;
    } else if (node.op == OP_LOAD && node.imm < p->code->program->pointer_size) {
        copy.op = OP_ARITH; /* it may be read with the other sign */
        copy.arith = ARITH_CONVERT;
        copy.width = (uint8_t)node.imm;
    }
    return copy;
}

void promote_locals(const Code *code, Body *body)
{
    Promoter p = {code, body, body_only_assignments(body), {0}};
    keep_in_memory(&p, local_in(&p, body->result));
    VEC_EACH (node, body->nodes)
        inspect(&p, node);
    /* A replaced load becomes a copy, which must not be taken for a copy of an address. */
    VEC_EACH (node, body->nodes)
        if (node->op == OP_LOAD && node->dest != NO_ID)
            p.only_assignment[node->dest] = NO_ID;
    VEC_EACH (node, body->nodes)
        *node = replacement(&p, *node);
    g_free(p.only_assignment);
    intmap_clear(&p.variables);
}
