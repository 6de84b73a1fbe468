/* Guards: reasons why two accesses cannot touch the same bytes at once. Holding a lock is one; so
 * is touching only what belongs to one's own thread. Two accesses that have a guard in common do
 * not conflict, unless both only share it, as readers do a read-write lock. */
#ifndef PICKET_ANALYZER_GUARDS_H
#define PICKET_ANALYZER_GUARDS_H

#include "analyzer/processes.h"
#include "analyzer/threads.h"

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

/* An event's `guards` is a set of these: twice the guard's id, plus 1 if it is only shared. */
uint32_t guard_intern(Interner *guards, Guard guard, bool is_shared);
void guard_add(Events *events, Event *event, uint32_t guard);
bool guards_exclude(const Sets *sets, SetId a, SetId b);

/* Each adds to the events' `guards`. */
void find_locks_held(Events *events, const Threads *threads, Interner *guards);
void find_ownership(Events *events, Interner *guards);
void find_tickets(Events *events, Interner *guards);

/* Between processes only a lock in shared memory guards anything. */
void drop_private_guards(Events *events, const Processes *processes, const Interner *guards);

#endif
