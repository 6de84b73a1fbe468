/* A parsed and analysed program for a test. */
#pragma once

#include "analyzer/cycles/verdict.h"

typedef struct {
    Program *program;
    Analysis *analysis;
} Analysed;

/* The usual headers are included for the text, which starts on line 1. Fails the test on an error.
 */
Analysed analyse(const char *text, AnalysisOptions options);
void analysed_clear(Analysed *analysed);
