/* A cycle for Graphviz: a cluster for each thread, a node for each access. */
#include "report/formats/formats.h"

#include "report/terminal.h"
#include "report/values.h"

/* For the inside of a quoted label, where Graphviz also reads entities. */
static char *escape(const char *text)
{
    g_autofree char *printable = text_printable(text);
    GString *escaped = g_string_new(printable);
    g_string_replace(escaped, "\\", "\\\\", 0);
    g_string_replace(escaped, "\"", "\\\"", 0);
    g_string_replace(escaped, "&", "&amp;", 0);
    return g_string_free(escaped, FALSE);
}

static void write_node(FILE *out, const FindingView *view, const Outcome *outcome, const Step *step,
                       uint32_t number)
{
    const Endpoint *endpoint = &view->report->endpoints.at[step->endpoint];
    g_autofree char *raw_label = story_label(endpoint);
    g_autofree char *label = escape(raw_label);
    g_autofree char *path = escape(report_path(view->report, endpoint->shown));
    g_autofree char *values = values_describe(view, outcome, step);
    fprintf(out, "    n%u [label=\"%s\\n%s:%u%s%s\"];\n", number, label, path, endpoint->shown.line,
            *values ? "\\n" : "", values);
}

static void write_edge(FILE *out, const FindingView *view, const Steps *steps, uint32_t from)
{
    uint32_t to = (from + 1) % steps->count;
    uint32_t visit = steps->at[from].visit;
    fprintf(out, "  n%u -> n%u ", from, to);
    if (!steps->at[to].is_exit)
        fprintf(out, "[label=\" %s\", color=steelblue, fontcolor=steelblue, constraint=false];\n",
                link_label(link_after(view, visit)));
    else if (view->visits[visit].on_target == RULE_NONE)
        fprintf(out, "[label=\" %s may reorder\", color=red, fontcolor=red, style=dashed];\n",
                model_name(view->models.target));
    else
        fputs("[label=\" kept in order\"];\n", out);
}

void dot_write(FILE *out, const FindingView *view)
{
    Outcome outcome;
    bool has_outcome = values_find(view, &outcome);
    g_auto(Steps) steps = story_steps(view);
    fprintf(out, "digraph \"finding %" PRI_FINDING "\" {\n", view->label.id);
    fputs("  node [shape=box, style=rounded, fontname=monospace];\n", out);
    for (uint32_t visit = 0; visit < view->finding->cycle.count; visit++) {
        if (visit_first_of_thread(view, visit) != visit)
            continue;
        g_autofree char *raw_thread = story_thread(view, visit);
        g_autofree char *thread = escape(raw_thread);
        fprintf(out, "  subgraph cluster_%u {\n    label=\"thread %s\";\n", visit, thread);
        for (uint32_t i = 0; i < steps.count; i++)
            if (visit_first_of_thread(view, steps.at[i].visit) == visit)
                write_node(out, view, has_outcome ? &outcome : NULL, &steps.at[i], i);
        fputs("  }\n", out);
    }
    for (uint32_t i = 0; i < steps.count; i++)
        write_edge(out, view, &steps, i);
    fputs("}\n", out);
}
