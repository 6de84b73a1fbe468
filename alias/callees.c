#include "alias/callees.h"

static uint32_t node_for(Callees *callees, FunctionType type)
{
    uint32_t *node = intmap_slot(&callees->numbers, (uintptr_t)type);
    if (*node == NO_ID)
        *node = callees->program->functions.count + VEC_PUSH(callees->fitting, NULL);
    return *node;
}

Callees callees_new(const Program *program)
{
    Callees callees = {.program = program};
    EdgeVec edges = {0};
    VEC_EACH (cast, program->function_casts) {
        uint32_t from = cast->function != NO_ID ? cast->function : node_for(&callees, cast->from);
        edges_add(&edges, node_for(&callees, cast->to), from);
    }
    uint32_t conversions = edges.count;
    for (FunctionId id = 0; id < program->functions.count; id++)
        edges_add(&edges, node_for(&callees, program->functions.at[id].type), id);
    VEC_EACH (call, program->calls)
        node_for(&callees, call->type);
    uint32_t count = program->functions.count + callees.fitting.count;
    callees.is_converted = g_new0(bool, count + 1);
    for (uint32_t i = 0; i < conversions; i++)
        callees.is_converted[edges.at[i].to] = true;
    callees.sources = graph_take(count, &edges);
    graph_spread(&callees.sources, callees.is_converted);
    return callees;
}

void callees_clear(Callees *callees)
{
    VEC_EACH (fitting, callees->fitting)
        g_free(*fitting);
    VEC_FREE(callees->fitting);
    g_free(callees->is_converted);
    graph_clear(&callees->sources);
    intmap_clear(&callees->numbers);
}

static const bool *fitting_functions(Callees *callees, FunctionType type)
{
    uint32_t node = node_for(callees, type);
    bool **fitting = &callees->fitting.at[node - callees->program->functions.count];
    if (!*fitting) {
        *fitting = g_new0(bool, callees->sources.count);
        (*fitting)[node] = true;
        graph_spread(&callees->sources, *fitting);
    }
    return *fitting;
}

/* The C library hands its callbacks no pointer but `void *`. */
static bool takes_plain_pointers(const Function *function)
{
    VEC_EACH (parameter, function->parameters)
        if (parameter->pointee && !g_str_equal(parameter->pointee, "void"))
            return false;
    return true;
}

bool callee_fits(Callees *callees, const Node *call, FunctionId id)
{
    const Function *function = &callees->program->functions.at[id];
    if (call->detail == NO_ID)
        return callees->is_converted[id] || takes_plain_pointers(function);
    FunctionType type = callees->program->calls.at[call->detail].type;
    if (!type)
        return function->parameters.count <= call->extra.count;
    return fitting_functions(callees, type)[id] ||
           (!function->type && function->parameters.count == call->extra.count);
}
