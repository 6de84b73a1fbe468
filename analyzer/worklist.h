/* The order in which to work on bodies until summaries settle: callees first, and again whenever
 * the summary of a callee has changed. */
#ifndef PICKET_ANALYZER_WORKLIST_H
#define PICKET_ANALYZER_WORKLIST_H

#include "analyzer/flow.h"

/* Calls `summarise`, which says whether the body's summary has changed. */
void summarise_bodies(const Flow *flow, bool (*summarise)(void *context, BodyId body),
                      void *context);

#endif
