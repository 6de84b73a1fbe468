/* Bodies that are known to be needed soon. Each is drafted at once, since that adds to the tables
 * of the code, and is finished on another processor if there is one. */
#pragma once

#include "cfg/body/inline.h"

typedef struct Ahead Ahead;

/* For bodies with ids below `count`. */
Ahead *ahead_new(Inlining *inlining, uint32_t count, unsigned jobs);
void ahead_free(Ahead *ahead);

/* Does nothing the second time. */
void ahead_prepare(Ahead *ahead, BodyId id);

/* The finished body, for the caller to own. Only once for each. */
Body *ahead_take(Ahead *ahead, BodyId id);
