#include "alias/points_to.h"

#include "alias/address.h"

enum {
    MAX_WORDS_MOVED = 64 /* a longer copy mixes its pointers */
};

/* The body whose constraints are being made. */
typedef struct {
    PointsTo *pt;
    Solver *solver;
    const Body *body;
    BodyId id;
    bool *flows_on; /* for each variable: it is more than an address to load from or store to */
} Visit;

static CellId cell_in(const PointsTo *pt, BodyId body, VarId var)
{
    return var == NO_ID ? NO_ID : pt->first_cell.at[body] + var;
}

static CellId cell_of(const Visit *v, VarId var)
{
    return cell_in(v->pt, v->id, var);
}

static int64_t pointer_size(const Visit *v)
{
    return v->pt->code->program->pointer_size;
}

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
        solver_copy(&pt->solver, cell_in(pt, spot.body, arguments.at[i]),
                    cell_in(pt, id, parameter));
    }
    if (node->op == OP_CALL)
        solver_copy(&pt->solver, cell_in(pt, id, callee->result),
                    cell_in(pt, spot.body, node->dest));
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

static void visit_call(Visit *v, NodeId id)
{
    const Node *node = &v->body->nodes.at[id];
    const Node *named = body_definition(v->body, node->a);
    Spot spot = {v->id, id};
    if (named && named->op == OP_FUNCTION)
        bind_call(v->pt, spot, named->detail);
    else
        solver_watch(v->solver, cell_of(v, node->a), VEC_PUSH(v->pt->indirect_calls, spot));
}

/* A pointer that is stepped and kept, as in `p++`, may be stepped again without end. */
static bool may_step_again(const Visit *v, const Node *node, int64_t step)
{
    const Node *base = body_definition(v->body, address_of(v->body, node->a).base);
    bool is_container_of = step < -1 && ABS(node->imm) == 1;
    bool has_fixed_start =
        base && (base->op == OP_OBJECT || base->op == OP_ALLOCATE || base->op == OP_INDEX);
    return v->flows_on[node->dest] && step != 0 && !is_container_of && !has_fixed_start;
}

/* (char *)record + record->offset, where the offset may be the distance to another object. */
static bool is_self_relative(const Body *body, const Node *node)
{
    const Node *offset = body_definition(body, node->b);
    return ABS(node->imm) == 1 && offset && offset->op == OP_LOAD &&
           address_of(body, offset->a).base == address_of(body, node->a).base;
}

static void visit_index(Visit *v, const Node *node)
{
    int64_t bytes = 0;
    Step step = {STEP_INDEX, 0, node->imm};
    if (constant_step(v->body, node, &bytes))
        step = (Step){may_step_again(v, node, bytes) ? STEP_INDEX : STEP_SHIFT, 0, bytes};
    solver_step(v->solver, cell_of(v, node->a), step, cell_of(v, node->dest));
    if (body_constant(v->body, node->a, &bytes) ||
        (v->solver->flow == POINTERS_ANYWHERE &&
         is_self_relative(v->body, node))) /* the address is in b */
        solver_step(v->solver, cell_of(v, node->b), (Step){STEP_ANYWHERE, 0, 0},
                    cell_of(v, node->dest));
}

static void visit_array(Visit *v, const Node *node)
{
    /* A row of a matrix is no bound: people walk whole matrices from their first row. */
    const Node *array = body_definition(v->body, node->a);
    if (array && array->op == OP_MEMBER)
        solver_step(v->solver, cell_of(v, node->a), (Step){STEP_ARRAY, 0, node->imm},
                    cell_of(v, node->dest));
    else
        solver_copy(v->solver, cell_of(v, node->a), cell_of(v, node->dest));
}

static void visit_arith(Visit *v, const Node *node, CellId result)
{
    bool keeps_pointer =
        node->arith <= ARITH_OR || node->arith == ARITH_OTHER || node->arith == ARITH_CONVERT;
    if (!keeps_pointer)
        return;
    Step anywhere = {STEP_ANYWHERE, 0, 0};
    solver_step(v->solver, cell_of(v, node->op == OP_UPDATE ? node->dest : node->a), anywhere,
                result);
    solver_step(v->solver, cell_of(v, node->b), anywhere, result);
}

