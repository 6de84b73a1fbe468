/* Ordered for one or both of two models, as tables over the operations of one flow graph, with a
 * summary of what each body does to each state. */
#pragma once

#include "analyzer/sharing/facts.h"

typedef uint8_t State;
typedef uint64_t StateSet;

enum {
    MAX_STATES = 64,
    DEAD = MAX_STATES, /* the target has ordered the first access before everything */
};

typedef enum {
    TRACK_REFERENCE, /* it accepts a pair that the reference orders */
    TRACK_TARGET,    /* one that the target does not */
    TRACK_BOTH,      /* one that is both */
} Tracking;

typedef struct {
    Shape shape;
    State next[MAX_STATES];
    State start[HALF_NONE];
    StateSet accepts;
    StateSet target_orders;
} Transition;

typedef struct {
    OrderState reference, target;
} StatePair;

typedef struct {
    const Facts *facts;
    const Flow *flow;
    Side reference, target;
    Tracking tracking;
    VEC(StatePair) states;
    VEC(Transition) transitions;
    uint32_t *transition_at; /* for each point; NO_ID if it orders nothing */
    StateSet *summaries;     /* for each body and state, the states in which it may return */
} Automaton;

/* `planned`, which may be NULL, has for each site the order that a repair is going to give to its
 * access, or to a fence there; relaxed means no change. */
typedef struct {
    MemoryOrder order, failure_order;
} Planned;

Automaton automaton_new(const Facts *facts, const Flow *flow, ModelPair models, Tracking tracking,
                        const Planned *planned);
void automaton_clear(Automaton *a);

/* NULL for a point that orders nothing. */
static inline const Transition *transition_at(const Automaton *a, PointId point)
{
    return a->transition_at[point] == NO_ID ? NULL : &a->transitions.at[a->transition_at[point]];
}

static inline bool states_have(StateSet set, State state)
{
    return set >> state & 1;
}

/* Removes and returns the lowest state. */
static inline State states_take(StateSet *set)
{
    State state = (State)__builtin_ctzll(*set);
    *set &= *set - 1;
    return state;
}

/* The states after a point, be it an operation or a whole call. */
StateSet automaton_after(const Automaton *a, PointId point, State state);

/* DEAD if the automaton has no such state. */
State automaton_state(const Automaton *a, StatePair pair);
