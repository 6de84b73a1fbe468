#include "cfg/body/body.h"

Node node_new(unsigned op)
{
    Node node = node_of((Op)op);
    node.detail = NO_ID;
    return node;
}

bool node_makes_access(const Node *node)
{
    return node_is(node, TRAIT_READS | TRAIT_WRITES) && node->detail != NO_ID;
}

NodeId body_add(Body *body, Node node, CopyId origin)
{
    VEC_PUSH(body->origins, origin);
    return VEC_PUSH(body->nodes, node);
}

const Node *body_definition(const Body *body, VarId var)
{
    if (var == NO_ID || body->definition[var] == NO_ID)
        return NULL;
    return &body->nodes.at[body->definition[var]];
}

bool body_constant(const Body *body, VarId var, int64_t *value)
{
    const Node *definition = body_definition(body, var);
    if (!definition || definition->op != OP_CONST)
        return false;
    *value = definition->imm;
    return true;
}

bool body_dominates(const Body *body, NodeId above, NodeId below)
{
    Slice subtree = body->dominated[above];
    return body->dominated[below].first - subtree.first < subtree.count;
}

bool body_in_loop(const Body *body, NodeId node, LoopId loop)
{
    for (LoopId around = body->loop[node]; around != NO_ID; around = body->loops.at[around].parent)
        if (around == loop)
            return true;
    return false;
}

uint32_t body_loop_depth(const Body *body, NodeId node)
{
    return body->loop[node] == NO_ID ? body->repeats[node] : body->loops.at[body->loop[node]].depth;
}

void body_free(Body *body)
{
    if (!body)
        return;
    VEC_FREE(body->nodes);
    VEC_FREE(body->origins);
    VEC_FREE(body->operands);
    VEC_FREE(body->parameters);
    VEC_FREE(body->loops);
    graph_clear(&body->predecessors);
    g_free(body->dominator);
    g_free(body->dominated);
    g_free(body->definition);
    g_free(body->number);
    g_free(body->anchor);
    g_free(body->loop);
    g_free(body->repeats);
    g_free(body);
}
