/* Which touches come before any other thread exists: those of `main`, and of what only it calls, up
 * to the first call that may start one. Only direct calls are followed, so any function whose
 * address is taken counts as late. */
#include "analyzer/hazards/exclusion.h"

static bool *find_starters(const Scopes *scopes)
{
    uint32_t count = scopes->program->functions.count;
    bool *starts = g_new0(bool, count + 1);
    EdgeVec callers = {0};
    VEC_EACH (scope, scopes->all)
        VEC_EACH (touch, (*scope)->touches) {
            starts[(*scope)->body->id] |= touch->starts;
            if (touch->kind == TOUCH_CALL)
                edges_add(&callers, scopes->original[touch->callee], (*scope)->body->id);
        }
    Graph graph = graph_take(count, &callers);
    graph_spread(&graph, starts);
    graph_clear(&graph);
    return starts;
}

/* For each node, whether it may follow a start within its own scope. Free with g_free. */
static bool *find_late_nodes(const Scope *scope)
{
    bool *is_late = g_new0(bool, scope->body->flow_count);
    VEC_EACH (touch, scope->touches)
        if (touch->starts && touch_node(touch)->next != NO_ID)
            is_late[touch_node(touch)->next] = true;
    Graph flow = graph_reversed(&scope->body->predecessors);
    graph_spread(&flow, is_late);
    graph_clear(&flow);
    return is_late;
}

static bool *find_late_scopes(const Scopes *scopes, const bool *starts)
{
    uint32_t count = scopes->program->functions.count;
    bool *is_late = g_new0(bool, count + 1);
    EdgeVec calls = {0};
    VEC_EACH (scope, scopes->all) {
        FunctionId id = (*scope)->body->id;
        g_autofree bool *follows = starts[id] ? find_late_nodes(*scope) : NULL;
        is_late[id] |= (*scope)->is_root && !g_str_equal((*scope)->body->name, "main");
        VEC_EACH (touch, (*scope)->touches)
            if (touch->kind == TOUCH_CALL) {
                edges_add(&calls, id, scopes->original[touch->callee]);
                is_late[scopes->original[touch->callee]] |= follows && follows[touch->node];
            }
    }
    Graph graph = graph_take(count, &calls);
    graph_spread(&graph, is_late);
    graph_clear(&graph);
    return is_late;
}

void find_early_touches(Scopes *scopes)
{
    g_autofree bool *starts = find_starters(scopes);
    VEC_EACH (scope, scopes->all)
        VEC_EACH (touch, (*scope)->touches)
            touch->starts |= touch->kind == TOUCH_CALL && starts[scopes->original[touch->callee]];
    g_autofree bool *is_late = find_late_scopes(scopes, starts);
    bool has_threads = false;
    VEC_EACH (scope, scopes->all)
        has_threads |= starts[(*scope)->body->id] && !is_late[(*scope)->body->id];
    VEC_EACH (scope, scopes->all) {
        if (is_late[(*scope)->body->id])
            continue;
        g_autofree bool *follows = find_late_nodes(*scope);
        /* Another process may be there from the start, and must be if `main` starts nobody. */
        VEC_EACH (touch, (*scope)->touches)
            touch->is_early |= has_threads && !touch->is_mapped && !follows[touch->node];
    }
}
