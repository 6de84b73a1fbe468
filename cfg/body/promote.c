/* Turns a scalar local into a variable if, once helpers are inlined, nothing but its own loads and
 * stores use its address: the `expected` of a compare-exchange, or a result passed by pointer. */

#include "cfg/body/body.h"

enum { MAX_COPY_CHAIN = 16 };

static const VarId STAYS_IN_MEMORY = NO_ID - 1;

typedef struct {
    const Program *program;
    Body *body;
    NodeId *only_assignment; /* for each variable */
    IntMap variables;        /* object -> the variable that replaces it, or STAYS_IN_MEMORY */
} Promoter;

/* The address of a small local, if the variable always holds that; else NULL. */
static const Node *local_node(const Promoter *p, VarId var)
{
    for (unsigned steps = 0;
         steps < MAX_COPY_CHAIN && var != NO_ID && p->only_assignment[var] != NO_ID; steps++) {
        const Node *node = &p->body->nodes.at[p->only_assignment[var]];
        if (node->op == OP_OBJECT)
            return node->variant == SMALL_LOCAL ? node : NULL;
        var = node->op == OP_COPY ? node->a : NO_ID;
    }
    return NULL;
}

static ObjectId local_in(const Promoter *p, VarId var)
{
    return local_node(p, var) ? local_node(p, var)->detail : NO_ID;
}

static void keep_in_memory(Promoter *p, ObjectId object)
{
    if (object != NO_ID)
        *intmap_slot(&p->variables, object) = STAYS_IN_MEMORY;
}

static bool is_whole_plain_access(const Promoter *p, const Node *node)
{
    return (node->op == OP_LOAD || node->op == OP_STORE) &&
           node->imm == local_node(p, node->a)->width &&
           (node->detail >= p->program->accesses.count ||
            p->program->accesses.at[node->detail].style != ACCESS_ATOMIC);
}

static void inspect(Promoter *p, const Node *node)
{
    ObjectId object = local_in(p, node->a);
    if (node->op == OP_OBJECT && local_in(p, node->dest) == NO_ID)
        keep_in_memory(p, node->detail);
    bool is_followed = node->op == OP_NAME || node->op == OP_USE ||
                       (node->op == OP_COPY && local_in(p, node->dest) == object);
    if (object != NO_ID && !is_followed && !is_whole_plain_access(p, node))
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
        copy.a = NO_ID;
    } else if (node.op == OP_LOAD && node.imm < (int64_t)sizeof(int64_t)) {
        copy.op = OP_ARITH; /* it may be read with the other sign */
        copy.arith = ARITH_CONVERT;
        copy.width = (uint8_t)node.imm;
        copy.is_signed = node.is_signed;
    }
    return copy;
}

void body_promote_locals(const Program *program, Body *body)
{
    Promoter p = {program, body, body_only_assignments(body), {0}};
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
