/* A pair of events, in some copy of the code, that the search has found. */
#pragma once

#include "analyzer/cycles/on_cycle.h"
#include "analyzer/cycles/verdict.h"

typedef struct {
    Pair pair;
    Cycle cycle;
    bool is_waived;
    const char *holder; /* see Finding */
    uint32_t finding;   /* in the verdict; copies of one piece of code share one */
} Violation;

/* By AnalysisOptions.waives. */
bool event_is_waived(Analysis *analysis, EventId event);
