/* The shape of a finding's cycle: its visits to threads, and the links between them. */
#pragma once

#include "report/report.h"

/* How one visit's exit leads to the next visit's entry. */
typedef enum {
    LINK_READ_BY,        /* a store, and a load that sees it */
    LINK_OVERWRITTEN_BY, /* two stores */
    LINK_READ_BEFORE,    /* a load, and a store that it does not see */
    LINK_SYNCHRONISES,
    LINK_UNKNOWN, /* the gap in an unconfirmed cycle */
} Link;

bool pair_starts_with_store(PairKind kind);

const Endpoint *endpoint_at(const FindingView *view, EndpointId id);

/* Whether the visit's entry and exit are one access. */
bool visit_is_single(const FindingView *view, uint32_t visit);

/* The first visit that the cycle pays to this visit's thread. */
uint32_t visit_first_of_thread(const FindingView *view, uint32_t visit);

/* From this visit to the next. */
Link link_after(const FindingView *view, uint32_t visit);

/* Whether the link joins accesses that go by different names, and so only may overlap. */
bool link_is_doubtful(const FindingView *view, uint32_t visit);

/* A few words to write on the link's arrow. */
const char *link_label(Link link);

/* The variable that the finding synchronises through: that of its marked end. */
const char *finding_variable(const FindingView *view);