static bool is_narrow(const Visit *v, const Node *node)
{
    return node->imm > 0 && node->imm < pointer_size(v);
}

static View view_of(const Visit *v, const Node *node)
{
    return (View){node->imm, node->imm != pointer_size(v)};
}

static void move_bytes(Visit *v, CellId to, CellId from, int64_t size)
{
    CellId value = solver_add_cells(v->solver, 1);
    solver_load(v->solver, from, (View){size, true}, value);
    solver_store(v->solver, to, (View){size, true}, value);
}

/* A value narrower than a pointer holds part of one only on its way from memory to memory. */
static void visit_store(Visit *v, const Node *node)
{
    const Node *value = body_definition(v->body, node->b);
    while (value && value->op == OP_ARITH && value->arith == ARITH_CONVERT)
        value = body_definition(v->body, value->a);
    if (!is_narrow(v, node))
        solver_store(v->solver, cell_of(v, node->a), view_of(v, node), cell_of(v, node->b));
    else if (v->solver->flow == POINTERS_ANYWHERE && value && value->op == OP_LOAD &&
             value->imm == node->imm)
        move_bytes(v, cell_of(v, node->a), cell_of(v, value->a), node->imm);
}

static void visit_load(Visit *v, const Node *node)
{
    const Node *address = body_definition(v->body, node->a);
    bool walks_bytes = address && (address->op == OP_INDEX || address->op == OP_PHI) &&
                       v->solver->flow == POINTERS_ANYWHERE;
    if (!is_narrow(v, node) || walks_bytes)
        solver_load(v->solver, cell_of(v, node->a), view_of(v, node),
                    is_narrow(v, node) ? v->pt->lost : cell_of(v, node->dest));
}

static void visit_update(Visit *v, const Node *node)
{
    if (is_narrow(v, node))
        return;
    CellId stored = cell_of(v, node->b);
    if (node->arith != ARITH_NONE) {
        stored = solver_add_cells(v->solver, 1);
        visit_arith(v, node, stored);
    }
    solver_load(v->solver, cell_of(v, node->a), view_of(v, node), cell_of(v, node->dest));
    solver_store(v->solver, cell_of(v, node->a), view_of(v, node), stored);
}

static void visit_move(Visit *v, const Node *node)
{
    int64_t word = pointer_size(v);
    if (v->solver->flow == POINTERS_BY_MEMBER && node->imm < word && node->extra.count > 0)
        return;
    if (node->imm <= word || node->imm > MAX_WORDS_MOVED * word) {
        move_bytes(v, cell_of(v, node->a), cell_of(v, node->b), node->imm);
        return;
    }
    for (int64_t offset = 0; offset < node->imm; offset += word) {
        CellId to = solver_add_cells(v->solver, 2);
        solver_step(v->solver, cell_of(v, node->a), (Step){STEP_SHIFT, 0, offset}, to);
        solver_step(v->solver, cell_of(v, node->b), (Step){STEP_SHIFT, 0, offset}, to + 1);
        move_bytes(v, to, to + 1, MIN(word, node->imm - offset));
    }
}

static void visit_pointer(Visit *v, const Node *node)
{
    Code *code = v->pt->code;
    CellId dest = cell_of(v, node->dest);
    if (node->op == OP_OBJECT || node->op == OP_ALLOCATE)
        solver_point(v->solver, dest, place_start(node->detail));
    else if (node->op == OP_FUNCTION && v->flows_on[node->dest])
        solver_point(v->solver, dest, place_start(code_function_object(code, node->detail)));
    else if (node->op == OP_MEMBER)
        solver_step(v->solver, cell_of(v, node->a), (Step){STEP_MEMBER, node->detail, node->imm},
                    dest);
    else if (node->op == OP_INSIDE)
        solver_step(v->solver, cell_of(v, node->a), (Step){STEP_INDEX, 0, 1}, dest);
    else if (node->op == OP_INDEX)
        visit_index(v, node);
    else if (node->op == OP_ARRAY)
        visit_array(v, node);
    else if (node->op == OP_ARITH)
        visit_arith(v, node, node->width >= pointer_size(v) ? dest : v->pt->lost);
}

