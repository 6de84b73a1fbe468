/* The element of an array that a given value picks. Threads with different values touch different
 * elements. */
#ifndef PICKET_ANALYZER_SLOTS_H
#define PICKET_ANALYZER_SLOTS_H

#include "analyzer/guards.h"

typedef struct {
    VarId base;  /* its address */
    SetId array; /* one exact place */
    int64_t size;
} Slot;

/* Finds array[index] around an address, where the array is at one fixed offset in one object. */
bool find_slot(const Events *events, BodyId id, VarId pointer, VarId index, Slot *slot);

/* The same for an access, which must not reach outside the element. */
bool find_slot_of_access(const Events *events, const Event *event, VarId index, Slot *slot);

Guard slot_guard(const Events *events, const Slot *slot, GuardKind kind, uint32_t id);

#endif
