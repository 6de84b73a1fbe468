/* Trying every execution of a program whose threads are short and straight, and whose locations are
 * all known. It serves where the explorer cannot: for an ARM reference, and for load buffering. */
#pragma once

#include "analyzer/analysis.h"
#include "analyzer/models/litmus.h"

/* `fences`, which may be NULL, has for each site a fence to suppose there. */
LitmusAnswer settle_straight(const Analysis *analysis, ModelPair models, const MemoryOrder *fences);
