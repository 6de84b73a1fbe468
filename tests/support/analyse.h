/* A parsed and analysed program for a test. */
#ifndef PICKET_TESTS_SUPPORT_ANALYSE_H
#define PICKET_TESTS_SUPPORT_ANALYSE_H

#include "analyzer/analysis.h"

typedef struct {
    Program *program;
    Analysis *analysis;
} Analysed;

/* The usual headers are included for the text, which starts on line 1. Fails the test on an error.
 */
Analysed analyse(const char *text, AnalysisOptions options);
void analysed_clear(Analysed *analysed);

#endif
