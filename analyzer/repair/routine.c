#include "analyzer/repair/routine.h"

#include "alias/library/library.h"
#include "cfg/body/inline.h"
#include "cfg/body/values.h"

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

typedef struct {
    const Program *program;
    GHashTable *library;
    const Body *body;
    bool *is_used;  /* by variable */
    IntMap escapes; /* object -> the first node that uses its address for more than an access */
} Classifier;

/* What the address is computed from by members and indices alone; may be NULL. */
static const Node *root_of(const Body *body, VarId address)
{
    return body_definition(body, address_root(body, address));
}

static FunctionId callee_of(const Body *body, const Node *call)
{
    const Node *named = body_definition(body, call->a);
    return named && named->op == OP_FUNCTION ? named->detail : NO_ID;
}

/* errno and the tables behind isalpha, which system macros reach through a call. */
static bool is_library_memory(const Classifier *c, const Node *root)
{
    if (root && root->op == OP_LOAD)
        root = root_of(c->body, root->a);
    FunctionId callee = root && root->op == OP_CALL ? callee_of(c->body, root) : NO_ID;
    const LibraryFunction *described =
        callee == NO_ID ? NULL : describe(c->library, &c->program->functions.at[callee]);
    return described && described->behaviour == DOES_NOTHING_ELSE &&
           (described->result == 't' || described->result == 'l');
}

static void escape(Classifier *c, VarId address, NodeId n)
{
    const Node *root = root_of(c->body, address);
    if (root && root->op == OP_OBJECT)
        *intmap_slot(&c->escapes, root->detail) = MIN(intmap_get(&c->escapes, root->detail), n);
}

static void find_escapes(Classifier *c)
{
    const Body *body = c->body;
    for (NodeId n = 0; n < body->nodes.count; n++) {
        const Node *node = &body->nodes.at[n];
        if (node->op == OP_MOVE || node->op == OP_NAME)
            continue;
        bool is_followed = node_is(node, TRAIT_DERIVES)
                               ? root_of(body, node->dest) == root_of(body, node->a)
                               : node_makes_access(node);
        escape(c, is_followed ? NO_ID : node->a, n);
        escape(c, node->b, n);
        VEC_EACH (operand, body_extra(body, node))
            escape(c, *operand, node->op == OP_PHI ? node->detail : n);
    }
    escape(c, body->result, body->flow_count);
}

/* A wider one stands for any of its parts, such as those of a complex number. */
static bool is_single(const Access *access)
{
    return access->size > 0 && !access->is_record &&
           (access->size <= sizeof(uint64_t) || access->style >= ACCESS_ATOMIC);
}

static void locate(const Classifier *c, NodeId n, ObjectId id, RoutineStep *step)
{
    const Node *node = &c->body->nodes.at[n];
    const Access *access = &c->program->accesses.at[node->detail];
    const Object *object = &c->program->objects.at[id];
    Storage storage = object->storage;
    NodeId escape = intmap_get(&c->escapes, id);
    Address address = address_of(c->body, node->a);
    step->initialises = storage == STORAGE_STACK && node->op == OP_STORE && !step->is_marked &&
                        n < escape && position_equal(access->position, object->position);
    if (storage == STORAGE_LITERAL || (storage == STORAGE_STACK && escape == NO_ID))
        step->role = STEP_PRIVATE;
    else if (storage == STORAGE_STATIC && address.base == address_root(c->body, node->a) &&
             is_single(access))
        step->cell = (StaticCell){id, address.offset, access->size};
}

static RoutineStep step_of(const Classifier *c, NodeId n)
{
    const Node *node = &c->body->nodes.at[n];
    RoutineStep step = {.twin = NO_ID, .callee = NO_ID, .cell.object = NO_ID};
    if (n == ENTRY_NODE || n == c->body->exit) {
        step.role = STEP_BOUNDARY;
    } else if (node->op == OP_SITE || node->op == OP_FENCE) {
        step.role = node->op == OP_SITE ? STEP_SITE : STEP_FENCE;
    } else if (node->op == OP_CALL) {
        step.role = STEP_LIBRARY;
        step.callee = callee_of(c->body, node);
    } else if (node_makes_access(node)) {
        const Node *root = root_of(c->body, node->a);
        bool is_cas = node->op != OP_STORE && node->extra.count > 0;
        step.role = is_library_memory(c, root) ? STEP_PRIVATE : STEP_SHARED;
        step.feeds = is_cas || (node->dest == NO_ID ? node->op == OP_LOAD : c->is_used[node->dest]);
        step.is_marked = c->program->accesses.at[node->detail].style != ACCESS_PLAIN;
        if (root && root->op == OP_OBJECT)
            locate(c, n, root->detail, &step);
    }
    return step;
}

/* The store to the same bytes that follows the load with no branch between, or NO_ID. */
static NodeId twin_of(const Program *program, const Routine *routine, NodeId load)
{
    const Node *nodes = routine->body->nodes.at;
    const Access *read = &program->accesses.at[nodes[load].detail];
    for (NodeId last = load, n; (n = nodes[last].next) != NO_ID; last = n) {
        if (nodes[last].other != NO_ID || graph_next(&routine->body->predecessors, n).count > 1)
            break;
        if (nodes[n].op == OP_STORE && nodes[n].a == nodes[load].a &&
            nodes[n].imm == nodes[load].imm &&
            (is_single(read) ||
             position_equal(read->position, program->accesses.at[nodes[n].detail].position)))
            return n;
        if (routine->steps[n].role != STEP_NONE && routine->steps[n].role != STEP_SITE)
            break;
    }
    return NO_ID;
}

Routine routine_new(const Program *program, GHashTable *library, FunctionId function)
{
    Inlining alone = {.program = program};
    Body *body = draft_function(&alone, function);
    body_finish(&alone, body, NULL);
    Routine routine = {.body = body, .steps = g_new0(RoutineStep, body->flow_count)};
    Classifier c = {program, library, body, body_used_values(body, NULL), {0}};
    find_escapes(&c);
    for (NodeId n = 0; n < body->flow_count; n++)
        routine.steps[n] = step_of(&c, n);
    for (NodeId n = 0; n < body->flow_count; n++) {
        NodeId twin = body->nodes.at[n].op == OP_LOAD && routine.steps[n].role == STEP_SHARED
                          ? twin_of(program, &routine, n)
                          : NO_ID;
        if (twin != NO_ID) {
            routine.steps[n].twin = twin;
            routine.steps[twin].twin = n;
        }
    }
    VEC_FREE(alone.copies);
    g_free(c.is_used);
    intmap_clear(&c.escapes);
    return routine;
}

void routine_clear(Routine *routine)
{
    g_free(routine->steps);
    body_free(routine->body);
}
