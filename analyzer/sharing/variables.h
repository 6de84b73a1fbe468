/* The accesses to one variable, as the user would see it: of one name, and with locations that
 * meet. Locations alone would make one variable of half a program whose heap is one big arena. */
#pragma once

#include "analyzer/events/events.h"

typedef struct {
    const Events *events;
    IntMap numbers; /* of names, by their address; and of sets of locations, times 2 plus 1 */
    Graph accesses; /* number -> events */
    VEC(bool *)
    writers;           /* for each number that has been asked about, the bodies that may write it */
    bool *has_effects; /* for each body: it, or something it calls, does more than load */
} Variables;

Variables variables_new(const Events *events);
void variables_clear(Variables *v);

/* The events that access the same variable as this one. Free with VEC_FREE. */
IdVec variable_accesses(const Variables *v, const Event *event);

/* Whether a store or a call writes the variable that a load of the same body reads. */
bool spot_changes_variable(Variables *v, Spot spot, NodeId load);
