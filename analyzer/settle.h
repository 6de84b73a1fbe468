/* Settling a verdict by trying every execution, where each thread is short and straight and every
 * location is known. The cycle test has a few false alarms; this has none. */
#ifndef PICKET_ANALYZER_SETTLE_H
#define PICKET_ANALYZER_SETTLE_H

#include "analyzer/analysis.h"
#include "analyzer/exact/litmus.h"

LitmusAnswer settle(const Analysis *analysis, ModelPair models);

/* The same, supposing a fence at each site for which `fences` is not relaxed. */
LitmusAnswer settle_with(const Analysis *analysis, ModelPair models, const MemoryOrder *fences);

#endif
