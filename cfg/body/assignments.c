/* The variables that are assigned just once. */
#include "cfg/body/body.h"

static NodeId *only_assignments(const Node *nodes, uint32_t node_count, uint32_t var_count)
{
    NodeId *only = ids_new_unset(var_count);
    bool *is_assigned = g_new0(bool, var_count + 1);
    for (NodeId id = 0; id < node_count; id++) {
        VarId dest = nodes[id].dest;
        if (dest != NO_ID) {
            only[dest] = is_assigned[dest] ? NO_ID : id;
            is_assigned[dest] = true;
        }
    }
    g_free(is_assigned);
    return only;
}

NodeId *function_only_assignments(const Function *function)
{
    NodeId *only = only_assignments(function->nodes.at, function->nodes.count, function->var_count);
    VEC_EACH (parameter, function->parameters)
        only[parameter->var] = NO_ID;
    return only;
}

NodeId *body_only_assignments(const Body *body)
{
    NodeId *only = only_assignments(body->nodes.at, body->nodes.count, body->var_count);
    VEC_EACH (parameter, body->parameters)
        only[*parameter] = NO_ID;
    return only;
}

FunctionId *named_functions(const Function *function)
{
    uint32_t *named = function_only_assignments(function);
    for (VarId var = 0; var < function->var_count; var++) {
        const Node *node = named[var] == NO_ID ? NULL : &function->nodes.at[named[var]];
        named[var] = node && node->op == OP_FUNCTION ? node->detail : NO_ID;
    }
    return named;
}
