/* What the explorer saw, as a compiler would print it. */
#include "report/formats/text.h"

#include "report/failure_story.h"
#include "report/names.h"

enum { MOST_FAILURES = 5 };

void text_write_trace(const Terminal *terminal, const Report *report, const Failure *failure)
{
    VEC_EACH (step, failure->steps) {
        g_autofree char *text = failure_step(report, failure, step);
        terminal_locate(terminal, report, report->endpoints.at[step->access].shown, INK_NOTE);
        terminal_line(terminal, step->overtakes ? INK_BOLD : INK_PLAIN, "%td. %s",
                      step - failure->steps.at + 1, text);
    }
}

static void write_failure(const Terminal *terminal, const Report *report, const Failure *failure)
{
    g_autofree char *headline = failure_headline(report, failure);
    terminal_locate(terminal, report, failure->position,
                    failure->on_reference ? INK_NOTE : INK_WARNING);
    terminal_line(terminal, INK_BOLD, "%s [%s]", headline, failure_names[failure->kind]);
    terminal_quote(terminal, report, failure->position);
    text_write_trace(terminal, report, failure);
}

static void write_limit(const Terminal *terminal, const Report *report, Position position,
                        const char *text)
{
    if (position.line > 0)
        terminal_locate(terminal, report, position, INK_NOTE);
    terminal_line(terminal, INK_PLAIN, "not complete: %s", text);
}

void text_write_exploration(const Terminal *terminal, const Report *report, bool show_all)
{
    const Exploration *run = &report->exploration;
    uint32_t shown = show_all ? run->failures.count : MIN(run->failures.count, MOST_FAILURES);
    for (uint32_t i = 0; i < shown; i++)
        write_failure(terminal, report, &run->failures.at[i]);
    if (shown < run->failures.count)
        terminal_line(terminal, INK_PLAIN, "and %u more; --show-all lists them",
                      run->failures.count - shown);
    bool has_failed = exploration_count_faults(run) > 0;
    if (run->reason)
        write_limit(terminal, report, run->position, run->reason);
    if (run->buffered_load.line > 0 && !has_failed)
        write_limit(terminal, report, run->buffered_load, BUFFERED_LOAD_NOTE);
    g_autofree char *summary = exploration_summary(report);
    terminal_line(terminal,
                  has_failed                        ? INK_BAD
                  : run->ending >= ENDING_CUT_SHORT ? INK_WARNING
                                                    : INK_GOOD,
                  "%s", summary);
}
