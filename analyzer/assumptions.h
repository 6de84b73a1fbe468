/* Collecting what the verdict takes on trust. */
#ifndef PICKET_ANALYZER_ASSUMPTIONS_H
#define PICKET_ANALYZER_ASSUMPTIONS_H

#include "analyzer/facts.h"

/* Fills the analysis's `assumptions`: those of code that can run, each text at its first place. */
void collect_assumptions(Analysis *analysis);

/* Adds one that belongs to no place in the source, unless it is there already. */
void assume_once(Analysis *analysis, const char *text);

#endif
