/* Where threads are surely over.
 *
 * Joining a thread twice is undefined. So once as many joins have run as threads have been started
 * that their handles could name, all of those threads are gone, wherever the handles were kept. */
#pragma once

#include "analyzer/threads/threads.h"

/* key_of(body, node) -> the set of threads that are over after that node. Needs Threads.started. */
IntMap find_thread_ends(const Threads *threads);
