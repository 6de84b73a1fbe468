/* A straight-line program of processor instructions. Its reads and writes are its events, numbered
 * from 0 as they are listed, so listings that differ only in fences share their executions. */
#pragma once

#include "analyzer/models/model.h"
#include "analyzer/models/relation.h"

enum { MAX_INSTRUCTIONS = 4 * MAX_EVENTS };

typedef struct {
    Insn insn;
    uint32_t thread;   /* any number */
    uint32_t location; /* below MAX_EVENTS */
    /* Earlier reads of the thread. A control dependency also holds for all that follows. */
    EventSet address, data, control;
    bool follows_isb; /* an ISB stands just before it, after the branches on `control` */
    bool is_paired;   /* a write that is one atomic update with the event before it */
    bool is_blind;    /* part of an update that gives no value back, which DMB LD passes over */
} Instruction;

typedef struct {
    Instruction at[MAX_INSTRUCTIONS];
    unsigned count;
} Listing;

/* What is the same about a listing's events on every model. */
typedef struct {
    unsigned count;
    EventSet reads, writes;
    EventSet paired; /* the writes of updates */
    Relation po, same_thread, same_location;
} EventGraph;

/* Returns false if the listing has more than MAX_EVENTS events. */
bool listing_events(const Listing *listing, EventGraph *events);
