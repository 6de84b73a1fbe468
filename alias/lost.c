/* Pointers that leave the solver's sight: cut up, printed, or kept as a distance. Each pass here
 * goes by what a pointer does not point to, so it waits until all else is known. */
#include "alias/points_to.h"

void recover_lost_pointers(PointsTo *pt)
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
void follow_rebasings(PointsTo *pt)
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

static bool may_store_pointer(const Body *body, const Node *node)
{
    int64_t constant = 0;
    bool writes = node->op == OP_STORE || node->op == OP_UPDATE || node->op == OP_MOVE;
    return writes && node->b != NO_ID && !body_constant(body, node->b, &constant);
}

typedef VEC(Footprint) Footprints;

/* For each object, where anything but a constant is written. */
static Footprints *find_written(const PointsTo *pt)
{
    Footprints *written = g_new0(Footprints, pt->code->objects.count);
    IntMap seen = {0};
    VEC_EACH (id, pt->reached)
        VEC_EACH (node, pt->code->bodies.at[*id]->nodes) {
            SetId places = may_store_pointer(pt->code->bodies.at[*id], node)
                               ? points_to(pt, *id, node->a)
                               : EMPTY_SET;
            if (places != EMPTY_SET && intmap_add(&seen, key_of(places, (uint32_t)node->imm)))
                VEC_EACH (place, set_members(&pt->sets, places)) {
                    Place target = *solver_place(&pt->solver, *place);
                    target.object = place_object(pt, *place);
                    VEC_PUSH(written[target.object], place_footprint(target, node->imm));
                }
        }
    intmap_clear(&seen);
    return written;
}

/* As a hook is that nothing sets. A parameter is as null as the callers' values, which are not
 * followed: it counts as null, and one that was lost on its way is among the lost pointers. */
static bool is_surely_null(const PointsTo *pt, const Footprints *written, BodyId id, VarId var)
{
    const Node *source = body_definition(pt->code->bodies.at[id], var);
    if (!source || source->op != OP_LOAD)
        return !source || source->op == OP_CONST || source->op == OP_PHI || source->op == OP_CALL;
    VEC_EACH (place, set_members(&pt->sets, points_to(pt, id, source->a))) {
        Place origin = *solver_place(&pt->solver, *place);
        origin.object = place_object(pt, *place);
        Footprint loaded = place_footprint(origin, source->imm);
        VEC_EACH (footprint, written[origin.object])
            if (footprints_overlap(footprint, &loaded))
                return false;
    }
    return true;
}

void find_lost_calls(PointsTo *pt)
{
    Footprints *written = NULL;
    VEC_EACH (call, pt->indirect_calls) {
        const Node *node = spot_node(pt->code, call->spot);
        if (call->is_lost || call->has_target || node->detail == NO_ID)
            continue;
        written = written ? written : find_written(pt);
        call->is_lost = !is_surely_null(pt, written, call->spot.body, node->a);
    }
    for (ObjectId id = 0; written && id < pt->code->objects.count; id++)
        VEC_FREE(written[id]);
    g_free(written);
}
