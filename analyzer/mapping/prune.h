/* Removing or weakening the program's own fences where no listed processor needs them. */
#ifndef PICKET_ANALYZER_MAPPING_PRUNE_H
#define PICKET_ANALYZER_MAPPING_PRUNE_H

#include "analyzer/repair.h"

/* Fills `repairs`, all of them REPAIR_WEAKEN_FENCE, and sets `mapped` to the number of fences that
 * could be edited. The program must have been parsed with sites; it needs no threads. */
Plan prune_plan(const Program *program, const Model *targets, size_t count);

#endif
