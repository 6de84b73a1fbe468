/* What the user asked for: the command line and the project's settings, checked and typed. */
#pragma once

#include "cfg/front/parse.h"
#include "cli/arguments.h"
#include "report/formats/text.h"

typedef enum {
    FORMAT_TEXT,
    FORMAT_JSON,
    FORMAT_SARIF,
    FORMAT_HTML,
    FORMAT_DOT,
    FORMAT_LITMUS,
} Format;

typedef struct {
    Arguments arguments; /* owns the strings below */
    char *root;          /* the project's folder: that of the repository, or of .picket, or this */
    char *settings_folder; /* NULL if none were read */
    char **compiler_flags;
    const char *subject; /* the id to explain, or the stage to dump */
    ModelPair models;
    VEC(Model) targets; /* only prune takes several */
    ParseRequest parse;
    AnalysisOptions analysis;
    RepairOptions repair;
    const char *fences[ORDER_SEQ_CST + 1]; /* the project's own barriers; each may be NULL */
    Format format;
    TextOptions text;
    const char *db; /* NULL to store nothing */
    const char *baseline, *write_baseline;
    int64_t run, since, keep;
    int64_t budget; /* in millions of steps */
} Options;

/* Clear the result even after a failure. */
bool options_parse(Options *options, char *const *argv, GError **error);
void options_clear(Options *options);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Options, options_clear)

bool options_have(const Options *options, FlagId flag);
