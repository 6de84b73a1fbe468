/* Guards: reasons why two accesses cannot touch the same bytes at once. Holding a lock is one; so
 * is touching only what belongs to one's own thread. Two accesses that have a guard in common do
 * not conflict, unless both only share it, as readers do a read-write lock. */
#pragma once

#include "analyzer/threads/processes.h"

typedef enum {
    GUARD_LOCK,         /* the lock at location `id` */
    GUARD_RECORD_LOCK,  /* the lock `offset` bytes into the accessed record, of `size` bytes */
    GUARD_OWN_FRAME,    /* the thread's own stack or thread-local storage, or fresh memory */
    GUARD_OWN_ARGUMENT, /* the memory that this one of the threads `id` was given */
    GUARD_OWN_ELEMENT,  /* the element, of an array at `offset` of elements of `size`, that has the
                           number that this one of the threads `id` was given */
    GUARD_OWN_TICKET,   /* the same, for a number that it has drawn from the counter at `id` */
} GuardKind;

typedef struct {
    uint32_t kind; /* GuardKind */
    uint32_t id;
    int64_t offset, size;
} Guard;

typedef struct {
    const Threads *threads;
    Interner all;
    SetId *of_event;  /* sets of twice a guard's id, plus 1 if it is only shared */
    bool *holds_lock; /* for each event: alone, and one that may guard it */
} Guards;

/* Needs the stable loads to be numbered. */
Guards guards_new(const Threads *threads, const Processes *processes, const bool *is_fresh);
void guards_clear(Guards *guards);
bool guards_exclude(const Sets *sets, SetId a, SetId b);

/* The steps of guards_new, in locks.c, ownership.c and tickets.c, and how they add what they find.
 */
void find_locks_held(Guards *guards);
void find_ownership(Guards *guards, const bool *is_fresh);
void find_tickets(Guards *guards);
void guard_add(Guards *guards, const Event *event, Guard guard, bool is_shared);

/* slots.c */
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
