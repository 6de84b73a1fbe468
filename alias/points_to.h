/* Whole-program points-to analysis. It finds the call graph on the way, and builds a body only for
 * what turns out to run. */
#pragma once

#include "alias/callees.h"
#include "alias/solver.h"

/* A node of some body. */
typedef struct {
    BodyId body;
    NodeId node;
} Spot;

static inline const Node *spot_node(const Code *code, Spot spot)
{
    return &code->bodies.at[spot.body]->nodes.at[spot.node];
}

typedef struct {
    Spot caller; /* a call, or a spawn */
    BodyId callee;
} CallEdge;

/* result = pointer + (to - from), which moves a pointer into `from` to another object. */
typedef struct {
    CellId result, pointer, to, from;
} Rebasing;

typedef struct {
    Spot spot;
    bool has_target;
    bool is_lost;   /* its pointer may have targets that the solver does not list */
    uint32_t tried; /* so many of Code.addressed have been tried for those */
} IndirectCall;

typedef struct {
    Code *code;
    Sets sets;
    Solver solver;
    IdVec first_cell; /* for each body, that of its variable 0; NO_ID if it is not reached */
    IdVec reached;    /* bodies, in the order found */
    VEC(IndirectCall) indirect_calls;
    Callees callees;
    Graph section_entries; /* object -> those that the linker puts at its address */
    VEC(CallEdge) calls;   /* by caller */
    IntMap known_calls;
    CellId lost;        /* what HIDDEN_LOST holds */
    bool has_recovered; /* any of those */
    IdVec bases; /* cells of pointers that are dereferenced, and come from memory or arithmetic */
    VEC(Rebasing) rebasings;
} PointsTo;

PointsTo *points_to_new(Code *code);
void points_to_free(PointsTo *pt);

static inline CellId variable_cell(const PointsTo *pt, BodyId body, VarId var)
{
    return var == NO_ID ? NO_ID : pt->first_cell.at[body] + var;
}

/* A set of PlaceId. */
SetId points_to(const PointsTo *pt, BodyId body, VarId var);

SetId points_to_held_by(const PointsTo *pt, Hidden holder);

/* The object that a place is in. */
static inline ObjectId place_object(const PointsTo *pt, PlaceId place)
{
    return solver_object(&pt->solver, solver_place(&pt->solver, place)->object);
}

/* lost.c. `p + (to - from)` may point into `to`, if `p` points into `from`. */
void follow_rebasings(PointsTo *pt);

/* A pointer that is used, though we have seen nothing put in it, may be any that we lost track of.
 */
void recover_lost_pointers(PointsTo *pt);

/* Sets `is_lost` on the calls that have found no target, unless their pointer is surely null. */
void find_lost_calls(PointsTo *pt);

/* constraints.c */
void constrain_body(PointsTo *pt, BodyId id);

/* seeds.c. Those of the C library's variables, of variables that no given file defines, and of
 * linker sections. Returns, for each symbol that bounds a section, the entries that lie there. */
Graph seed_undefined_objects(Solver *solver);
