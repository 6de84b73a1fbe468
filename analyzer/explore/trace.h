/* From a sighting to a failure in source terms, with the few steps that explain it. */
#pragma once

#include "analyzer/explore/machine.h"

/* Where the user would look: a wrapper's call, or for a loop its first line. */
Position source_position(const Program *program, RunSource source);
/* Uses the world's graph, and takes the sighting's events. */
Failure trace_sighting(RunWorld *world, Sighting *sighting, Exploration *exploration);