static void note_base(Visit *v, const Node *access)
{
    VarId base = address_of(v->body, access->a).base;
    const Node *source = body_definition(v->body, base);
    if (source && (source->op == OP_LOAD || source->op == OP_ARITH || source->op == OP_UNKNOWN))
        VEC_PUSH(v->pt->bases, cell_of(v, base));
}

static void visit_node(Visit *v, NodeId id)
{
    const Node *node = &v->body->nodes.at[id];
    if (node_makes_access(node))
        note_base(v, node);
    switch (node->op) {
    case OP_PHI:
        VEC_EACH (operand, body_extra(v->body, node))
            solver_copy(v->solver, cell_of(v, *operand), cell_of(v, node->dest));
        break;
    case OP_LOAD:
        visit_load(v, node);
        break;
    case OP_STORE:
        visit_store(v, node);
        break;
    case OP_UPDATE:
        visit_update(v, node);
        break;
    case OP_MOVE:
        visit_move(v, node);
        break;
    case OP_CALL:
        visit_call(v, id);
        break;
    case OP_SPAWN: {
        Spawn spawn = v->pt->code->threads.at[node->imm];
        solver_point(v->solver, cell_of(v, node->dest), place_start(spawn.handle));
        bind_call(v->pt, (Spot){v->id, id}, spawn.body);
        break;
    }
    default:
        visit_pointer(v, node);
    }
}

static void mark(bool *marks, VarId var)
{
    if (var != NO_ID)
        marks[var] = true;
}

static bool *find_flowing_values(const Body *body)
{
    bool *flows_on = g_new0(bool, body->var_count);
    mark(flows_on, body->result);
    for (NodeId id = body->nodes.count; id-- > 0;) {
        const Node *node = &body->nodes.at[id];
        bool derives = node->op == OP_MEMBER || node->op == OP_ARRAY || node->op == OP_INDEX;
        if (node->op == OP_SPAWN || node->op == OP_ARITH || (derives && flows_on[node->dest]))
            mark(flows_on, node->a);
        if (node->op != OP_MOVE)
            mark(flows_on, node->b);
        VEC_EACH (operand, body_extra(body, node))
            mark(flows_on, *operand);
    }
    return flows_on;
}

static void visit_body(PointsTo *pt, BodyId id)
{
    const Body *body = pt->code->bodies.at[id];
    Visit v = {pt, &pt->solver, body, id, find_flowing_values(body)};
    for (NodeId node = 0; node < body->nodes.count; node++)
        visit_node(&v, node);
    g_free(v.flows_on);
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
        solver_point(&pt->solver, address + 1, place_start(HIDDEN_LIBC));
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

static bool solve(PointsTo *pt)
{
    uint32_t visited = 0;
    while (visited < pt->reached.count || pt->bases.count > 0) {
        if (visited == pt->reached.count && pt->solver.flow == POINTERS_ANYWHERE)
            recover_lost_pointers(pt);
        else if (visited == pt->reached.count)
            pt->bases.count = 0;
        while (visited < pt->reached.count)
            visit_body(pt, pt->reached.at[visited++]);
        if (!solver_run(&pt->solver))
            return false;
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
    VEC_FREE(pt->reached);
    VEC_FREE(pt->indirect_calls);
    VEC_FREE(pt->calls);
    intmap_clear(&pt->known_calls);
    g_free(pt);
}

SetId points_to(const PointsTo *pt, BodyId body, VarId var)
{
    return var == NO_ID ? EMPTY_SET : pt->solver.cells.at[cell_in(pt, body, var)].places;
}
