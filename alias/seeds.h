/* What pointers hold before anything runs, other than by an initial value in the source. */
#ifndef PICKET_ALIAS_SEEDS_H
#define PICKET_ALIAS_SEEDS_H

#include "alias/solver.h"

/* Those of the C library's variables, of variables that no given file defines, and of linker
 * sections. Returns, for each symbol that bounds a section, the entries that lie there. */
Graph seed_undefined_objects(Solver *solver);

#endif
