#include "analyzer/threads/summary.h"

#include "alias/library/library.h"

static bool counts(const Function *function)
{
    return function->nodes.count > 0 && !function->is_system && !function->is_initializer &&
           function->position.line > 0;
}

Coverage find_coverage(const Code *code, IdVec *unreached)
{
    const Program *program = code->program;
    g_autofree FunctionId *original = function_originals(program);
    g_autofree bool *is_reached = NEW_ZEROED(bool, program->functions.count + 1);
    for (FunctionId id = 0; id < program->functions.count; id++)
        is_reached[original[id]] |= code->inlining.was_copied[id];
    Coverage coverage = {0};
    for (FunctionId id = 0; id < program->functions.count; id++) {
        if (original[id] != id || !counts(&program->functions.at[id]))
            continue;
        coverage.functions++;
        coverage.reached += is_reached[id];
        if (!is_reached[id])
            VEC_PUSH(*unreached, id);
    }
    return coverage;
}

static bool starts_threads(const Code *code, FunctionId id)
{
    const LibraryFunction *described =
        id == NO_ID ? NULL
                    : g_hash_table_lookup(code->library, code->program->functions.at[id].name);
    return described &&
           (described->behaviour == DOES_CREATE || described->behaviour == DOES_CREATE_C11);
}

/* A volatile local is there for setjmp or a debugger. */
static bool is_marked_access(const Program *program, const Function *function, const NodeId *only,
                             const Node *node)
{
    if (!node_is(node, TRAIT_READS | TRAIT_WRITES) ||
        program->accesses.at[node->detail].style == ACCESS_PLAIN)
        return false;
    const Node *address =
        node->a == NO_ID || only[node->a] == NO_ID ? NULL : &function->nodes.at[only[node->a]];
    return !address || address->op != OP_OBJECT ||
           program->objects.at[address->detail].storage != STORAGE_STACK;
}

Position find_concurrency(const Code *code, FunctionId id, bool *creates_thread)
{
    const Program *program = code->program;
    const Function *function = &program->functions.at[id];
    g_autofree NodeId *only = function_only_assignments(function);
    g_autofree FunctionId *named = named_functions(function);
    Position first = {0};
    VEC_EACH (node, function->nodes) {
        *creates_thread =
            node->op == OP_CALL && node->a != NO_ID && starts_threads(code, named[node->a]);
        if (*creates_thread)
            return program->calls.at[node->detail].position;
        if (first.line == 0 && is_marked_access(program, function, only, node))
            first = program->accesses.at[node->detail].position;
    }
    return first;
}
