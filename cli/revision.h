/* The sources as `fix` or `prune` has rewritten them so far, in memory. */
#pragma once

#include "cli/session.h"

typedef struct {
    const Options *options;
    ParseRequest request; /* its overlays are the new texts */
    Session original;
    Session rewritten;   /* empty until the first rewrite */
    GHashTable *origins; /* real path -> IdVec, from diff_origins; filled on demand */
} Revision;

/* Parses the files as they are. Clear the revision even after a failure. */
bool revision_begin(Revision *revision, const Options *options, GError **error);
void revision_clear(Revision *revision);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Revision, revision_clear)

Session *revision_current(Revision *revision);

/* Records the plan's repairs in the report, rewrites the current text, and parses the result, which
 * becomes the current session. The plan's strings are then no longer valid. */
bool revision_apply(Revision *revision, const Plan *plan, Report *report, GError **error);

/* The line of the original text that a position in the current one comes from. */
uint32_t revision_original_line(Revision *revision, Position position);
