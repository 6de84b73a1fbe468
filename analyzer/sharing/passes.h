/* The passes that give one flag for each event. Each needs just what it takes. Free with g_free. */
#pragma once

#include "analyzer/events/naming.h"
#include "analyzer/sharing/conflicts.h"

/* Accesses between an allocation and the first time that its address is stored or passed on. */
bool *find_fresh_accesses(const Events *events);
/* The one exception: it numbers the bodies' values again, so that more addresses are equal. */
void number_stable_loads(const Threads *threads, const bool *is_fresh);
/* Locks and unlocks of a mutex that a thread may take while it holds it. */
bool *find_nested_locks(const Events *events);
/* Accesses to what the user has told us to ignore. `names` ends with NULL, or is NULL. */
bool *find_ignored_accesses(Naming *naming, const char *const *names);
/* Accesses that count as marked: by their spelling, or if plain ones do not race also by their use.
 */
bool *find_synchronising_accesses(Conflicts *conflicts, bool is_race_free, unsigned jobs);
/* A step of that: sets the flag of every access to a variable that is polled. */
void mark_polled_variables(Conflicts *conflicts, bool *is_marked, unsigned jobs);
