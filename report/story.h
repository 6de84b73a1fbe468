/* A finding in words: what may be reordered, how another thread sees that, and what repairs it.
 * Every format takes its sentences from here. Returned strings are freed with g_free. */
#ifndef PICKET_REPORT_STORY_H
#define PICKET_REPORT_STORY_H

#include "report/report.h"

/* How one visit's exit leads to the next visit's entry. */
typedef enum {
    LINK_READ_BY,        /* a store, and a load that sees it */
    LINK_OVERWRITTEN_BY, /* two stores */
    LINK_READ_BEFORE,    /* a load, and a store that it does not see */
    LINK_SYNCHRONISES,
    LINK_UNKNOWN, /* the gap in an unconfirmed cycle */
} Link;

/* One access on the cycle. Steps 0 and 1 are the finding's own pair. */
typedef struct {
    EndpointId endpoint;
    uint32_t visit;
    bool is_exit; /* the later of the visit's two accesses */
    char *text;
} Step;

typedef VEC(Step) Steps;

typedef struct {
    Position position;
    char *text;
} Advice;

bool pair_starts_with_store(PairKind kind);
bool pair_ends_with_store(PairKind kind);

/* Whether the event reads or writes memory that the user names, and is no synchronisation. */
bool event_is_access(EventKind kind);

bool visit_is_single(const FindingView *view, uint32_t visit);
Link story_link(const FindingView *view, uint32_t visit);

/* Whether the link joins accesses that go by different names, and so only may overlap. */
bool link_is_doubtful(const FindingView *view, uint32_t visit);

/* A few words to write on the link's arrow. */
const char *link_label(Link link);

/* The first visit that the cycle pays to this visit's thread. */
uint32_t story_first_visit(const FindingView *view, uint32_t visit);

/* "'worker'", or "'worker' #2" for a second thread of one kind. */
char *story_thread(const FindingView *view, uint32_t visit);

/* "store ring->head (release)": short enough for a box in a diagram. */
char *story_label(const Endpoint *endpoint);

char *story_headline(const FindingView *view);
Steps story_steps(const FindingView *view);
void steps_clear(Steps *steps);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Steps, steps_clear)

/* The cheapest repair, and where it goes. */
Advice story_advice(const FindingView *view);

/* Why the model does or does not keep a visit's two accesses in order. */
char *story_rule(const FindingView *view, uint32_t visit, bool on_target);

/* The variable that the finding synchronises through: that of its marked end. */
const char *story_variable(const FindingView *view);

char *story_edit(const Edit *edit);

/* "s" unless the count is 1. */
const char *plural(uint64_t count);

#endif
