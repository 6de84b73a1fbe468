/* What each operation of a body, other than a call or a spawn, does to pointers. */
#include "alias/points_to.h"

#include "cfg/body/values.h"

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
} Constrainer;

static CellId cell_of(const Constrainer *v, VarId var)
{
    return variable_cell(v->pt, v->id, var);
}

static int64_t pointer_size(const Constrainer *v)
{
    return v->pt->code->program->pointer_size;
}

/* A pointer that is stepped and kept, as in `p++`, may be stepped again without end. */
static bool may_step_again(const Constrainer *v, const Node *node, int64_t step)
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

static void note_rebasing(Constrainer *v, const Node *node)
{
    const Node *distance = body_definition(v->body, value_unconverted(v->body, node->b));
    bool subtracts = distance && distance->op == OP_ARITH &&
                     (distance->arith == ARITH_SUB || distance->arith == ARITH_DISTANCE);
    if (!subtracts || node->a == NO_ID || distance->a == NO_ID || distance->b == NO_ID)
        return;
    bool adds = node->imm > 0;
    VEC_PUSH(v->pt->rebasings, (Rebasing){cell_of(v, node->dest), cell_of(v, node->a),
                                          cell_of(v, adds ? distance->a : distance->b),
                                          cell_of(v, adds ? distance->b : distance->a)});
}

static void visit_index(Constrainer *v, const Node *node)
{
    int64_t bytes = 0;
    PointerStep step = {STEP_INDEX, 0, node->imm};
    if (constant_step(v->body, node, &bytes))
        step = (PointerStep){may_step_again(v, node, bytes) ? STEP_INDEX : STEP_SHIFT, 0, bytes};
    solver_step(v->solver, cell_of(v, node->a), step, cell_of(v, node->dest));
    note_rebasing(v, node);
    if (body_constant(v->body, node->a, &bytes) ||
        is_self_relative(v->body, node)) /* the address is in b */
        solver_step(v->solver, cell_of(v, node->b), (PointerStep){STEP_ANYWHERE, 0, 0},
                    cell_of(v, node->dest));
}

static void visit_array(Constrainer *v, const Node *node)
{
    /* A row of a matrix is no bound: people walk whole matrices from their first row. */
    const Node *array = body_definition(v->body, node->a);
    if (array && array->op == OP_MEMBER)
        solver_step(v->solver, cell_of(v, node->a), (PointerStep){STEP_ARRAY, 0, node->imm},
                    cell_of(v, node->dest));
    else
        solver_copy(v->solver, cell_of(v, node->a), cell_of(v, node->dest));
}

static void visit_arith(Constrainer *v, const Node *node, CellId result)
{
    if (!arith_is(node, TRAIT_KEEPS_POINTERS))
        return;
    if (node->arith == ARITH_CONVERT && result != v->pt->lost) {
        solver_copy(v->solver, cell_of(v, node->a), result);
        return;
    }
    PointerStep anywhere = {STEP_ANYWHERE, 0, 0};
    solver_step(v->solver, cell_of(v, node->op == OP_UPDATE ? node->dest : node->a), anywhere,
                result);
    solver_step(v->solver, cell_of(v, node->b), anywhere, result);
}

static bool is_narrow(const Constrainer *v, const Node *node)
{
    return node->imm > 0 && node->imm < pointer_size(v);
}

static void move_bytes(Constrainer *v, CellId to, CellId from, int64_t size)
{
    CellId value = solver_add_cells(v->solver, 1);
    solver_load(v->solver, from, size, value);
    solver_store(v->solver, to, size, value);
}

/* A value narrower than a pointer holds part of one only on its way from memory to memory. */
static void visit_store(Constrainer *v, const Node *node)
{
    const Node *value = body_definition(v->body, node->b);
    while (value && value->op == OP_ARITH && value->arith == ARITH_CONVERT)
        value = body_definition(v->body, value->a);
    if (!is_narrow(v, node))
        solver_store(v->solver, cell_of(v, node->a), node->imm, cell_of(v, node->b));
    else if (value && value->op == OP_LOAD && value->imm == node->imm)
        move_bytes(v, cell_of(v, node->a), cell_of(v, value->a), node->imm);
}

