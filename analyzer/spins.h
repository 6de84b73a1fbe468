/* Plain variables that a loop waits on. They synchronise, so assuming that plain accesses do not
 * race would be assuming them away. */
#ifndef PICKET_ANALYZER_SPINS_H
#define PICKET_ANALYZER_SPINS_H

#include "analyzer/conflicts.h"

/* Sets `is_marked` on every access to such a variable. */
void mark_spun_variables(Conflicts *conflicts);

#endif
