#include "analyzer/mapping/survey.h"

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

/* errno and the tables behind isalpha, which system macros reach through a call. */
static bool is_library_memory(const Program *program, GHashTable *library, const Values *values,
                              const Node *base)
{
    if (base && base->op == OP_LOAD)
        base = values_origin(values, base->a).base;
    FunctionId callee = base && base->op == OP_CALL ? values_callee(values, base) : NO_ID;
    const LibraryFunction *described =
        callee == NO_ID ? NULL : describe(library, &program->functions.at[callee]);
    return described && described->behaviour == DOES_NOTHING_ELSE && !*described->arguments &&
           described->result != '-';
}

static SurveyStep access_step(const Program *program, GHashTable *library, const Values *values,
                              const Node *node)
{
    const Access *access = &program->accesses.at[node->detail];
    SurveyStep step = {
        .role = STEP_SHARED,
        .feeds = node->op == OP_CAS ||
                 (node->dest == NO_ID ? node->op == OP_LOAD : values->feeds[node->dest]),
        .is_marked = access->style != ACCESS_PLAIN,
        .twin = NO_ID,
        .cell.object = NO_ID,
    };
    Origin origin = values_origin(values, node->a);
    if (is_library_memory(program, library, values, origin.base))
        step.role = STEP_PRIVATE;
    if (origin.object == NO_ID)
        return step;
    const Object *object = &program->objects.at[origin.object];
    Storage storage = object->storage;
    NodeId escape = values_first_escape(values, origin.object);
    step.initialises =
        storage == STORAGE_STACK && node->op == OP_STORE && !step.is_marked &&
        node < values->function->nodes.at + MIN(escape, values->function->nodes.count) &&
        memcmp(&access->position, &object->position, sizeof(Position)) == 0;
    if (storage == STORAGE_LITERAL || (storage == STORAGE_STACK && escape == NO_ID))
        step.role = STEP_PRIVATE;
    else if (storage == STORAGE_STATIC && origin.is_exact && access->size && !access->is_record)
        step.cell = (StaticCell){origin.object, origin.offset, access->size};
    return step;
}

/* `callees` gets the function that each direct call names. */
static void take_steps(const Program *program, GHashTable *library, Routine *routine,
                       FunctionId *callees)
{
    const Function *function = routine->function;
    Values values = values_new(function);
    routine->steps = g_new(SurveyStep, function->nodes.count);
    for (NodeId n = 0; n < function->nodes.count; n++) {
        const Node *node = &function->nodes.at[n];
        SurveyStep *step = &routine->steps[n];
        *step = (SurveyStep){.twin = NO_ID, .cell.object = NO_ID};
        if (n == ENTRY_NODE || n == EXIT_NODE)
            step->role = STEP_BOUNDARY;
        else if (node->op == OP_SITE)
            step->role = STEP_SITE;
        else if (node->op == OP_FENCE)
            step->role = STEP_FENCE;
        else if (node_is_access(node))
            *step = access_step(program, library, &values, node);
        else if (node->op == OP_CALL) {
            step->role = STEP_LIBRARY;
            callees[n] = values_callee(&values, node);
        }
    }
    values_clear(&values);
}

/* Pairs a load with the store through the same address that follows it, with no branch between. */
static void find_twins(const Program *program, Routine *routine)
{
    const Node *nodes = routine->function->nodes.at;
    for (NodeId load = 0; load < routine->function->nodes.count; load++) {
        if (nodes[load].op != OP_LOAD || routine->steps[load].role != STEP_SHARED)
            continue;
        VarId address = nodes[load].a;
        for (NodeId last = load, n; (n = nodes[last].next) != NO_ID; last = n) {
            if (nodes[last].dest == address || nodes[last].other != NO_ID ||
                routine->offsets[n + 1] - routine->offsets[n] > 1 || n == load)
                break;
            if (nodes[n].op == OP_STORE && nodes[n].a == address &&
                program->accesses.at[nodes[n].detail].size ==
                    program->accesses.at[nodes[load].detail].size) {
                routine->steps[load].twin = n;
                routine->steps[n].twin = load;
            }
            if (routine->steps[n].role != STEP_NONE && routine->steps[n].role != STEP_SITE)
                break;
        }
    }
}

/* Code that cannot run must not call for fences, nor keep them. */
static void drop_unreachable(Routine *routine)
{
    const Function *function = routine->function;
    bool *is_reached = g_new0(bool, function->nodes.count);
    IdVec pending = {0};
    VEC_PUSH(pending, ENTRY_NODE);
    while (pending.count > 0) {
        NodeId n = VEC_POP(pending);
        if (n == NO_ID || is_reached[n])
            continue;
        is_reached[n] = true;
        VEC_PUSH(pending, function->nodes.at[n].next);
        VEC_PUSH(pending, function->nodes.at[n].other);
    }
    for (NodeId n = 0; n < function->nodes.count; n++)
        if (!is_reached[n])
            routine->steps[n].role = STEP_NONE;
    VEC_FREE(pending);
    g_free(is_reached);
}

