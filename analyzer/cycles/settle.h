/* Settling a verdict by trying every execution, where each thread is short and straight and every
 * location is known. The cycle test has a few false alarms; this has none. */
#pragma once

#include "analyzer/analysis.h"
#include "analyzer/models/litmus.h"

/* `fences`, which may be NULL, has for each site a fence to suppose there. */
LitmusAnswer settle(const Analysis *analysis, ModelPair models, const MemoryOrder *fences);
