/* An access or a synchronisation as the user knows it. Strings belong to the analysis. */
#pragma once

#include "analyzer/models/ordered.h"

typedef uint32_t EndpointId; /* in Analysis.endpoints */

/* A call of a wrapper. Frames count from 1, and 0 is none. */
typedef uint32_t FrameId;
typedef struct {
    Position position;
    FrameId outer;        /* the call of `function`, if that is a wrapper too */
    const char *function; /* that makes the call */
} Frame;
typedef VEC(Frame) Frames;

typedef struct {
    EventKind kind;
    MemoryOrder order; /* relaxed if it is not atomic; ORDER_DYNAMIC if it is not known */
    AccessStyle style;
    Position position;
    const char *function;
    FrameId call;     /* that leads to it, if it is in a wrapper */
    uint32_t ordinal; /* tells the accesses of one macro apart */
    Position
        shown; /* the line that a person would change: the outermost call, or else `position` */
    const char *shown_function;
    const char *inner_object, *inner_variable; /* the next two, as a wrapper itself has them */
    const char *object;   /* as written: "ring->slot[]". For a create or the like, the thread */
    const char *variable; /* what it is, however it is written: "ring.slot". Never NULL */
    Position declaration; /* of that variable; line 0 if there is none */
    /* Where the whole variable that holds it is first declared, and defined; line 0 if unsure. */
    Position holder_declaration, holder_definition;
    const char *library; /* the function without source that makes the access, or NULL */
    bool is_marked;      /* atomic, volatile, in assembly, or spun on */
} Endpoint;

typedef VEC(Endpoint) Endpoints;

/* Sets `shown` and `shown_function`. */
void endpoint_settle(Endpoint *endpoint, const Frames *frames);