static void visit_load(Constrainer *v, const Node *node)
{
    const Node *address = body_definition(v->body, node->a);
    bool walks_bytes = address && (address->op == OP_INDEX || address->op == OP_PHI);
    if (!is_narrow(v, node) || walks_bytes)
        solver_load(v->solver, cell_of(v, node->a), node->imm,
                    is_narrow(v, node) ? v->pt->lost : cell_of(v, node->dest));
}

static void visit_update(Constrainer *v, const Node *node)
{
    if (is_narrow(v, node))
        return;
    CellId stored = cell_of(v, node->b);
    if (node->arith != ARITH_NONE) {
        stored = solver_add_cells(v->solver, 1);
        visit_arith(v, node, stored);
    }
    solver_load(v->solver, cell_of(v, node->a), node->imm, cell_of(v, node->dest));
    solver_store(v->solver, cell_of(v, node->a), node->imm, stored);
}

static void visit_move(Constrainer *v, const Node *node)
{
    int64_t word = pointer_size(v);

    if (node->imm <= word || node->imm > MAX_WORDS_MOVED * word) {
        move_bytes(v, cell_of(v, node->a), cell_of(v, node->b), node->imm);
        return;
    }
    for (int64_t offset = 0; offset < node->imm; offset += word) {
        CellId to = solver_add_cells(v->solver, 2);
        solver_step(v->solver, cell_of(v, node->a), (PointerStep){STEP_SHIFT, 0, offset}, to);
        solver_step(v->solver, cell_of(v, node->b), (PointerStep){STEP_SHIFT, 0, offset}, to + 1);
        move_bytes(v, to, to + 1, MIN(word, node->imm - offset));
    }
}

static void visit_pointer(Constrainer *v, const Node *node)
{
    Code *code = v->pt->code;
    CellId dest = cell_of(v, node->dest);
    if (node->op == OP_OBJECT && node->detail < v->pt->section_entries.count)
        VEC_EACH (entry, graph_next(&v->pt->section_entries, node->detail))
            solver_point(v->solver, dest, place_start(*entry));
    if (node->op == OP_OBJECT || node->op == OP_ALLOCATE)
        solver_point(v->solver, dest, place_start(node->detail));
    else if (node->op == OP_FUNCTION && v->flows_on[node->dest])
        solver_point(v->solver, dest, place_start(code_function_object(code, node->detail)));
    else if (node->op == OP_MEMBER)
        solver_step(v->solver, cell_of(v, node->a), (PointerStep){STEP_MEMBER, node->detail, 0},
                    dest);
    else if (node->op == OP_INSIDE)
        solver_step(v->solver, cell_of(v, node->a), (PointerStep){STEP_INDEX, 0, 1}, dest);
    else if (node->op == OP_INDEX)
        visit_index(v, node);
    else if (node->op == OP_ARRAY)
        visit_array(v, node);
    else if (node->op == OP_ARITH)
        visit_arith(v, node, node->width >= pointer_size(v) ? dest : v->pt->lost);
}

static void note_base(Constrainer *v, const Node *access)
{
    VarId base = address_of(v->body, access->a).base;
    const Node *source = body_definition(v->body, base);
    bool is_computed =
        source && (source->op == OP_LOAD || source->op == OP_ARITH || source->op == OP_UNKNOWN);
    bool is_passed = base != NO_ID && (!source || source->op == OP_PHI || source->op == OP_CALL);
    if (is_computed || (is_passed && access->op == OP_CALL))
        VEC_PUSH(v->pt->bases, cell_of(v, base));
}

static void visit_node(Constrainer *v, const Node *node)
{
    if (node_makes_access(node) || (node->op == OP_CALL && node->detail != NO_ID))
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
        bool derives = node_is(node, TRAIT_DERIVES) && node->op != OP_INSIDE;
        if (node->op == OP_SPAWN || node->op == OP_ARITH || (derives && flows_on[node->dest]))
            mark(flows_on, node->a);
        if (node->op != OP_MOVE)
            mark(flows_on, node->b);
        VEC_EACH (operand, body_extra(body, node))
            mark(flows_on, *operand);
    }
    return flows_on;
}

void constrain_body(PointsTo *pt, BodyId id)
{
    const Body *body = pt->code->bodies.at[id];
    Constrainer v = {pt, &pt->solver, body, id, find_flowing_values(body)};
    VEC_EACH (node, body->nodes)
        visit_node(&v, node);
    g_free(v.flows_on);
}
