/* What each operation of a body, other than a call or a spawn, does to pointers. */
#ifndef PICKET_ALIAS_CONSTRAINTS_H
#define PICKET_ALIAS_CONSTRAINTS_H

#include "alias/points_to.h"

void constrain_body(PointsTo *pt, BodyId id);

#endif
