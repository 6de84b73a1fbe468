/* Runs a closed program in every way that the target allows. docs/explore.md has the method and its
 * limits. */
#pragma once

#include "analyzer/explore/exploration.h"
#include "analyzer/explore/request.h"

static inline bool can_explore(ModelPair models)
{
    return models.reference <= MODEL_X86;
}

/* The program must outlive the result. */
Exploration explore(const ExploreRequest *request);
