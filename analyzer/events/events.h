/* The operations that matter between threads: accesses to shared memory, synchronisation, and
 * whatever orders them. An event never changes; each later pass returns a table by EventId. */
#pragma once

#include "alias/locations.h"
#include "analyzer/models/ordered.h"
#include "cfg/body/values.h"

typedef uint32_t EventId;

typedef struct {
    EventId id;
    Spot spot;
    EventKind kind;
    MemoryOrder order;         /* ORDER_DYNAMIC if it is not known */
    MemoryOrder other_outcome; /* the order if a compare-exchange ends the other way */
    AccessRole role;
    SyncMeans means;
    SetId locations;   /* empty for a fence, and for an atomic on private memory */
    LocationId unique; /* its one location, if it is a single access to that; else NO_ID */
    uint32_t cell;     /* equal for accesses of one thread to the same bytes; NO_ID if not known */
    bool is_marked;    /* as it is written: atomic, volatile or in assembly */
    bool is_blind;     /* as in Access */
    bool is_scalar;    /* one access of a known size, not a copy of many scalars */
    bool has_parts;    /* it is many accesses, or others access its memory a part at a time */
} Event;

typedef struct {
    Locations *locations;
    VEC(Event) all; /* by spot */
    Slice *of_body;
} Events;

/* Seals the locations. */
Events events_new(Locations *locations);
void events_clear(Events *events);

static inline const Code *events_code(const Events *events)
{
    return events->locations->pt->code;
}

static inline Sets *events_sets(const Events *events)
{
    return &events->locations->pt->sets;
}

static inline const Body *event_body(const Events *events, const Event *event)
{
    return events_code(events)->bodies.at[event->spot.body];
}

static inline const Node *event_node(const Events *events, const Event *event)
{
    return spot_node(events_code(events), event->spot);
}

static inline bool event_is_access(const Event *event)
{
    return kind_is_access(event->kind);
}

static inline bool event_writes(const Event *event)
{
    return event->kind == EVENT_STORE || event->kind == EVENT_UPDATE;
}

static inline bool event_reads(const Event *event)
{
    return event_is_access(event) && event->kind != EVENT_STORE;
}

/* Whether it stands for the data under a declared lock. */
static inline bool event_is_guarded_data(const Event *event)
{
    return event->role == ROLE_ENTERED || event->role == ROLE_LEAVING;
}

/* False for what stands for more memory than its address says. */
static inline bool event_may_be_owned(const Event *event)
{
    return event_is_access(event) && event->role < ROLE_UNKNOWN;
}

/* The events of one body, for VEC_EACH. */
typedef struct {
    const Event *at;
    uint32_t count;
} EventSpan;

static inline EventSpan events_in(const Events *events, BodyId body)
{
    Slice span = events->of_body[body];
    return (EventSpan){span.count ? events->all.at + span.first : NULL, span.count};
}

/* The threads that may run it. */
static inline SetId event_threads(const Events *events, const Event *event)
{
    return events->locations->calls->threads[event->spot.body];
}

/* NO_ID if the node is no event. */
EventId event_at(const Events *events, Spot spot);

/* NULL for a fence that a library may run. */
const Access *event_access(const Events *events, const Event *event);

/* Whether the two have one address and size, as long as nothing that computes it runs again. */
bool events_share_address(const Events *events, const Event *a, const Event *b);
