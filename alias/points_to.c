#include "alias/points_to.h"

#include "alias/constraints.h"

static const Body *reach(PointsTo *pt, BodyId id)
{
    const Body *body = code_body(pt->code, id);
    while (pt->first_cell.count < pt->code->bodies.count)
        VEC_PUSH(pt->first_cell, NO_ID);
    if (pt->first_cell.at[id] == NO_ID) {
        pt->first_cell.at[id] = solver_add_cells(&pt->solver, body->var_count);
        VEC_PUSH(pt->reached, id);
    }
    return body;
}

static void bind_call(PointsTo *pt, Spot spot, BodyId id)
{
    const Body *callee = reach(pt, id);
    const Body *caller = pt->code->bodies.at[spot.body];
    const Node *node = &caller->nodes.at[spot.node];
    VarId spawned[] = {node->a, node->b};
    Members arguments = node->op == OP_SPAWN ? (Members){spawned, 2} : body_extra(caller, node);
    for (uint32_t i = 0; i < arguments.count; i++) {
        VarId parameter = i < callee->parameters.count ? callee->parameters.at[i] : callee->varargs;
        solver_copy(&pt->solver, variable_cell(pt, spot.body, arguments.at[i]),
                    variable_cell(pt, id, parameter));
    }
    if (node->op == OP_CALL)
        solver_copy(&pt->solver, variable_cell(pt, id, callee->result),
                    variable_cell(pt, spot.body, node->dest));
    if (node->arith != CALL_ONLY_BINDS)
        VEC_PUSH(pt->calls, (CallEdge){spot, id});
}

static void on_new_callee(void *context, uint32_t call, ObjectId id)
{
    PointsTo *pt = context;
    const CodeObject *object = &pt->code->objects.at[id];
    bool is_unknown = id == HIDDEN_EXTERNAL || id == HIDDEN_CLIENT;
    BodyId callee = object->kind == OBJECT_FUNCTION ? object->index
                    : is_unknown                    ? pt->code->callbacks
                                                    : NO_ID;
    if (callee != NO_ID && intmap_add(&pt->known_calls, key_of(call, callee)))
        bind_call(pt, pt->indirect_calls.at[call], callee);
}

static void visit_call(PointsTo *pt, Spot spot, const Node *node)
{
    const Node *named = body_definition(pt->code->bodies.at[spot.body], node->a);
    if (named && named->op == OP_FUNCTION)
        bind_call(pt, spot, named->detail);
    else
        solver_watch(&pt->solver, variable_cell(pt, spot.body, node->a),
                     VEC_PUSH(pt->indirect_calls, spot));
}

static void visit_spawn(PointsTo *pt, Spot spot, const Node *node)
{
    Spawn spawn = pt->code->threads.at[node->imm];
    solver_point(&pt->solver, variable_cell(pt, spot.body, node->dest), place_start(spawn.handle));
    bind_call(pt, spot, spawn.body);
}

static void visit_body(PointsTo *pt, BodyId id)
{
    const Body *body = pt->code->bodies.at[id];
    constrain_body(pt, id);
    for (NodeId at = 0; at < body->flow_count; at++) {
        const Node *node = &body->nodes.at[at];
        if (node->op == OP_CALL)
            visit_call(pt, (Spot){id, at}, node);
        else if (node->op == OP_SPAWN)
            visit_spawn(pt, (Spot){id, at}, node);
    }
}

/* What a variable of the C library points to. */
static Hidden system_pointee(const char *name)
{
    if (g_str_has_suffix(name, "environ"))
        return HIDDEN_ARGUMENT_LIST;
    bool is_text = g_str_equal(name, "optarg") || g_str_has_prefix(name, "program_invocation_");
    return is_text ? HIDDEN_ARGUMENT_TEXT : HIDDEN_LIBC;
}

/* Whoever defines a variable that we only see declared can reach it. */
static void seed_undefined_objects(PointsTo *pt)
{
    const Program *program = pt->code->program;
    for (ObjectId id = 0; id < program->objects.count; id++) {
        const Object *object = &program->objects.at[id];
        if (object->is_defined || !object->is_external)
            continue;
        if (!object->is_system) {
            solver_escape(&pt->solver, code_object_of(id));
            continue;
        }
        CellId address = solver_add_cells(&pt->solver, 2);
        solver_point(&pt->solver, address, place_start(code_object_of(id)));
        solver_point(&pt->solver, address + 1, place_start(system_pointee(object->name)));
        solver_store(&pt->solver, address, (View){0, true}, address + 1);
    }
}

