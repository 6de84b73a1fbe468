/* Resolving the functions that the options name. */
#ifndef PICKET_ANALYZER_ROOTS_H
#define PICKET_ANALYZER_ROOTS_H

#include "alias/code.h"
#include "analyzer/analysis.h"

bool roots_find(const Program *program, const AnalysisOptions *options, Roots *roots,
                GError **error);
void roots_clear(Roots *roots);

#endif
