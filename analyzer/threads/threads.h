/* Which threads may run at the same time, given where they are created and joined. */
#pragma once

#include "analyzer/events/events.h"

typedef struct {
    ThreadId parent; /* NO_ID for main, and if more than one thread may create it */
    SetId family;    /* itself and all that it may create, at any remove */
    SetId alongside; /* its parent's descendants that may be running when it is created */
    bool runs_once;
    bool is_many; /* two may run at once */
} Thread;

typedef struct {
    const Events *events;
    Thread *all;
    /* For each event: */
    SetId *started; /* the threads that its own may have started so far */
    SetId *running; /* those of them that may not have been joined */
    bool *is_reachable;
    IntMap solitary_calls; /* key_of(body, node) */
} Threads;

/* lifetimes.c */
Threads threads_new(const Events *events);
void threads_clear(Threads *threads);

/* A thread at some moment, known by which of its descendants may be running. */
typedef struct {
    ThreadId thread;
    SetId running;
} Moment;

/* For one ThreadId, the question is about two of its threads. */
bool threads_may_overlap(const Threads *threads, Moment a, Moment b);

/* Whether main runs the event with no other thread about, and before it has started any. */
bool event_is_solitary(const Threads *threads, const Event *event);
bool event_is_before_threads(const Threads *threads, const Event *event);

/* Whether main makes the call, from start to end, with no other thread about. */
bool call_is_solitary(const Threads *threads, Spot call);
