/* A finding in words: what may be reordered, and how another thread sees that.
 * Every format takes its sentences from here. Returned strings are freed with g_free. */
#pragma once

#include "report/cycle.h"

/* One access on the cycle. Steps 0 and 1 are the finding's own pair. */
typedef struct {
    EndpointId endpoint;
    uint32_t visit;
    bool is_exit; /* the later of the visit's two accesses */
    char *text;
} Step;

typedef VEC(Step) Steps;

/* "'worker'", or "'worker' #2" for a second thread of one kind. */
char *story_thread(const FindingView *view, uint32_t visit);

/* "store ring->head (release)": short enough for a box in a diagram. */
char *story_label(const Endpoint *endpoint);

/* "store", "failed compare-exchange". Not to be freed. */
const char *story_noun(EventKind kind);

char *story_headline(const FindingView *view);
Steps story_steps(const FindingView *view);
void steps_clear(Steps *steps);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Steps, steps_clear)

/* Why the model does or does not keep a visit's two accesses in order. */
char *story_rule(const FindingView *view, uint32_t visit, bool on_target);

/* "s" unless the count is 1. */
const char *plural(uint64_t count);
