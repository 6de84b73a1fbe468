/* Bodies for what runs outside any function of the program: the life of a thread, the callers of a
 * library, and the callbacks that code without source may make. */
#include "alias/library/call.h"

#include "alias/library/sections.h"
#include "cfg/body/inline.h"

#include <string.h>

static VarId draft_hidden_contents(Draft *d, Hidden hidden)
{
    return draft_peek(d, draft_address(d, hidden), 0);
}

void draft_thread_exit(Draft *d, const CallSite *site)
{
    VarId value = draft_hidden_contents(d, HIDDEN_SPECIFIC);
    VarId destructors = draft_hidden_contents(d, HIDDEN_KEY_DESTRUCTORS);
    NodeId again = draft_choice(d);
    draft_call(d, destructors, &value, 1);
    draft_repeat(d, again);
    draft_sync(d, site, SYNC_EXIT, SYNC_BY_STORE, NO_ID);
}

void draft_exit_handlers(Draft *d)
{
    VarId handlers = draft_hidden_contents(d, HIDDEN_EXIT_HANDLERS);
    NodeId again = draft_choice(d);
    draft_call(d, handlers, NULL, 0);
    draft_repeat(d, again);
}

/* Holds every object of one type that the library's callers may have. */
static VarId draft_pool(Draft *d, GHashTable *pools, const char *type)
{
    gpointer known = g_hash_table_lookup(pools, type);
    if (known)
        return draft_address(d, GPOINTER_TO_UINT(known));
    const char *name = code_format(d->code, "%s", type);
    ObjectId pool = code_add_object(d->code, name, STORAGE_STATIC, NO_ID);
    g_hash_table_insert(pools, (gpointer)name, GUINT_TO_POINTER(pool));
    VarId object = draft_address(d, code_add_object(d->code, name, STORAGE_HEAP, NO_ID));
    draft_poke(d, object, draft_address(d, HIDDEN_CLIENT), 0);
    draft_poke(d, draft_address(d, pool), object, 0);
    return draft_address(d, pool);
}

static VarId draft_client_argument(Draft *d, GHashTable *pools, const char *type)
{
    if (!type)
        return draft_address(d, HIDDEN_CLIENT);
    VarId argument = draft_peek(d, draft_pool(d, pools, type), 0);
    if (g_str_has_suffix(type, "*")) {
        char *inner = g_strchomp(g_strndup(type, strlen(type) - 1));
        VarId pool = draft_pool(d, pools, inner);
        draft_poke(d, pool, draft_peek(d, argument, 0), 0);
        draft_poke(d, argument, draft_peek(d, pool, 0), 0);
        g_free(inner);
    }
    return argument;
}

static void draft_entry_call(Draft *d, GHashTable *pools, FunctionId id)
{
    const Function *function = &d->code->program->functions.at[id];
    IdVec arguments = {0};
    VEC_EACH (parameter, function->parameters) {
        VarId argument = draft_client_argument(d, pools, parameter->pointee);
        VEC_PUSH(arguments, argument);
    }
    if (function->varargs != NO_ID) {
        VarId rest = draft_client_argument(d, pools, "void");
        VEC_PUSH(arguments, rest);
    }
    VarId result = draft_direct_call(d, id, arguments.at, arguments.count, false);
    if (function->result_pointee)
        draft_poke(d, draft_pool(d, pools, function->result_pointee), result, 0);
    VEC_FREE(arguments);
}

/* Calls the entry functions in any order, any number of times. */
static void draft_client(Draft *d)
{
    GHashTable *pools = g_hash_table_new(g_str_hash, g_str_equal);
    draft_poke(d, draft_address(d, HIDDEN_CLIENT), draft_address(d, HIDDEN_CLIENT), 0);
    NodeId again = draft_choice(d);
    VEC_EACH (entry, d->code->roots->entries) {
        NodeId choice = draft_choice(d);
        draft_entry_call(d, pools, *entry);
        draft_jump(d, again);
        draft_merge(d, choice);
    }
    draft_repeat(d, again);
    g_hash_table_unref(pools);
}

static void draft_section_hooks(Draft *d)
{
    for (ObjectId id = 0; id < d->code->program->objects.count; id++) {
        const Object *entry = &d->code->program->objects.at[id];
        if (section_runs_at_exit(entry))
            draft_move(d, draft_address(d, HIDDEN_EXIT_HANDLERS),
                       draft_address(d, code_object_of(id)), NO_ID);
        if (section_runs_at_start(entry)) {
            NodeId again = draft_choice(d);
            draft_call(d, draft_peek(d, draft_address(d, code_object_of(id)), 0), NULL, 0);
            draft_repeat(d, again);
        }
    }
}

