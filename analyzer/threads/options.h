/* What the user has said about the program and about what counts. */
#pragma once

#include "alias/library/code.h"
#include "analyzer/events/endpoint.h"

enum { DEFAULT_MAX_PAIRS = 20 };

typedef struct {
    const char *const *entries;         /* each list ends with NULL, or is NULL */
    const char *const *locks;           /* "ACQUIRE:RELEASE" */
    const char *const *ignored_objects; /* "variable", "member" or "tag.member" */
    bool library;
    bool assume_race_free;
    bool trust_deps;
    bool no_explore;
    bool threads_optional; /* for work that needs no threads: no main is then no error */
    uint32_t max_pairs;    /* partners listed for one access */
    unsigned jobs;         /* 0 for all processors */
    /* Whether the user accepts every finding at this endpoint; may be NULL. Such findings come out
     * waived, and do not count towards max_pairs. */
    bool (*waives)(void *context, const Endpoint *endpoint);
    void *waives_context;
} AnalysisOptions;

/* roots.c */
bool roots_find(const Program *program, const AnalysisOptions *options, Roots *roots,
                GError **error);
void roots_clear(Roots *roots);
