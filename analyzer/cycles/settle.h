/* Settling a verdict by trying every execution. The cycle test has false alarms; this has none. */
#pragma once

#include "analyzer/analysis.h"
#include "analyzer/models/litmus.h"

/* About a third of a second. All the checks of one analysis share it, and so do the tries of one
 * repair. */
enum { SETTLING_STEPS = 20 * 1000 * 1000 };

/* `fences`, which may be NULL, has for each site a fence to suppose there. Adds the explorer's work
 * to `steps`, and leaves what it saw in `seen`, unless that is NULL. */
LitmusAnswer settle(const Analysis *analysis, ModelPair models, const MemoryOrder *fences,
                    uint64_t *steps, Exploration *seen);
