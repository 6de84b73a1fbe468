#include "analyzer/mapping/routine.h"

#include "alias/library.h"
#include "analyzer/mapping/values.h"

bool cell_is_same(const StaticCell *a, const StaticCell *b)
{
    return a->object != NO_ID && a->object == b->object && a->offset == b->offset &&
           a->size == b->size;
}

static const LibraryFunction *describe(GHashTable *library, const Function *function)
{
    bool has_no_source = function->nodes.count == 0 && !function->is_assembly;
    return has_no_source ? g_hash_table_lookup(library, function->name) : NULL;
}

StepRole library_role(GHashTable *library, const Function *function)
{
    const LibraryFunction *described = describe(library, function);
    switch (described ? described->behaviour : DOES_FENCE) {
    case DOES_NOTHING_ELSE:
        if (*described->arguments)
            return STEP_BUFFERS;
        /* setjmp and longjmp have no accesses, but lead from and to those of other functions. */
        return strstr(function->name, "jmp") ? STEP_BOUNDARY : STEP_NONE;
    case DOES_COPY:
    case DOES_COPY_BACK:
        return STEP_BUFFERS;
    case DOES_CREATE:
    case DOES_CREATE_C11:
    case DOES_BARRIER:
        return STEP_BOUNDARY; /* a full fence on every model, so it calls for no other */
    default:
        return STEP_LIBRARY;
    }
}

/* errno and the tables behind isalpha, which system macros reach through a call. */
static bool is_library_memory(const Program *program, GHashTable *library, const Values *values,
                              const Node *base)
{
    if (base && base->op == OP_LOAD)
        base = values_origin(values, base->a).base;
    FunctionId callee = base && base->op == OP_CALL ? values_callee(values, base) : NO_ID;
    const LibraryFunction *described =
        callee == NO_ID ? NULL : describe(library, &program->functions.at[callee]);
    return described && described->behaviour == DOES_NOTHING_ELSE &&
           (described->result == 't' || described->result == 'l');
}

/* A wider one stands for any of its parts, such as those of a complex number. */
static bool is_single(const Access *access)
{
    return access->size > 0 && !access->is_record &&
           (access->size <= sizeof(uint64_t) || access->style >= ACCESS_ATOMIC);
}

static void locate(const Program *program, const Values *values, NodeId n, Origin origin,
                   RoutineStep *step)
{
    const Node *node = &values->function->nodes.at[n];
    const Access *access = &program->accesses.at[node->detail];
    const Object *object = &program->objects.at[origin.object];
    Storage storage = object->storage;
    NodeId escape = values_first_escape(values, origin.object);
    step->initialises = storage == STORAGE_STACK && node->op == OP_STORE && !step->is_marked &&
                        n < escape && position_equal(access->position, object->position);
    if (storage == STORAGE_LITERAL || (storage == STORAGE_STACK && escape == NO_ID))
        step->role = STEP_PRIVATE;
    else if (storage == STORAGE_STATIC && origin.is_exact && is_single(access))
        step->cell = (StaticCell){origin.object, origin.offset, access->size};
}

static RoutineStep step_of(const Program *program, GHashTable *library, const Values *values,
                           NodeId n)
{
    const Node *node = &values->function->nodes.at[n];
    RoutineStep step = {.twin = NO_ID, .callee = NO_ID, .cell.object = NO_ID};
    if (n == ENTRY_NODE || n == EXIT_NODE) {
        step.role = STEP_BOUNDARY;
    } else if (node->op == OP_SITE || node->op == OP_FENCE) {
        step.role = node->op == OP_SITE ? STEP_SITE : STEP_FENCE;
    } else if (node->op == OP_CALL) {
        step.role = STEP_LIBRARY;
        step.callee = values_callee(values, node);
    } else if (node_is_access(node)) {
        Origin origin = values_origin(values, node->a);
        step.role =
            is_library_memory(program, library, values, origin.base) ? STEP_PRIVATE : STEP_SHARED;
        step.feeds = node->op == OP_CAS ||
                     (node->dest == NO_ID ? node->op == OP_LOAD : values->feeds[node->dest]);
        step.is_marked = program->accesses.at[node->detail].style != ACCESS_PLAIN;
        if (origin.object != NO_ID)
            locate(program, values, n, origin, &step);
    }
    return step;
}

/* Given that they have one address. */
static bool touch_same_bytes(const Access *a, const Access *b)
{
    return a->size == b->size && (is_single(a) || position_equal(a->position, b->position));
}

/* The store through the same address that follows the load with no branch between, or NO_ID. */
static NodeId twin_of(const Program *program, const Routine *routine, NodeId load)
{
    const Node *nodes = routine->function->nodes.at;
    VarId address = nodes[load].a;
    for (NodeId last = load, n; (n = nodes[last].next) != NO_ID; last = n) {
        if (nodes[last].dest == address || nodes[last].other != NO_ID ||
            graph_next(&routine->predecessors, n).count > 1)
            break;
        if (nodes[n].op == OP_STORE && nodes[n].a == address &&
            touch_same_bytes(&program->accesses.at[nodes[load].detail],
                             &program->accesses.at[nodes[n].detail]))
            return n;
        if (routine->steps[n].role != STEP_NONE && routine->steps[n].role != STEP_SITE)
            break;
    }
    return NO_ID;
}

static void find_twins(const Program *program, Routine *routine)
{
    RoutineStep *steps = routine->steps;
    for (NodeId n = 0; n < routine->function->nodes.count; n++) {
        if (routine->function->nodes.at[n].op != OP_LOAD || steps[n].role != STEP_SHARED)
            continue;
        steps[n].twin = twin_of(program, routine, n);
        if (steps[n].twin != NO_ID)
            steps[steps[n].twin].twin = n;
    }
}

static Graph predecessors_of(const Function *function)
{
    EdgeVec edges = {0};
    for (NodeId n = 0; n < function->nodes.count; n++) {
        const Node *node = &function->nodes.at[n];
        if (node->next != NO_ID)
            edges_add(&edges, node->next, n);
        if (node->other != NO_ID)
            edges_add(&edges, node->other, n);
    }
    return graph_take(function->nodes.count, &edges);
}

Routine routine_new(const Program *program, GHashTable *library, const Function *function)
{
    Routine routine = {.function = function,
                       .steps = g_new(RoutineStep, function->nodes.count),
                       .predecessors = predecessors_of(function)};
    Values values = values_new(function);
    for (NodeId n = 0; n < function->nodes.count; n++)
        routine.steps[n] = step_of(program, library, &values, n);
    values_clear(&values);
    find_twins(program, &routine);
    return routine;
}

void routine_clear(Routine *routine)
{
    g_free(routine->steps);
    graph_clear(&routine->predecessors);
}
