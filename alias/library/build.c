#include "alias/library/build.h"

#include "alias/library/ahead.h"
#include "alias/library/library.h"
#include "cfg/body/inline.h"

enum { LINUX_MUTEX_ERRORCHECK = 2 };

static const struct {
    const char *name;
    Storage storage;
} hidden_objects[HIDDEN_COUNT] = {
    [HIDDEN_EXTERNAL] = {"memory known to code without source", STORAGE_HEAP},
    [HIDDEN_TYPED] = {"pooled memory", STORAGE_HEAP},
    [HIDDEN_CALLBACKS] = {"callbacks", STORAGE_HEAP},
    [HIDDEN_LIBC] = {"the C library's memory", STORAGE_LITERAL},
    [HIDDEN_ARGUMENT_LIST] = {"the list of arguments", STORAGE_STATIC},
    [HIDDEN_ARGUMENT_TEXT] = {"an argument or environment string", STORAGE_STATIC},
    [HIDDEN_ERRNO] = {"errno", STORAGE_THREAD},
    [HIDDEN_KERNEL] = {"a file descriptor", STORAGE_STATIC},
    [HIDDEN_EPOLL] = {"epoll data", STORAGE_STATIC},
    [HIDDEN_SPECIFIC] = {"thread-specific values", STORAGE_THREAD},
    [HIDDEN_KEY_DESTRUCTORS] = {"key destructors", STORAGE_STATIC},
    [HIDDEN_EXIT_HANDLERS] = {"exit handlers", STORAGE_STATIC},
    [HIDDEN_EXIT_VALUES] = {"thread results", STORAGE_STATIC},
    [HIDDEN_EVENT_BASE] = {"the default event base", STORAGE_STATIC},
    [HIDDEN_SELF] = {"a thread", STORAGE_LITERAL},
    [HIDDEN_LOST] = {"lost pointers", STORAGE_HEAP},
    [HIDDEN_MAPPED_FILES] = {"mapped files", STORAGE_STATIC},
    [HIDDEN_MAPPED_MEMORY] = {"shared mappings", STORAGE_STATIC},
    [HIDDEN_CLIENT] = {"the caller's memory", STORAGE_HEAP},
};

static ObjectId object_in_body(Draft *d, ObjectId id)
{
    CodeObject object = d->code->objects.at[code_object_of(id)];
    object.declared.owner = d->id;
    return object.declared.storage == STORAGE_STACK ? VEC_PUSH(d->code->objects, object)
                                                    : code_object_of(id);
}

static const Expander expander = {object_in_body, draft_function_without_source,
                                  draft_declared_release, draft_declared_acquire,
                                  draft_release_by_pointer};

static void note_library_use(Code *code, const LibraryFunction *described)
{
    Behaviour behaviour = described ? described->behaviour : DOES_NOTHING_ELSE;
    code->has_memory_streams |= behaviour == DOES_OPEN_MEMORY;
    code->cancels |= behaviour == DOES_CANCEL;
    code->uses_locks |= behaviour_uses_lock(behaviour);
    code->may_end_locks |=
        behaviour == DOES_LOCK_INIT || (described && strpbrk(described->arguments, "fd"));
    code->peeks_at_semaphores |=
        behaviour == DOES_SEMAPHORE_PEEK || behaviour == DOES_SEMAPHORE_POLL;
}

Code *code_new(const Program *program, const Roots *roots, unsigned jobs)
{
    Code *code = g_new0(Code, 1);
    code->program = program;
    code->roots = roots;
    code->other_program = NO_ID;
    code->strings = g_string_chunk_new(1 << 12);
    code->library = library_table_new();
    code->inlining =
        (Inlining){program, inline_plan_new(program, &roots->entries), &expander, .code = code};
    code->function_objects = ids_new_unset(program->functions.count);
    code->inlining.was_copied = g_new0(bool, program->functions.count + 1);
    for (int hidden = 0; hidden < HIDDEN_COUNT; hidden++)
        code_add_object(code, hidden_objects[hidden].name, hidden_objects[hidden].storage, NO_ID);
    VEC_EACH (object, program->objects)
        VEC_PUSH(code->objects, (CodeObject){*object, OBJECT_MEMORY, NO_ID});
    VEC_EACH (function, program->functions) {
        note_library_use(code, g_hash_table_lookup(code->library, function->name));
        VEC_PUSH(code->bodies, NULL);
    }
    code->callbacks = VEC_PUSH(code->bodies, NULL);
    code->ahead = ahead_new(&code->inlining, code->callbacks, jobs);
    code_add_thread(code, (Spawn){.creator = NO_ID, .node = NO_ID, .function = roots->main});
    return code;
}

