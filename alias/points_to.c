#include "alias/points_to.h"

SetId points_to(const PointsTo *pt, BodyId body, VarId var)
{
    return var == NO_ID ? EMPTY_SET : pt->solver.cells.at[variable_cell(pt, body, var)].places;
}

SetId points_to_held_by(const PointsTo *pt, Hidden holder)
{
    Footprint whole = place_footprint(place_anywhere(holder), 0);
    return solver_contents(&pt->solver, &whole);
}
