/* A call stands for any access, unless its function is idle: neither it nor what it calls has a
 * shared access or can order one. */
#include "analyzer/repair/routine.h"

#include "alias/library/library.h"

static bool is_editable(const Function *function)
{
    return function->nodes.count > 0 && !function->is_system && !function->is_initializer;
}

/* An assumption of the front end is about one function, or else about the file that it names. */
static void find_doubtful(const Program *program, Routine *routines)
{
    bool *is_doubtful_file = g_new0(bool, program->files.count + 1);
    VEC_EACH (assumption, program->assumptions)
        if (assumption->function != NO_ID)
            routines[assumption->function].is_doubtful = true;
        else if (assumption->position.line > 0)
            is_doubtful_file[assumption->position.file] = true;
    for (FunctionId f = 0; f < program->functions.count; f++) {
        Position position = program->functions.at[f].position;
        routines[f].is_doubtful |= position.line > 0 && is_doubtful_file[position.file];
    }
    g_free(is_doubtful_file);
}

/* Leaves out what a direct call does. */
static bool is_busy_step(const Program *program, const Routine *routine, NodeId n)
{
    switch (routine->steps[n].role) {
    case STEP_PRIVATE:
        return program->accesses.at[routine->body->nodes.at[n].detail].style != ACCESS_PLAIN;
    case STEP_LIBRARY:
        return routine->steps[n].callee == NO_ID;
    case STEP_SHARED:
    case STEP_FENCE:
        return true;
    default:
        return false;
    }
}

/* For each function, whether it is not idle. */
static bool *find_busy(const Program *program, GHashTable *library, const Routine *routines)
{
    bool *is_busy = g_new0(bool, program->functions.count + 1);
    EdgeVec calls = {0};
    for (FunctionId f = 0; f < program->functions.count; f++) {
        const Function *function = &program->functions.at[f];
        is_busy[f] = function->nodes.count > 0 ? routines[f].is_doubtful || function->is_weak
                                               : library_role(library, function) != STEP_NONE;
        for (NodeId n = 0; routines[f].body && n < routines[f].body->flow_count; n++) {
            is_busy[f] |= is_busy_step(program, &routines[f], n);
            if (routines[f].steps[n].callee != NO_ID)
                edges_add(&calls, routines[f].steps[n].callee, f);
        }
    }
    Graph callers = graph_take(program->functions.count, &calls);
    graph_spread(&callers, is_busy);
    graph_clear(&callers);
    return is_busy;
}

static void classify_calls(const Program *program, GHashTable *library, const bool *is_busy,
                           Routine *routine)
{
    for (NodeId n = 0; n < routine->body->flow_count; n++) {
        RoutineStep *step = &routine->steps[n];
        if (step->callee == NO_ID)
            continue;
        const Function *callee = &program->functions.at[step->callee];
        step->role = !is_busy[step->callee] ? STEP_NONE
                     : is_editable(callee)  ? STEP_BOUNDARY
                                            : library_role(library, callee);
        step->feeds = step->role == STEP_BUFFERS;
    }
}

Survey survey_new(const Program *program)
{
    g_autoptr(GHashTable) library = library_table_new();
    Routine *routines = g_new0(Routine, program->functions.count + 1);
    for (FunctionId f = 0; f < program->functions.count; f++)
        if (program->functions.at[f].nodes.count > 0)
            routines[f] = routine_new(program, library, f);
    find_doubtful(program, routines);
    bool *is_busy = find_busy(program, library, routines);

    Survey survey = {.program = program};
    for (FunctionId f = 0; f < program->functions.count; f++)
        if (is_editable(&program->functions.at[f])) {
            classify_calls(program, library, is_busy, &routines[f]);
            VEC_PUSH(survey.routines, routines[f]);
        } else {
            routine_clear(&routines[f]);
        }
    g_free(routines);
    g_free(is_busy);
    return survey;
}

void survey_clear(Survey *survey)
{
    VEC_EACH (routine, survey->routines)
        routine_clear(routine);
    VEC_FREE(survey->routines);
}