static void link_predecessors(Routine *routine)
{
    uint32_t count = routine->function->nodes.count;
    routine->offsets = g_new0(uint32_t, count + 1);
    routine->sources = g_new(NodeId, 2 * (size_t)count);
    VEC_EACH (node, routine->function->nodes) {
        if (node->next != NO_ID)
            routine->offsets[node->next]++;
        if (node->other != NO_ID)
            routine->offsets[node->other]++;
    }
    for (NodeId n = 0; n < count; n++)
        routine->offsets[n + 1] += routine->offsets[n];
    for (NodeId n = 0; n < count; n++) {
        const Node *node = &routine->function->nodes.at[n];
        if (node->next != NO_ID)
            routine->sources[--routine->offsets[node->next]] = n;
        if (node->other != NO_ID)
            routine->sources[--routine->offsets[node->other]] = n;
    }
}

/* One function while the survey is made. */
typedef struct {
    Routine routine; /* without steps if there is no source */
    FunctionId *callees;
    IdVec callers;
    StepRole called_as; /* unless it is idle */
    bool is_idle;       /* neither it nor what it calls has a shared access or can order one */
} Sketch;

/* What a call does to ordering, if the function has no source. */
static StepRole library_role(GHashTable *library, const Function *function)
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

static bool is_idle_step(const Program *program, const Sketch *sketch, NodeId n)
{
    const Node *node = &sketch->routine.function->nodes.at[n];
    switch (sketch->routine.steps[n].role) {
    case STEP_PRIVATE:
        return program->accesses.at[node->detail].style == ACCESS_PLAIN;
    case STEP_LIBRARY:
        return sketch->callees[n] != NO_ID;
    case STEP_SHARED:
    case STEP_FENCE:
        return false;
    default:
        return true;
    }
}

static void find_idle(const Program *program, Sketch *sketches)
{
    IdVec busy = {0};
    for (FunctionId f = 0; f < program->functions.count; f++) {
        Sketch *sketch = &sketches[f];
        sketch->is_idle = sketch->routine.steps || sketch->called_as == STEP_NONE;
        for (NodeId n = 0; sketch->routine.steps && n < sketch->routine.function->nodes.count;
             n++) {
            sketch->is_idle &= is_idle_step(program, sketch, n);
            if (sketch->routine.steps[n].role == STEP_LIBRARY && sketch->callees[n] != NO_ID)
                VEC_PUSH(sketches[sketch->callees[n]].callers, f);
        }
        if (!sketch->is_idle)
            VEC_PUSH(busy, f);
    }
    while (busy.count > 0) {
        const Sketch *callee = &sketches[VEC_POP(busy)];
        VEC_EACH (caller, callee->callers)
            if (sketches[*caller].is_idle) {
                sketches[*caller].is_idle = false;
                VEC_PUSH(busy, *caller);
            }
    }
    VEC_FREE(busy);
}

static bool is_editable(const Function *function)
{
    return function->nodes.count > 0 && !function->is_system && !function->is_initializer;
}

static void classify_calls(const Sketch *sketches, Sketch *sketch)
{
    for (NodeId n = 0; n < sketch->routine.function->nodes.count; n++) {
        SurveyStep *step = &sketch->routine.steps[n];
        FunctionId callee = sketch->callees[n];
        if (step->role == STEP_LIBRARY && callee != NO_ID)
            step->role = sketches[callee].is_idle ? STEP_NONE : sketches[callee].called_as;
        step->feeds |= step->role == STEP_BUFFERS;
    }
}

static void routine_clear(Routine *routine)
{
    g_free(routine->steps);
    g_free(routine->offsets);
    g_free(routine->sources);
}

Survey survey_new(const Program *program)
{
    g_autoptr(GHashTable) library = library_table_new();
    Sketch *sketches = g_new0(Sketch, program->functions.count + 1);
    for (FunctionId f = 0; f < program->functions.count; f++) {
        Sketch *sketch = &sketches[f];
        sketch->routine.function = &program->functions.at[f];
        if (sketch->routine.function->nodes.count == 0) {
            sketch->called_as = library_role(library, sketch->routine.function);
            continue;
        }
        sketch->called_as = is_editable(sketch->routine.function) ? STEP_BOUNDARY : STEP_LIBRARY;
        sketch->callees = ids_new_unset(sketch->routine.function->nodes.count);
        take_steps(program, library, &sketch->routine, sketch->callees);
        drop_unreachable(&sketch->routine);
    }
    find_idle(program, sketches);

    Survey survey = {.program = program};
    for (Sketch *sketch = sketches; sketch < sketches + program->functions.count; sketch++) {
        if (sketch->routine.steps && is_editable(sketch->routine.function)) {
            classify_calls(sketches, sketch);
            link_predecessors(&sketch->routine);
            find_twins(program, &sketch->routine);
            VEC_PUSH(survey.routines, sketch->routine);
        } else {
            routine_clear(&sketch->routine);
        }
        g_free(sketch->callees);
        VEC_FREE(sketch->callers);
    }
    g_free(sketches);
    return survey;
}

void survey_clear(Survey *survey)
{
    VEC_EACH (routine, survey->routines)
        routine_clear(routine);
    VEC_FREE(survey->routines);
}
