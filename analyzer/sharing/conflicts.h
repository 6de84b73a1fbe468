/* The links between threads: conflicts (may-alias, one end writes, nothing keeps the two apart)
 * and synchronisation (unlock to lock, create to start, exit to join).
 *
 * Events that link alike form a group, so that nothing here is quadratic in the events. */
#pragma once

#include "analyzer/sharing/guards.h"

typedef uint32_t GroupId; /* in Conflicts.groups */

/* Only events of one channel link. */
typedef enum {
    CHANNEL_MEMORY,
    CHANNEL_GUARDED_DATA,
    CHANNEL_LOCK_STATE,
    CHANNEL_SEMAPHORE_COUNT,
    CHANNEL_LOCK,
    CHANNEL_SIGNAL,
    CHANNEL_BARRIER,
    CHANNEL_BIRTH,
    CHANNEL_DEATH,
} Channel;

/* All but the locations of a group. */
typedef struct {
    uint32_t kind; /* EventKind; a failed compare-exchange counts as a load */
    uint32_t channel;
    SetId guards, threads, running;
    SetId processes;   /* if it may meet another one */
    uint32_t is_alone; /* in its process */
} Signature;

typedef struct {
    SetId locations;
    uint32_t signature;
    uint32_t is_fresh;
} Group;

typedef struct {
    const Events *events;
    const Threads *threads;
    const Processes *processes;
    const Guards *guards;
    const bool *is_fresh;
    GroupId
        *group; /* for each event; NO_ID if it neither conflicts nor synchronises with anything */
    Interner signatures, groups;
    IntMap concurrent;
    Graph members;     /* group -> events; none if it has no link */
    Graph at_location; /* location -> the groups that have links */
} Conflicts;

/* Accesses that `is_ignored` marks get no group. */
Conflicts conflicts_new(const Guards *guards, const Processes *processes, const bool *is_fresh,
                        const bool *is_ignored);
void conflicts_clear(Conflicts *c);

static inline const Group *conflicts_group(const Conflicts *c, GroupId id)
{
    return interned(&c->groups, id);
}

static inline const Signature *group_signature(const Conflicts *c, GroupId id)
{
    return interned(&c->signatures, conflicts_group(c, id)->signature);
}

/* Whether a cycle may visit a thread at this event alone. It never needs to at one load: the write
 * that the load sees comes before the write that it misses, and those two conflict themselves. */
bool may_pass_through(const Event *event);

/* The half by which a link enters `to`, supposing that their locations and threads meet. */
Half signatures_link(const Conflicts *c, const Signature *from, const Signature *to);

/* Whether these two threads can be at the two ends of such a link. */
bool threads_link(const Conflicts *c, const Signature *from, ThreadId sender, const Signature *to,
                  ThreadId receiver);

/* Whether two threads of one ThreadId may meet, in one process or in two. */
bool thread_has_twin(const Conflicts *c, ThreadId thread);

/* Whether any threads link events of these two signatures, supposing that their locations meet. */
bool conflicts_link_either_way(Conflicts *c, uint32_t first, uint32_t second);

/* Finds some event, and a thread of it, that the group has a link with. */
bool conflicts_find_partner(const Conflicts *c, IntMap *known, GroupId group, EventId *partner,
                            ThreadId *thread);

/* linked_groups.c: a step of conflicts_new. For each group, whether it has any link. */
bool *find_linked_groups(Conflicts *c);
