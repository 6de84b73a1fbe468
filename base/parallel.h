/* Work that is shared out among the processors. */
#pragma once

#include <stdint.h>

/* How many threads a user means by `jobs`, of which 0 stands for all processors. */
unsigned jobs_to_threads(unsigned jobs);

/* Calls `work` for each index below `count`, in no order, and returns when all are done. The caller
 * takes part, so this works even if no thread can be started. */
void parallel_for(unsigned jobs, uint32_t count, void (*work)(void *context, uint32_t index),
                  void *context);
