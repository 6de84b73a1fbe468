/* What runs, in the user's terms: the threads, and how many of the project's functions they reach.
 * Code that was never reached is not thereby robust, so the verdict says how much that is. */
#pragma once

#include "analyzer/threads/threads.h"

typedef struct {
    const char *name; /* of its function */
    Position created; /* for main and for entry functions, where the function is */
    bool is_many;     /* several may run at once */
} ThreadSummary;

/* How many of the project's functions may run, as far as the analysis has found. */
typedef struct {
    uint32_t functions, reached;
} Coverage;

typedef VEC(ThreadSummary) ThreadSummaries;

/* Also gives each thread's body its name. */
ThreadSummaries summarise_threads(const Threads *threads);
/* The functions with source outside system headers. One that a header gives to many files counts
 * once, and is reached if any of its copies is. Free `unreached` with VEC_FREE. */
Coverage find_coverage(const Code *code, IdVec *unreached);

/* The first place where the function creates a thread or makes a marked access; line 0 if none. */
Position find_concurrency(const Code *code, FunctionId id, bool *creates_thread);
