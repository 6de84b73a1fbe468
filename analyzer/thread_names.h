/* Threads in the user's terms: what each is called, and where it is created. */
#ifndef PICKET_ANALYZER_THREAD_NAMES_H
#define PICKET_ANALYZER_THREAD_NAMES_H

#include "analyzer/facts.h"

/* Fills the analysis's `threads`. */
void summarise_threads(Analysis *analysis);

#endif
