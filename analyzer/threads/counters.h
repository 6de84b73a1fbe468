/* Integers in memory that no other thread changes, such as a pool's number of workers. Their values
 * can be followed from store to load like those of variables. */
#pragma once

#include "analyzer/threads/threads.h"

typedef uint32_t CounterId;

typedef struct {
    const Events *events;
    const Threads *threads;
    Interner keys;
    VEC(bool *) writers; /* for each counter and body: it, or something it calls, may write it */
    IntMap loaded;       /* key_of(body, node) -> the counter, if that has been asked before */
} Counters;

typedef enum {
    COUNTER_KEPT,
    COUNTER_SET, /* to the store's value */
    COUNTER_ZEROED,
    COUNTER_CHANGED, /* perhaps, and to who knows what */
} CounterEffect;

/* The counter that a load reads; NO_ID if it is none. Needs Threads.started. */
CounterId counter_loaded(Counters *counters, Spot load);
CounterEffect counter_effect(const Counters *counters, CounterId id, Spot spot);
bool counter_starts_at_zero(const Counters *counters, CounterId id);
bool loop_may_change_counter(const Counters *counters, CounterId id, BodyId body, LoopId loop);
void counters_clear(Counters *counters);
