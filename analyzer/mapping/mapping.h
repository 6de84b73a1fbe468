/* The mapping schemes: fences that give every access the order that it has on the reference,
 * whatever threads there may be. */
#ifndef PICKET_ANALYZER_MAPPING_MAPPING_H
#define PICKET_ANALYZER_MAPPING_MAPPING_H

#include "analyzer/repair.h"

/* Fills `repairs`, `mapped` and `unmapped`; the verdict stays empty. `race_free` picks the C11
 * schemes, which leave plain accesses alone. The program must have been parsed with sites. */
Plan mapping_plan(const Program *program, ModelPair models, bool race_free, bool eliminate);

#endif
