/* One finding at length. The drawing has a column for each thread and a row for each access, in the
 * order of the cycle, and uses only ASCII, so that it survives logs and mail. */
#include "report/formats/text.h"

#include "report/advice.h"
#include "report/names.h"
#include "report/values.h"

#include <string.h>

enum {
    LEAST_COLUMN = 34,
    MOST_COLUMN = 56,
    GUTTER = 3,
};

typedef struct {
    const Terminal *terminal;
    const FindingView *view;
    const Outcome *outcome; /* may be NULL */
    Steps steps;
    unsigned width; /* of a column, with its gutter */
} Drawing;

static const Endpoint *endpoint_of(const Drawing *drawing, uint32_t step)
{
    return &drawing->view->report->endpoints.at[drawing->steps.at[step].endpoint];
}

static unsigned indent_of(const Drawing *drawing, uint32_t visit)
{
    unsigned column = 0;
    for (uint32_t i = 0; i < visit_first_of_thread(drawing->view, visit); i++)
        column += visit_first_of_thread(drawing->view, i) == i;
    return 2 + column * drawing->width;
}

static void draw_headings(const Drawing *drawing)
{
    g_autofree char *rule = g_strnfill(drawing->width - GUTTER, '-');
    for (int row = 0; row < 2; row++) {
        unsigned at = 0;
        for (uint32_t visit = 0; visit < drawing->view->finding->cycle.count; visit++) {
            if (visit_first_of_thread(drawing->view, visit) != visit)
                continue;
            g_autofree char *thread = story_thread(drawing->view, visit);
            g_autofree char *title = g_strconcat("thread ", thread, NULL);
            g_autofree char *text = text_shorten(row ? rule : title, drawing->width - GUTTER);
            unsigned indent = indent_of(drawing, visit);
            terminal_put(drawing->terminal, INK_BOLD, "%*s%s", (int)(indent - at), "", text);
            at = indent + text_width(text);
        }
        terminal_end_line(drawing->terminal);
    }
}

static void draw_link(const Drawing *drawing, uint32_t visit)
{
    const FindingView *view = drawing->view;
    unsigned from = indent_of(drawing, visit) + 1;
    unsigned to = indent_of(drawing, (visit + 1) % view->finding->cycle.count) + 1;
    const char *label = link_label(link_after(view, visit));
    unsigned span = MAX(MAX(from, to) - MIN(from, to), LEAST_COLUMN);
    unsigned dashes = span - 4 - (unsigned)strlen(label);
    g_autofree char *left = g_strnfill(dashes / 2, '-');
    g_autofree char *right = g_strnfill(dashes - dashes / 2, '-');
    terminal_line(drawing->terminal, INK_NOTE, "%*s+%s%s %s %s%s+", (int)MIN(from, to), "",
                  from > to ? "<" : "", left, label, right, from > to ? "" : ">");
}

static void draw_step(const Drawing *drawing, uint32_t index)
{
    const Terminal *terminal = drawing->terminal;
    const Step *step = &drawing->steps.at[index];
    const Endpoint *endpoint = endpoint_of(drawing, index);
    int indent = (int)indent_of(drawing, step->visit);
    bool ends_visit = step->is_exit || visit_is_single(drawing->view, step->visit);
    bool is_loose = !ends_visit && drawing->view->visits[step->visit].on_target == RULE_NONE;
    char rail = is_loose ? ':' : '|';

    g_autofree char *label = story_label(endpoint);
    g_autofree char *values = values_describe(drawing->view, drawing->outcome, step);
    terminal_put(terminal, INK_BOLD, "%*s[%u] %s", indent, "", index + 1, label);
    terminal_line(terminal, INK_GOOD, "%s%s", *values ? ": " : "", values);
    terminal_line(terminal, INK_PLAIN, "%*s %c  %s:%u, in %s", indent, "", rail,
                  report_path(drawing->view->report, endpoint->shown), endpoint->shown.line,
                  endpoint->function);
    if (ends_visit)
        draw_link(drawing, step->visit);
    else
        terminal_line(terminal, is_loose ? INK_BAD : INK_PLAIN, "%*s %c  %s %s", indent, "", rail,
                      model_name(drawing->view->models.target),
                      is_loose ? "may reorder these" : "keeps these in order");
}

static void draw_cycle(Drawing *drawing)
{
    drawing->width = LEAST_COLUMN;
    for (uint32_t i = 0; i < drawing->steps.count; i++) {
        g_autofree char *label = story_label(endpoint_of(drawing, i));
        drawing->width = CLAMP(text_width(label) + 4 + GUTTER, drawing->width, MOST_COLUMN);
    }
    draw_headings(drawing);
    for (uint32_t i = 0; i < drawing->steps.count; i++)
        draw_step(drawing, i);
    terminal_line(drawing->terminal, INK_BOLD, "  [1] again");
}

static void write_heading(const Drawing *drawing, const char *heading)
{
    terminal_end_line(drawing->terminal);
    terminal_line(drawing->terminal, INK_BOLD, "%s", heading);
}

