/* Collecting what the verdict takes on trust. */
#pragma once

#include "analyzer/sharing/facts.h"

typedef VEC(Assumption) Assumptions;

/* Those of code that can run, each text at its first place; by file name and position. */
Assumptions collect_assumptions(Facts *facts, const ThreadSummaries *threads,
                                const IdVec *unreached);
