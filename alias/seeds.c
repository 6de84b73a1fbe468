/* What pointers hold before anything runs, other than by an initial value in the source. */
#include "alias/points_to.h"

#include "alias/library/sections.h"

/* What a variable of the C library points to. */
static Hidden system_pointee(const char *name)
{
    if (g_str_has_suffix(name, "environ"))
        return HIDDEN_ARGUMENT_LIST;
    bool is_text = g_str_equal(name, "optarg") || g_str_has_prefix(name, "program_invocation_");
    return is_text ? HIDDEN_ARGUMENT_TEXT : HIDDEN_LIBC;
}

static void seed_system_object(Solver *solver, ObjectId id)
{
    CellId address = solver_add_cells(solver, 2);
    solver_point(solver, address, place_start(id));
    solver_point(solver, address + 1,
                 place_start(system_pointee(solver->code->objects.at[id].declared.name)));
    solver_store(solver, address, 0, address + 1);
}

/* Says whether the object bounds any section. */
static bool add_entries(const Program *program, ObjectId bound, EdgeVec *entries, bool *is_bounded)
{
    uint32_t before = entries->count;
    for (ObjectId id = 0; id < program->objects.count; id++)
        if (section_is_bounded_by(&program->objects.at[id], &program->objects.at[bound])) {
            edges_add(entries, code_object_of(bound), code_object_of(id));
            is_bounded[id] = true;
        }
    return entries->count > before;
}

/* Entries that nothing names and no symbol bounds are walked by a linker script's symbols, or from
 * a neighbour that marks the start; so whoever has the neighbour has them too. */
static void add_unbounded_entries(Solver *solver, EdgeVec *entries, const bool *is_bounded,
                                  bool has_unknown_symbol)
{
    const Program *program = solver->code->program;
    IdVec nameless = section_entries_without_name(program);
    VEC_EACH (id, nameless) {
        const Object *entry = &program->objects.at[*id];
        if (is_bounded[*id] || section_runs_at_start(entry) || section_runs_at_exit(entry))
            continue;
        if (has_unknown_symbol)
            solver_pool(solver, POOL_UNKNOWN, code_object_of(*id));
        for (ObjectId other = 0; other < program->objects.count; other++)
            if (section_marks(&program->objects.at[other], entry))
                edges_add(entries, code_object_of(other), code_object_of(*id));
    }
    VEC_FREE(nameless);
}

Graph seed_undefined_objects(Solver *solver)
{
    const Program *program = solver->code->program;
    g_autofree bool *is_bounded = NEW_ZEROED(bool, program->objects.count + 1);
    bool has_unknown_symbol = false;
    EdgeVec entries = {0};
    for (ObjectId id = 0; id < program->objects.count; id++) {
        const Object *object = &program->objects.at[id];
        if (object->is_defined || !object->is_external ||
            add_entries(program, id, &entries, is_bounded))
            continue;
        has_unknown_symbol |= !object->is_system;
        if (object->is_system)
            seed_system_object(solver, code_object_of(id));
        else /* whoever defines it can reach it */
            solver_pool(solver, POOL_UNKNOWN, code_object_of(id));
    }
    add_unbounded_entries(solver, &entries, is_bounded, has_unknown_symbol);
    return graph_take(code_object_of(program->objects.count), &entries);
}
