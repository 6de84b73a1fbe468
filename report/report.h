/* All that one run found, with the source lines that it quotes. A report needs neither the program
 * nor the analysis, so every format is rendered alike from a fresh run and from a stored one.
 *
 * Strings belong to the report, and are valid UTF-8 whatever bytes the source had. */
#pragma once

#include "analyzer/repair/repair.h"

#include "analyzer/hazards/hazards.h"
#include <inttypes.h>

#define PICKET_VERSION "1.0.0"

/* 48 bits, so that ids stay apart among a million findings. */
typedef uint64_t FindingId;
#define PRI_FINDING "012" PRIx64
enum { FINDING_ID_DIGITS = 12 };

typedef enum {
    STATUS_NEW,     /* fails the check */
    STATUS_KNOWN,   /* is in the baseline */
    STATUS_IGNORED, /* by a comment */
} Status;

typedef struct {
    FindingId id;
    FindingId listed; /* what a baseline of format 1 calls it, while one is applied; else 0 */
    Status status;
    /* These two tell twins apart: findings that differ only in their place. They are not stored. */
    uint32_t first_twin; /* the index of the first of them, which may be this finding */
    uint16_t wording;    /* a hash of the two source lines */
} Label;

typedef struct {
    Verdict verdict;
    Label *labels; /* one for each finding */
    bool has_baseline;
    uint32_t gone; /* entries of the baseline that match nothing now */
} Result;

typedef struct {
    uint32_t number;
    const char *text; /* no line end; '?' for each byte that is not UTF-8, so that columns hold */
} QuotedLine;

typedef struct {
    const char *path;
    const char *uri;       /* relative to the project's root if the file is under it */
    const char *checksum;  /* SHA-256; NULL for a system header */
    VEC(QuotedLine) lines; /* by number */
} ReportFile;

/* A fence or an order that `fix` or `prune` wrote. */
typedef struct {
    RepairKind kind;
    Position position; /* in the text as it was before */
    MemoryOrder order;
    const char *before, *after; /* may be NULL */
    IdVec findings;             /* in the first result */
} Edit;

typedef struct {
    Position position;
    const char *text;
} Remark;

typedef VEC(Remark) Remarks;

/* Whole lines that would mend a need. */
typedef struct {
    Position position; /* of the first line */
    uint32_t removed;  /* lines */
    const char *text;  /* with its line ends; NULL if there is no suggestion */
} Suggestion;

typedef struct {
    FindingId id;
    Status status;
    Suggestion suggestion;
} NeedLabel;

typedef struct {
    Hazard hazard;
    FindingId id;
    Status status; /* new if any need is */
    NeedLabel *needs;
} HazardEntry;

/* What `scan` has found, alone or as part of `check`. */
typedef struct {
    bool has_run;
    ModelPair models;
    VEC(HazardEntry) entries;
    QuietFlags quiet;
    bool has_baseline;
    uint32_t gone;
} ScanResult;

typedef struct {
    int64_t run;           /* its number in the database; 0 if it is not stored */
    const char *command;   /* "scan", "check", "fix" and so on */
    const char *arguments; /* the whole command line */
    const char *program;   /* tells it from others that share a baseline; not stored */
    const char *directory;
    const char *started; /* ISO 8601 */
    const char *version;
    bool assumes_race_free;
    bool is_applied;   /* the edits were written to the files */
    Coverage coverage; /* no functions if it is not known */

    VEC(ReportFile) files;
    VEC(ThreadSummary) threads;
    Endpoints endpoints;
    Frames frames;
    VEC(Result) results;
    ScanResult scan;
    Exploration exploration; /* by `explore`, or by a check of one pair of models */
    VEC(Edit) edits;
    Remarks assumptions;
    Remarks warnings; /* about ignore comments */
    GStringChunk *strings;
} Report;

/* One finding with all that it refers to. */
typedef struct {
    const Report *report;
    const Finding *finding;
    ModelPair models;
    Label label;
    const Endpoint *first, *second;
    const Visit *visits; /* finding->cycle.count of them */
} FindingView;

typedef struct {
    uint32_t fresh, known, ignored;
    uint32_t sync, race; /* of the fresh ones */
} Tally;

Report *report_new(void);
void report_free(Report *report);
void result_clear(Result *result);

/* A valid UTF-8 copy that the report owns; NULL for NULL. */
const char *report_intern(Report *report, const char *text);

/* "" if there is no position. */
const char *report_path(const Report *report, Position position);

/* NULL if the report does not quote that line. */
const char *report_line(const Report *report, FileId file, uint32_t line);

FindingView report_finding(const Report *report, const Result *result, uint32_t index);
Tally result_tally(const Result *result);
bool report_has_new_findings(const Report *report);
uint32_t report_count_hazards(const Report *report, Status status);
/* Whether hazards are all that it has: then it has no verdict. */
static inline bool report_is_scan(const Report *report)
{
    return report->scan.has_run && report->results.count == 0;
}

static inline bool report_is_exploration(const Report *report)
{
    return report->exploration.has_run && report->results.count == 0;
}
/* An execution that shows the finding, or NULL. */
static inline const Failure *finding_witness(const FindingView *view)
{
    return exploration_witness(&view->report->exploration, view->report->endpoints.at, view->first,
                               view->second);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC(Report, report_free)
