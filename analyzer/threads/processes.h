/* Which processes may run each event. After `if (fork() == 0) { a } else { b }`, `a` and `b` run at
 * the same time, but meet only in shared mappings; and `a` meets no thread of the parent. */
#pragma once

#include "analyzer/threads/threads.h"

/* Each process is ORIGINAL_PROCESS, or the child of a fork: twice that fork's number, plus 1 if it
 * may have many. */
enum { ORIGINAL_PROCESS = 0 };

typedef struct {
    SetId *of_event; /* empty unless it may meet another process: in shared memory, once there is
                        one */
    bool *is_alone;  /* for each event: it runs in a child that has started no thread */
    SetId shared;    /* the locations that a child shares */
    bool meet;       /* any two processes may */
} Processes;

Processes processes_new(const Threads *threads);
void processes_clear(Processes *processes);

/* Whether the two sets have different processes. */
bool processes_differ(const Sets *sets, SetId a, SetId b);