void code_free(Code *code)
{
    ahead_free(code->ahead);
    VEC_EACH (body, code->bodies)
        body_free(*body);
    VEC_FREE(code->bodies);
    VEC_FREE(code->objects);
    VEC_FREE(code->accesses);
    VEC_FREE(code->assumptions);
    VEC_FREE(code->threads);
    VEC_FREE(code->inlining.copies);
    VEC_FREE(code->addressed);
    inline_plan_free(code->inlining.plan);
    g_hash_table_unref(code->library);
    intmap_clear(&code->lock_objects);
    intmap_clear(&code->library_objects);
    g_free(code->function_objects);
    g_free(code->inlining.was_copied);
    g_string_chunk_free(code->strings);
    g_free(code);
}

static void register_spawn(Code *code, BodyId id, Body *body, NodeId at)
{
    Node *node = &body->nodes.at[at];
    const Node *function = body_definition(body, node->a);
    Spawn spawn = {.creator = id, .node = at, .function = NO_ID, .is_client = node->a == NO_ID};
    if (function && function->op == OP_FUNCTION &&
        function->detail < code->program->functions.count)
        spawn.function = function->detail;
    spawn.has_constant_argument = body_constant(body, node->b, &spawn.argument);
    node->imm = code_add_thread(code, spawn);
}

/* The product of the factors that are given; 0 unless they are all small constants. */
static int64_t constant_size(const Body *body, VarId first, VarId second)
{
    int64_t a = 0;
    int64_t b = 1;
    if (!body_constant(body, first, &a) || (second != NO_ID && !body_constant(body, second, &b)))
        return 0;
    return a > 0 && b > 0 && a <= INT32_MAX && b <= INT32_MAX ? a * b : 0;
}

/* Records what could only be known once constants had been propagated. */
static void settle_node(Code *code, BodyId id, Body *body, NodeId at)
{
    Node *node = &body->nodes.at[at];
    bool is_sized_by_argument =
        node->op == OP_MOVE || (node_makes_access(node) && code_made_up(code, node->detail));
    if (is_sized_by_argument && node->extra.count > 0) {
        node->imm = constant_size(body, body->operands.at[node->extra.first], NO_ID);
    } else if (node->op == OP_ALLOCATE) {
        code->objects.at[node->detail].index = at;
        code->objects.at[node->detail].declared.size =
            (uint64_t)constant_size(body, node->a, node->b);
    } else if (node->op == OP_SPAWN) {
        register_spawn(code, id, body, at);
    } else if (node->op == OP_FORKED) {
        code->forks = true;
    } else if (node->op == OP_LOCK_KIND) {
        int64_t kind = 0;
        code->checks_lock_errors |=
            !body_constant(body, node->a, &kind) || kind == LINUX_MUTEX_ERRORCHECK;
    }
}

static Body *draft_made_up(Code *code, BodyId id)
{
    if (id == code->callbacks)
        return build_callbacks(code);
    ThreadId thread = id - code->callbacks - 1;
    return thread == code->other_program ? build_other_program(code, id)
                                         : build_thread(code, thread);
}

void code_prepare(const Code *code, BodyId id)
{
    if (id < code->callbacks)
        ahead_prepare(code->ahead, id);
}

static void prepare_callees(const Code *code, const Body *body)
{
    VEC_EACH (node, body->nodes) {
        const Node *named = node->op == OP_CALL ? body_definition(body, node->a) : NULL;
        if (named && named->op == OP_FUNCTION)
            code_prepare(code, named->detail);
    }
}

const Body *code_body(Code *code, BodyId id)
{
    if (code->bodies.at[id])
        return code->bodies.at[id];
    Body *body = id < code->callbacks ? ahead_take(code->ahead, id) : draft_made_up(code, id);
    if (id >= code->callbacks)
        body_finish(&code->inlining, body, expand_system_calls);
    for (NodeId at = 0; at < body->flow_count; at++)
        settle_node(code, id, body, at);
    code->bodies.at[id] = body;
    prepare_callees(code, body);
    return body;
}
