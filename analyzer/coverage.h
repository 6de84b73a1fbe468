/* Which of the project's functions the analysis has seen. Code that it never reached is not thereby
 * robust, so the verdict says how much that is. */
#ifndef PICKET_ANALYZER_COVERAGE_H
#define PICKET_ANALYZER_COVERAGE_H

#include "analyzer/analysis.h"

/* The functions with source outside system headers. One that a header gives to many files counts
 * once, and is reached if any of its copies is. Free `unreached` with VEC_FREE. */
Coverage find_coverage(const Analysis *analysis, IdVec *unreached);

/* The first place where the function creates a thread or makes a marked access; line 0 if none. */
Position find_concurrency(const Analysis *analysis, FunctionId id, bool *creates_thread);

#endif
