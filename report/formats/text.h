/* A report as a compiler would print it. */
#pragma once

#include "report/terminal.h"

typedef struct {
    bool show_all;           /* every finding and assumption, however many */
    const char *const *show; /* only the findings of these variables; may be NULL */
} TextOptions;

void text_write(const Terminal *terminal, const Report *report, const TextOptions *options);

/* Draws one finding's cycle, one column a thread, and says why it happens and how to repair it. */
void explain_write(const Terminal *terminal, const FindingView *view);

/* The parts, for commands that print only some of them. */
void text_write_headline(const Terminal *terminal, const FindingView *view);
void text_write_pair(const Terminal *terminal, const FindingView *view, bool with_source);
void text_write_wrapped(const Terminal *terminal, const Report *report, const Endpoint *endpoint);
void text_write_hazard(const Terminal *terminal, const Report *report, const HazardEntry *entry,
                       bool is_full);
void text_write_hazards(const Terminal *terminal, const Report *report, const TextOptions *options);
void explain_write_hazard(const Terminal *terminal, const Report *report, const HazardEntry *entry);
void text_write_exploration(const Terminal *terminal, const Report *report, bool show_all);
void text_write_trace(const Terminal *terminal, const Report *report, const Failure *failure);
void text_write_remarks(const Terminal *terminal, const Report *report, bool show_all);
void text_write_matrix(const Terminal *terminal, const Report *report);

/* "not robust: x86 -> armv8, 2 findings (2 sync, 0 race) in 2 threads". Free with g_free. */
char *text_summary(const Report *report);