static void gather_lost_pointers(PointsTo *pt)
{
    CellId holder = solver_add_cells(&pt->solver, 2);
    pt->lost = holder + 1;
    solver_point(&pt->solver, holder, place_start(HIDDEN_LOST));
    solver_load(&pt->solver, holder, (View){0, true}, pt->lost);
}

/* A pointer that is used, though we have seen nothing put in it, may be any that we lost track of.
 */
static void recover_lost_pointers(PointsTo *pt)
{
    ids_sort_unique(&pt->bases);
    VEC_EACH (base, pt->bases)
        if (pt->solver.cells.at[*base].places == EMPTY_SET) {
            solver_copy(&pt->solver, pt->lost, *base);
            pt->has_recovered = true;
        }
    pt->bases.count = 0;
}

static SetId objects_in(PointsTo *pt, CellId cell)
{
    IdVec objects = {0};
    VEC_EACH (place, set_members(&pt->sets, pt->solver.cells.at[cell].places))
        VEC_PUSH(objects, place_object(pt, *place));
    SetId set = set_take(&pt->sets, &objects);
    VEC_FREE(objects);
    return set;
}

/* Most distances lie within one object, and are only lengths. */
static void follow_rebasings(PointsTo *pt)
{
    VEC_EACH (rebasing, pt->rebasings) {
        SetId from = objects_in(pt, rebasing->from);
        if (set_intersection(&pt->sets, from, objects_in(pt, rebasing->pointer)) == EMPTY_SET)
            continue;
        SetId elsewhere = set_difference(&pt->sets, objects_in(pt, rebasing->to), from);
        VEC_EACH (object, set_members(&pt->sets, elsewhere))
            solver_point(&pt->solver, rebasing->result, place_anywhere(*object));
    }
}

static bool solve(PointsTo *pt)
{
    uint32_t visited = 0;
    while (visited < pt->reached.count || solver_has_work(&pt->solver)) {
        while (visited < pt->reached.count)
            visit_body(pt, pt->reached.at[visited++]);
        if (!solver_run(&pt->solver))
            return false;
        /* These go by what a pointer does not point to, so they wait until all else is known. */
        if (visited == pt->reached.count && pt->solver.flow == POINTERS_ANYWHERE) {
            recover_lost_pointers(pt);
            follow_rebasings(pt);
        }
    }
    return true;
}

static int compare_calls(const void *left, const void *right)
{
    const CallEdge *a = left;
    const CallEdge *b = right;
    uint64_t x = key_of(a->caller.body, a->caller.node);
    uint64_t y = key_of(b->caller.body, b->caller.node);
    return x != y ? (x > y) - (x < y) : (a->callee > b->callee) - (a->callee < b->callee);
}

PointsTo *points_to_new(Code *code, PointerFlow flow)
{
    PointsTo *pt = g_new0(PointsTo, 1);
    pt->code = code;
    sets_init(&pt->sets);
    solver_init(&pt->solver, code, &pt->sets, flow);
    pt->solver.watcher = on_new_callee;
    pt->solver.watcher_context = pt;
    gather_lost_pointers(pt);
    seed_undefined_objects(pt);
    for (FunctionId id = 0; id < code->program->functions.count; id++)
        if (code->program->functions.at[id].is_initializer)
            reach(pt, id);
    reach(pt, code->threads.at[MAIN_THREAD].body);
    if (!solve(pt)) {
        points_to_free(pt);
        return NULL;
    }
    VEC_SORT(pt->calls, compare_calls);
    return pt;
}

void points_to_free(PointsTo *pt)
{
    solver_clear(&pt->solver);
    sets_clear(&pt->sets);
    VEC_FREE(pt->first_cell);
    VEC_FREE(pt->bases);
    VEC_FREE(pt->rebasings);
    VEC_FREE(pt->reached);
    VEC_FREE(pt->indirect_calls);
    VEC_FREE(pt->calls);
    intmap_clear(&pt->known_calls);
    g_free(pt);
}

SetId points_to(const PointsTo *pt, BodyId body, VarId var)
{
    return var == NO_ID ? EMPTY_SET : pt->solver.cells.at[variable_cell(pt, body, var)].places;
}
