/* Plain variables that synchronise, so that assuming plain accesses not to race would assume them
 * away. The rule: a variable is polled if a loop tests it, and can come round to that test again
 * until another thread, racing with it, writes the variable.
 *
 *     for (;;) { if (pending) use(data); ... }          data = 1; pending = 1;
 */
#ifndef PICKET_ANALYZER_POLLING_H
#define PICKET_ANALYZER_POLLING_H

#include "analyzer/conflicts.h"

/* Sets `is_marked` on every access to such a variable. */
void mark_polled_variables(Conflicts *conflicts);

#endif
