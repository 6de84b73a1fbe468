/* Merging objects that crowd one set. In a large program thousands of like objects may reach one
 * parameter, and from there every other; as one object they cost nothing, and keep their members
 * apart and, if they are all private, their privacy. */
#ifndef PICKET_ALIAS_MERGING_H
#define PICKET_ALIAS_MERGING_H

#include "alias/solver.h"

/* The stack or heap objects of one size in the set that should be merged, as edges to the one that
 * is to stand for them. The set must hold no object that has been merged away. */
EdgeVec find_crowds(const Solver *s, SetId places);

#endif
