/* Pointers that leave the solver's sight: cut up, printed, or kept as a distance. Each pass here
 * goes by what a pointer does not point to, so it waits until all else is known. */
#ifndef PICKET_ALIAS_LOST_H
#define PICKET_ALIAS_LOST_H

#include "alias/points_to.h"

/* `p + (to - from)` may point into `to`, if `p` points into `from`. */
void follow_rebasings(PointsTo *pt);

/* A pointer that is used, though we have seen nothing put in it, may be any that we lost track of.
 */
void recover_lost_pointers(PointsTo *pt);

/* Sets `is_lost` on the calls that have found no target, unless their pointer is surely null. */
void find_lost_calls(PointsTo *pt);

#endif
