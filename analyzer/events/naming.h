/* Events in the user's terms: where they wrote each, and what they call its memory. */
#pragma once

#include "analyzer/events/endpoint.h"
#include "analyzer/events/events.h"

typedef struct {
    const Events *events;
    IntMap argument_names; /* key_of(body, value number) -> in Program.argument_names */
    bool *is_indexed;      /* for each body: its names are in that map */
    EndpointId *of_event;  /* NO_ID until it is asked for */
    Frames frames;
    Interner frame_keys;
    Interner keys; /* one for each of the analysis's endpoints */
} Naming;

Naming naming_new(const Events *events);
void naming_clear(Naming *naming);

Endpoint naming_describe(Naming *naming, const Event *event);

/* Adds the event's endpoint, unless a copy of the same code already has. */
EndpointId naming_endpoint(Naming *naming, Endpoints *endpoints, Endpoint endpoint, EventId id,
                           bool is_waived);

FrameId frames_intern(Frames *frames, Interner *keys, Frame frame);
