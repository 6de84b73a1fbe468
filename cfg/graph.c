/* Keeps a function's graph small: no no-ops, and nothing that cannot run. */
#include "cfg/program.h"

bool *function_reachable(const Function *function, NodeId start)
{
    bool *is_reached = g_new0(bool, (size_t)function->nodes.count + EXIT_NODE + 1);
    IdVec stack = {0};
    VEC_PUSH(stack, start);
    while (stack.count) {
        for (NodeId id = VEC_POP(stack); id < function->nodes.count && !is_reached[id];) {
            is_reached[id] = true;
            const Node *node = &function->nodes.at[id];
            if (node->other != NO_ID)
                VEC_PUSH(stack, node->other);
            id = node->next;
        }
    }
    VEC_FREE(stack);
    return is_reached;
}

static bool is_label(const Function *function, NodeId id)
{
    return id != NO_ID && id > EXIT_NODE && function->nodes.at[id].op == OP_NOP &&
           function->nodes.at[id].next != NO_ID;
}

/* The first node from `start` on that is no label. Of an empty endless loop one label stays. */
static NodeId skip_labels(Function *function, NodeId start)
{
    NodeId end = start;
    for (uint32_t steps = 0; is_label(function, end) && steps < function->nodes.count; steps++) {
        if (function->nodes.at[end].next == end)
            break;
        end = function->nodes.at[end].next;
    }
    while (start != end) {
        NodeId next = function->nodes.at[start].next;
        function->nodes.at[start].next = end;
        start = next;
    }
    if (is_label(function, end))
        function->nodes.at[end].next = end;
    return end;
}

static void remove_labels(Function *function)
{
    VEC_EACH (node, function->nodes) {
        if (node->op == OP_NOP && node != function->nodes.at)
            continue;
        node->next = skip_labels(function, node->next);
        node->other = skip_labels(function, node->other);
    }
}

static void remove_unreachable(Function *function)
{
    bool *is_kept = function_reachable(function, ENTRY_NODE);
    g_autofree NodeId *moved = ids_new_unset(function->nodes.count);
    is_kept[EXIT_NODE] = true;
    uint32_t count = 0;
    for (NodeId id = 0; id < function->nodes.count; id++) {
        if (is_kept[id]) {
            moved[id] = count;
            function->nodes.at[count++] = function->nodes.at[id];
        }
    }
    g_free(is_kept);
    function->nodes.at = g_renew(Node, function->nodes.at, count);
    function->nodes.count = function->nodes.capacity = count;
    VEC_EACH (node, function->nodes) {
        node->next = node->next == NO_ID ? NO_ID : moved[node->next];
        node->other = node->other == NO_ID ? NO_ID : moved[node->other];
    }
}

void function_tidy(Function *function)
{
    remove_labels(function);
    remove_unreachable(function);
}
