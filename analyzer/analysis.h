/* The analyzer's front door: analyse a program once, then ask about any pairs of models. */
#pragma once

#include "analyzer/explore/exploration.h"
#include "analyzer/sharing/assumptions.h"
#include "analyzer/threads/options.h"

typedef struct {
    const Program *program;
    AnalysisOptions options;
    ThreadSummaries threads;
    Endpoints endpoints;     /* grows with each check */
    Assumptions assumptions; /* the front end's too; by file name and position */
    Coverage coverage;
    IdVec unreached; /* functions */
    Facts *facts;
    Exploration exploration; /* of the latest check, if that ran the program */
    uint64_t explored_steps; /* by all checks */
} Analysis;

/* Fails if there is nothing to run, or if an option names something that the program lacks. The
 * program and the options' lists must outlive the result. */
Analysis *analysis_new(const Program *program, const AnalysisOptions *options, GError **error);
void analysis_free(Analysis *analysis);

/* Adds the event to `endpoints`, unless a copy of the same code is there. */
EndpointId analysis_endpoint(Analysis *analysis, EventId id);
/* Adds an assumption that belongs to no place in the source, unless it is there already. */
void assume_once(Analysis *analysis, const char *text);
