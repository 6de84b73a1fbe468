/* Events in the user's terms: where they wrote each, and what they call its memory. */
#ifndef PICKET_ANALYZER_NAMING_H
#define PICKET_ANALYZER_NAMING_H

#include "analyzer/analysis.h"
#include "analyzer/events.h"

typedef struct {
    Events *events;
    IntMap argument_names; /* key_of(body, value number) -> in Program.argument_names */
    bool *is_indexed;      /* for each body: its names are in that map */
    Interner keys;         /* one for each of the analysis's endpoints */
} Naming;

Naming naming_new(Events *events);
void naming_clear(Naming *naming);

Endpoint naming_describe(Naming *naming, const Event *event);

/* Adds the event's endpoint to the analysis, unless a copy of the same code already has. */
EndpointId naming_endpoint(Naming *naming, Analysis *analysis, EventId id);

/* By file name, line and column. */
int position_compare(const Program *program, Position a, Position b);

#endif
