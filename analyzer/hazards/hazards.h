/* `scan`: the variables that hand data between threads without the order that the target needs. It
 * may miss, so it never says that a program is robust. */
#pragma once

#include "analyzer/events/endpoint.h"

typedef enum {
    PATTERN_PUBLISH,
    PATTERN_REUSE,
    PATTERN_LOCK,
    PATTERN_LAST_REFERENCE,
    PATTERN_SET_UP_ONCE,
    PATTERN_VERSION,
    PATTERN_WAKE_UP,
    PATTERN_INCONSISTENT,
} HazardPattern;

/* The accesses of a hazard's example. Any but one of the middle two may be missing. */
typedef enum {
    PART_DATA_BEFORE,
    PART_FLAG_WRITE,
    PART_FLAG_READ,
    PART_DATA_AFTER,
    PART_COUNT,
} Part;

/* Where an order can only be had from a fence. */
typedef enum { FENCE_NEEDLESS, FENCE_BEFORE, FENCE_AFTER } FencePlace;

/* An access to the flag that lacks an order. */
typedef struct {
    EndpointId access;
    MemoryOrder order;
    FencePlace fence;
    /* With sites recorded, those that can mend it; else NO_ID. */
    SiteId own_site, site_before, site_after;
    MemoryOrder failure_order; /* as written */
    bool is_shared;            /* `own_site` lies in a macro, or in a helper that has other uses */
} HazardNeed;

/* Whether a fence for it stands after the access, and not before. */
static inline bool need_is_fenced_after(const HazardNeed *need)
{
    return need->fence == FENCE_AFTER ||
           (need->fence == FENCE_NEEDLESS && need->order == ORDER_ACQUIRE);
}

typedef struct {
    const char *flag;
    HazardPattern pattern;
    VEC(const char *) data;
    VEC(HazardNeed) needs;          /* that of the example first */
    EndpointId example[PART_COUNT]; /* NO_ID for one that is missing */
} Hazard;

typedef VEC(Hazard) Hazards;

/* A variable that threads synchronise through, and that has no hazard. */
typedef struct {
    const char *flag;
    Position position; /* of one access */
    const char *reason;
} QuietFlag;

typedef VEC(QuietFlag) QuietFlags;

/* Strings belong to it, or to the program. */
typedef struct {
    ModelPair models;
    Hazards hazards; /* the likeliest first */
    QuietFlags quiet;
    Endpoints endpoints;
    Frames frames;
    GStringChunk *strings;
} Scan;

Scan scan_program(const Program *program, ModelPair models, bool is_library, unsigned jobs);
void scan_clear(Scan *scan);
void scan_dump(const Program *program, ModelPair models, bool is_library, GString *out);
void hazards_clear(Hazards *hazards);

/* The `variable` of data that is not in view, and the `library` if the caller is what uses it. */
#define UNSEEN_NAME "other memory"
#define UNSEEN_CALLER "the caller"
