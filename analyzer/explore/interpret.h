/* Runs a thread through the IR. */
#pragma once

#include "analyzer/explore/frames.h"

/* Until it halts, or the world has no steps left. */
void thread_run(RunThread *thread);
