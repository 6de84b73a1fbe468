/* An idle turn of a loop is left out of an execution. But the target may let one of its accesses
 * wait until the loop is long over, and by then the memory may be freed or hold another value. */
#pragma once

#include "analyzer/explore/machine.h"

/* Whether a later write of the thread might overtake an access of the turn that has just ended,
 * which began with its event `first`. */
bool turn_may_linger(const RunThread *thread, uint32_t first);