static void write_steps(const Drawing *drawing)
{
    write_heading(drawing, "Step by step");
    for (uint32_t i = 0; i < drawing->steps.count; i++) {
        Position position = endpoint_of(drawing, i)->shown;
        terminal_locate(drawing->terminal, drawing->view->report, position, INK_NOTE);
        terminal_line(drawing->terminal, INK_PLAIN, "[%u] %s", i + 1, drawing->steps.at[i].text);
        terminal_quote(drawing->terminal, drawing->view->report, position);
    }
}

static void write_values(const Drawing *drawing, uint32_t step, bool is_exit)
{
    const Outcome *outcome = drawing->outcome;
    uint32_t visit = drawing->steps.at[step].visit;
    EventValues values = is_exit ? outcome->visits[visit].exit : outcome->visits[visit].entry;
    const char *object = values_object(drawing->view, outcome, visit, is_exit);
    if (values.reads)
        terminal_line(drawing->terminal, INK_PLAIN, "    [%u] reads %u from '%s'", step + 1,
                      values.read, object);
    if (values.writes && values.written > 1 && values.written == outcome->final[values.location])
        terminal_line(drawing->terminal, INK_PLAIN, "    '%s' ends as %u, which [%u] wrote", object,
                      values.written, step + 1);
}

static void write_outcome(const Drawing *drawing)
{
    const FindingView *view = drawing->view;
    write_heading(drawing, "The outcome");
    terminal_line(
        drawing->terminal, INK_PLAIN,
        "  Say that each location starts at 0, and that its stores write 1, 2 and so on.");
    terminal_line(drawing->terminal, INK_PLAIN,
                  "  %s allows all of this together, and %s forbids it:",
                  model_name(view->models.target), model_name(view->models.reference));
    for (uint32_t i = 0; i < drawing->steps.count; i++) {
        const Step *step = &drawing->steps.at[i];
        bool is_wide = values_are_wide(view, drawing->outcome, step->visit);
        if (is_wide)
            terminal_line(drawing->terminal, INK_PLAIN,
                          "    [%u] covers both '%s' and '%s', and reaches them in that order",
                          i + 1, values_object(view, drawing->outcome, step->visit, false),
                          values_object(view, drawing->outcome, step->visit, true));
        if (kind_is_access(endpoint_of(drawing, i)->kind))
            write_values(drawing, i, step->is_exit);
        if (is_wide)
            write_values(drawing, i, true);
    }
}

static void write_rules(const Drawing *drawing)
{
    write_heading(drawing, "What orders each pair");
    for (uint32_t i = 0; i < drawing->steps.count; i++) {
        if (!drawing->steps.at[i].is_exit)
            continue;
        g_autofree char *reference = story_rule(drawing->view, drawing->steps.at[i].visit, false);
        g_autofree char *target = story_rule(drawing->view, drawing->steps.at[i].visit, true);
        terminal_line(drawing->terminal, INK_PLAIN, "  [%u] then [%u]", i, i + 1);
        terminal_line(drawing->terminal, INK_PLAIN, "    %s", reference);
        terminal_line(drawing->terminal, INK_PLAIN, "    %s", target);
    }
}

static void write_repairs(const Drawing *drawing)
{
    const Terminal *terminal = drawing->terminal;
    const FindingView *view = drawing->view;
    g_auto(Advice) advice = advice_for(view);
    write_heading(drawing, "Ways to repair it");
    terminal_line(terminal, INK_PLAIN, "  - at %s:%u, %s",
                  report_path(view->report, advice.position), advice.position.line, advice.text);
    terminal_line(terminal, INK_PLAIN,
                  "  - let 'picket fix' place the fences, or 'picket fix --prefer orders' set the "
                  "orders");
    terminal_line(terminal, INK_PLAIN, "  - hold one lock around these accesses in every thread");
    terminal_line(
        terminal, INK_PLAIN,
        "  - if the outcome does no harm, write '// picket-ignore: REASON' at [1] or [2]");
    for (uint32_t i = 2; i < drawing->steps.count; i++)
        if (drawing->steps.at[i].is_exit &&
            view->visits[drawing->steps.at[i].visit].on_target == RULE_NONE)
            terminal_line(
                terminal, INK_PLAIN,
                "  [%u] and [%u] are not kept in order either; the outcome goes away only "
                "when they are, too",
                i, i + 1);
}

void explain_write(const Terminal *terminal, const FindingView *view)
{
    Outcome outcome;
    const Failure *witness = finding_witness(view);
    Drawing drawing = {terminal, view, !witness && values_find(view, &outcome) ? &outcome : NULL,
                       story_steps(view), 0};
    terminal_line(terminal, INK_PLAIN, "finding %" PRI_FINDING " of run %" PRId64 " (%s, %s%s)",
                  view->label.id, view->report->run, class_names[view->finding->finding_class],
                  status_names[view->label.status],
                  view->finding->is_confirmed ? "" : ", unconfirmed: the steps need not join up");
    text_write_headline(terminal, view);
    terminal_end_line(terminal);
    draw_cycle(&drawing);
    write_steps(&drawing);
    if (drawing.outcome)
        write_outcome(&drawing);
    if (witness) {
        write_heading(&drawing, "An execution that shows it");
        text_write_trace(terminal, view->report, witness);
    }
    write_rules(&drawing);
    write_repairs(&drawing);
    steps_clear(&drawing.steps);
}