static void draft_main(Draft *d, const CallSite *site)
{
    const Program *program = d->code->program;
    const Roots *roots = d->code->roots;
    VarId list = draft_address(d, HIDDEN_ARGUMENT_LIST);
    draft_poke(d, list, draft_address(d, HIDDEN_ARGUMENT_TEXT), 0);
    for (FunctionId id = 0; id < program->functions.count; id++) {
        if (program->functions.at[id].is_constructor)
            draft_direct_call(d, id, NULL, 0, false);
        if (program->functions.at[id].is_destructor)
            draft_poke(d, draft_address(d, HIDDEN_EXIT_HANDLERS),
                       draft_value(d, OP_FUNCTION, NO_ID, id), 0);
    }
    draft_section_hooks(d);
    if (roots->entries.count > 0)
        draft_node(d, call_access(d, site, OP_SPAWN, NO_ID, ROLE_LIBRARY));
    if (roots->main != NO_ID) {
        VarId arguments[] = {NO_ID, list, list};
        draft_direct_call(d, roots->main, arguments, G_N_ELEMENTS(arguments), true);
        draft_exit_handlers(d);
    }
}

/* Whether the spawn is in a copy of the function that it starts, or in one that such a copy starts.
 */
static bool is_own_descendant(const Code *code, const Spawn *spawn)
{
    for (const Spawn *older = spawn; older->creator != NO_ID && older->creator > code->callbacks;) {
        older = &code->threads.at[older->creator - code->callbacks - 1];
        if (older->function == spawn->function)
            return true;
    }
    return false;
}

/* A thread gets its own copy of its function where it can, so that two threads of one function
 * keep their arguments apart. */
static void draft_thread_function(Draft *d, const Spawn *spawn, VarId function, VarId argument)
{
    if (spawn->has_constant_argument)
        argument = draft_constant(d, spawn->argument);
    VarId result = spawn->function == NO_ID
                       ? draft_call(d, function, &argument, 1)
                       : draft_direct_call(
                             d, spawn->function, &argument, 1,
                             !is_own_descendant(d->code, spawn) &&
                                 inline_plan_copies_root(d->code->inlining.plan, spawn->function));
    draft_poke(d, draft_address(d, spawn->handle), result, 0);
}

static CallSite describe_thread(const Code *code, const Spawn *spawn)
{
    FunctionId function = spawn->function;
    if (function == NO_ID && (spawn->is_client || spawn->creator == NO_ID))
        function = code->roots->entries.count > 0 ? code->roots->entries.at[0] : NO_ID;
    CallSite site = {.name = "thread", .call = NO_ID};
    if (function != NO_ID) {
        site.name = code->program->functions.at[function].name;
        site.position = code->program->functions.at[function].position;
    } else if (spawn->creator != NO_ID) {
        const Node *node = &code->bodies.at[spawn->creator]->nodes.at[spawn->node];
        site.position = code_access(code, node->detail)->position;
    }
    return site;
}

Body *build_thread(Code *code, ThreadId thread)
{
    Spawn spawn = code->threads.at[thread];
    CallSite site = describe_thread(code, &spawn);
    Draft d = draft_new(&code->inlining, spawn.body, thread == MAIN_THREAD ? "main" : site.name);
    VarId function = draft_parameter(&d);
    VarId argument = draft_parameter(&d);
    if (thread == MAIN_THREAD) {
        draft_main(&d, &site);
    } else {
        draft_sync(&d, &site, SYNC_START, SYNC_BY_UPDATE, draft_address(&d, spawn.handle));
        /* A thread that never returns may still be cancelled, and then runs its destructors. */
        NodeId cancellation = code->cancels ? draft_choice(&d) : NO_ID;
        if (spawn.is_client)
            draft_client(&d);
        else
            draft_thread_function(&d, &spawn, function, argument);
        if (code->cancels)
            draft_merge(&d, cancellation);
        draft_thread_exit(&d, &site);
    }
    draft_jump(&d, EXIT_NODE);
    return d.body;
}

Body *build_callbacks(Code *code)
{
    Draft d = draft_new(&code->inlining, code->callbacks, "code without source");
    VarId external = draft_address(&d, HIDDEN_EXTERNAL);
    IdVec arguments = {0};
    VEC_EACH (function, code->program->functions)
        while (arguments.count <= function->parameters.count)
            VEC_PUSH(arguments, external);
    /* This body also stands for a function that only such code knows, called by pointer. */
    d.body->varargs = draft_variable(&d);
    d.body->result = external;
    draft_poke(&d, external, d.body->varargs, 0);
    VarId callbacks = draft_hidden_contents(&d, HIDDEN_CALLBACKS);
    draft_possible_fence(&d, NO_ID);
    NodeId again = draft_choice(&d);
    draft_poke(&d, external, draft_call(&d, callbacks, arguments.at, arguments.count), 0);
    VEC_FREE(arguments);
    draft_possible_fence(&d, NO_ID);
    draft_repeat(&d, again);
    draft_jump(&d, EXIT_NODE);
    return d.body;
}
