/* Where a thread has memory to itself for a reason other than the flag in question: it holds a
 * lock, or no other thread has started. */
#pragma once

#include "analyzer/hazards/uses.h"

/* Sets `is_locked` and `is_called_locked`. */
void find_held_locks(Scopes *scopes);
/* Sets `is_early`. */
void find_early_touches(Scopes *scopes);

/* Whether the update tries to take a lock word, and whether it keeps trying. */
bool takes_lock(const Uses *uses);
bool spins_for_lock(const Uses *take);
