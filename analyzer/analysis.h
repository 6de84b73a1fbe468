/* The analyzer's front door: analyse a program once, then ask about any pairs of models. */
#ifndef PICKET_ANALYZER_ANALYSIS_H
#define PICKET_ANALYZER_ANALYSIS_H

#include "analyzer/verdict.h"

enum {
    DEFAULT_MAX_PAIRS = 20
};

typedef struct {
    const char *const *entries;         /* each list ends with NULL, or is NULL */
    const char *const *locks;           /* "ACQUIRE:RELEASE" */
    const char *const *ignored_objects; /* "variable", "member" or "tag.member" */
    bool library;
    bool assume_race_free;
    bool trust_deps;
    bool threads_optional; /* for work that needs no threads: no main is then no error */
    uint32_t max_pairs;    /* partners listed for one access */
    /* Whether the user accepts every finding at this endpoint; may be NULL. Such findings come out
     * waived, and do not count towards max_pairs. */
    bool (*waives)(void *context, const Endpoint *endpoint);
    void *waives_context;
} AnalysisOptions;

typedef struct Facts Facts;

typedef struct {
    const Program *program;
    AnalysisOptions options;
    VEC(ThreadSummary) threads;
    VEC(Endpoint) endpoints;     /* grows with each check */
    VEC(Assumption) assumptions; /* the front end's too; by file name and position */
    Coverage coverage;
    IdVec unreached; /* functions */
    Facts *facts;    /* private to analyzer/ */
} Analysis;

/* Fails if there is nothing to run, or if an option names something that the program lacks. The
 * program and the options' lists must outlive the result. */
Analysis *analysis_new(const Program *program, const AnalysisOptions *options, GError **error);
void analysis_free(Analysis *analysis);

Verdict analysis_check(Analysis *analysis, ModelPair models);

/* These append text, for `picket dump`. */
void analysis_dump_alias(const Analysis *analysis, GString *out);
void analysis_dump_threads(const Analysis *analysis, GString *out);

#endif
