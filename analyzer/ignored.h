/* The accesses to objects that the user has told us to ignore. */
#ifndef PICKET_ANALYZER_IGNORED_H
#define PICKET_ANALYZER_IGNORED_H

#include "analyzer/facts.h"

/* One flag for each event; free with g_free. `names` ends with NULL, or is NULL. */
bool *find_ignored_accesses(Facts *facts, const char *const *names);

#endif
