/* Which groups of events have any link. What is done to fresh memory counts only if its address is
 * exposed to a thread that has not synchronised, and that in turn depends on the links. */
#ifndef PICKET_ANALYZER_LINKED_GROUPS_H
#define PICKET_ANALYZER_LINKED_GROUPS_H

#include "analyzer/conflicts.h"

/* One flag for each group; free with g_free. */
bool *find_linked_groups(Conflicts *c);

#endif
