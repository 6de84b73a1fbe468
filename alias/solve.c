/* Finds the call graph and the points-to sets together: each call that gains a target brings a new
 * body, and with it new constraints. */
#include "alias/points_to.h"

#include "alias/library/build.h"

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
    if (node->variant != CALL_ONLY_BINDS)
        VEC_PUSH(pt->calls, (CallEdge){spot, id});
}

static void add_callee(PointsTo *pt, uint32_t call, BodyId callee)
{
    pt->indirect_calls.at[call].has_target = true;
    if (intmap_add(&pt->known_calls, key_of(call, callee)))
        bind_call(pt, pt->indirect_calls.at[call].spot, callee);
}

static void on_new_callee(void *context, uint32_t call, ObjectId id)
{
    PointsTo *pt = context;
    const CodeObject *object = &pt->code->objects.at[id];
    if (object->kind == OBJECT_FUNCTION)
        add_callee(pt, call, object->index);
    else if (id == HIDDEN_EXTERNAL || id == HIDDEN_CLIENT)
        add_callee(pt, call, pt->code->callbacks);
    else if (id == HIDDEN_TYPED)
        pt->indirect_calls.at[call].is_lost = true;
}

static void visit_call(PointsTo *pt, Spot spot, const Node *node)
{
    const Node *named = body_definition(pt->code->bodies.at[spot.body], node->a);
    if (named && named->op == OP_FUNCTION)
        bind_call(pt, spot, named->detail);
    else
        solver_watch(&pt->solver, variable_cell(pt, spot.body, node->a),
                     VEC_PUSH(pt->indirect_calls, (IndirectCall){.spot = spot}));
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

static void gather_lost_pointers(PointsTo *pt)
{
    CellId holder = solver_add_cells(&pt->solver, 2);
    pt->lost = holder + 1;
    solver_point(&pt->solver, holder, place_start(HIDDEN_LOST));
    solver_load(&pt->solver, holder, 0, pt->lost);
}

static void bind_lost_calls(PointsTo *pt)
{
    const Code *code = pt->code;
    EdgeVec found = {0};
    for (uint32_t id = 0; id < pt->indirect_calls.count; id++) {
        IndirectCall *call = &pt->indirect_calls.at[id];
        bool is_unknown = intmap_get(&pt->known_calls, key_of(id, code->callbacks)) != NO_ID;
        call->is_lost |=
            is_unknown && pt->solver.pools_meet && spot_node(code, call->spot)->detail != NO_ID;
        for (; call->is_lost && call->tried < code->addressed.count; call->tried++)
            if (callee_fits(&pt->callees, spot_node(code, call->spot),
                            code->addressed.at[call->tried]))
                edges_add(&found, id, code->addressed.at[call->tried]);
    }
    VEC_EACH (call, found)
        code_prepare(code, call->to);
    VEC_EACH (call, found)
        add_callee(pt, call->from, call->to);
    VEC_FREE(found);
}

/* Code without source may be handed a record that holds a callback. In the typed pool we cannot
 * tell which those are, so we take each function there that the program itself never calls. */
static void release_uncalled_functions(PointsTo *pt)
{
    const Code *code = pt->code;
    VEC_EACH (function, code->addressed)
        if (pt->solver.pools_meet && pt->first_cell.at[*function] == NO_ID &&
            solver_is_pooled(&pt->solver, code->function_objects[*function]))
            solver_pool(&pt->solver, POOL_UNKNOWN, code->function_objects[*function]);
}

static bool pointer_may_reach(const PointsTo *pt, SetId pointer, SetId places)
{
    VEC_EACH (place, set_members(&pt->sets, pointer))
        VEC_EACH (other, set_members(&pt->sets, places)) {
            ObjectId own = place_object(pt, *place), target = place_object(pt, *other);
            if (own == target ||
                (own == HIDDEN_EXTERNAL && solver_is_in(&pt->solver, POOL_UNKNOWN, target)))
                return true;
        }
    return false;
}

static bool synchronises_in(const PointsTo *pt, SetId places)
{
    VEC_EACH (id, pt->reached)
        VEC_EACH (node, pt->code->bodies.at[*id]->nodes) {
            bool is_marked = node_makes_access(node) && !code_made_up(pt->code, node->detail) &&
                             code_access(pt->code, node->detail)->style != ACCESS_PLAIN;
            if (is_marked && pointer_may_reach(pt, points_to(pt, *id, node->a), places))
                return true;
        }
    return false;
}

/* Marked accesses to a mapped file or device show that someone else is at the other end. */
static void add_other_program(PointsTo *pt)
{
    SetId mappings = points_to_held_by(pt, HIDDEN_MAPPED_FILES);
    if (mappings != EMPTY_SET && pt->code->other_program == NO_ID && synchronises_in(pt, mappings))
        reach(pt, code_add_other_program(pt->code));
}

static bool is_settled(const PointsTo *pt, uint32_t visited)
{
    return visited == pt->reached.count && !solver_has_work(&pt->solver);
}

static void solve(PointsTo *pt)
{
    /* Each waits until those before it have nothing to add. */
    static void (*const stages[])(PointsTo *) = {
        bind_lost_calls, follow_rebasings,           recover_lost_pointers, find_lost_calls,
        bind_lost_calls, release_uncalled_functions, add_other_program};
    uint32_t visited = 0;
    while (!is_settled(pt, visited)) {
        while (visited < pt->reached.count)
            visit_body(pt, pt->reached.at[visited++]);
        solver_run(&pt->solver);
        for (size_t i = 0; i < G_N_ELEMENTS(stages) && is_settled(pt, visited); i++)
            stages[i](pt);
    }
}

static int compare_calls(const void *left, const void *right)
{
    const CallEdge *a = left;
    const CallEdge *b = right;
    uint64_t x = key_of(a->caller.body, a->caller.node);
    uint64_t y = key_of(b->caller.body, b->caller.node);
    return x != y ? (x > y) - (x < y) : (a->callee > b->callee) - (a->callee < b->callee);
}

PointsTo *points_to_new(Code *code)
{
    PointsTo *pt = g_new0(PointsTo, 1);
    pt->code = code;
    sets_init(&pt->sets);
    pt->callees = callees_new(code->program);
    solver_init(&pt->solver, code, &pt->sets);
    pt->solver.watcher = on_new_callee;
    pt->solver.watcher_context = pt;
    gather_lost_pointers(pt);
    pt->section_entries = seed_undefined_objects(&pt->solver);
    for (FunctionId id = 0; id < code->program->functions.count; id++)
        if (code->program->functions.at[id].is_initializer)
            reach(pt, id);
    reach(pt, code->threads.at[MAIN_THREAD].body);
    solve(pt);
    VEC_SORT(pt->calls, compare_calls);
    return pt;
}

void points_to_free(PointsTo *pt)
{
    solver_clear(&pt->solver);
    sets_clear(&pt->sets);
    callees_clear(&pt->callees);
    graph_clear(&pt->section_entries);
    VEC_FREE(pt->first_cell);
    VEC_FREE(pt->bases);
    VEC_FREE(pt->rebasings);
    VEC_FREE(pt->reached);
    VEC_FREE(pt->indirect_calls);
    VEC_FREE(pt->calls);
    intmap_clear(&pt->known_calls);
    g_free(pt);
}
