/* One self-contained page. Every finding is rendered here, but all except the first few wait as
 * unparsed text until they are opened, which keeps them light. The script only filters
 * and opens. All of the user's text goes through markup_put. */
#include "report/formats/formats.h"

#include "report/advice.h"
#include "report/formats/text.h"
#include "report/groups.h"
#include "report/names.h"
#include "report/story.h"

#include "report/formats/page.h"
#include "report/hazard_story.h"
#include <string.h>

#define EMBED(name, path)                                                                          \
    extern const char name[]; /* NOLINT(bugprone-macro-parentheses): a declarator */               \
    __asm__(".pushsection .rodata\n" #name ": .incbin \"" path "\"\n.byte 0\n.popsection")

EMBED(page_style, "report/formats/page.css");
EMBED(page_script, "report/formats/page.js");

enum {
    MOST_FINDINGS = 500, /* at about 4 KB each */
    MOST_OPEN = 2,
    MOST_READY = 20, /* readable without the script */

};

static void write_body(const Page *page, const FindingView *view)
{
    FILE *out = page->out;
    g_autofree char *headline = story_headline(view);
    g_autofree char *reference = story_rule(view, 0, false);
    g_autofree char *target = story_rule(view, 0, true);
    g_auto(Advice) advice = advice_for(view);
    markup_put(out, "<div class=\"body%s\"><div><p class=\"headline\">%s.</p>",
               view->finding->cycle.count > 2 ? " wide" : "", headline);
    svg_write(out, view);
    markup_put(out, "<p class=\"why\">%s. %s.</p><p class=\"fix\"><b>Fix</b> at ", reference,
               target);
    page_place(page, advice.position);
    markup_put(out, ": %s.</p></div><ol>", advice.text);
    g_auto(Steps) steps = story_steps(view);
    VEC_EACH (step, steps) {
        Position position = page->report->endpoints.at[step->endpoint].shown;
        markup_put(out, "<li class=\"%s\"><p>%s ", step->visit == 0 ? "own" : "other", step->text);
        page_place(page, position);
        fputs("</p>", out);
        page_snippet(page, position, 1);
    }
    fputs("</ol></div>", out);
}

static const char *initial_state(uint32_t number)
{
    if (number < MOST_OPEN)
        return " open";
    return number < MOST_READY ? "" : " hidden";
}

static void write_finding(Page *page, const Result *result, uint32_t index)
{
    FILE *out = page->out;
    FindingView view = report_finding(page->report, result, index);
    const char *kind = pair_kind_names[view.finding->kind];
    const char *class_name = class_names[view.finding->finding_class];
    const char *status = status_names[view.label.status];
    markup_put(
        out,
        "<details id=\"%" PRI_FINDING "\" data-pair=\"%s %s\" data-kind=\"%s\" "
        "data-class=\"%s\" data-status=\"%s\" data-variable=\"%s\"%s><summary>"
        "<span class=\"tag %s\">%s</span><span class=\"tag\">%s</span>"
        "<span class=\"what\"><code>%s</code> then <code>%s</code> in <code>%s</code></span>",
        view.label.id, model_name(view.models.reference), model_name(view.models.target), kind,
        class_name, status, finding_variable(&view),
        initial_state(page->report->scan.entries.count > 0 ? MAX(page->written, MOST_OPEN)
                                                           : page->written),
        class_name, class_name, kind, view.first->object, view.second->object,
        view.first->function);
    if (view.label.status != STATUS_NEW)
        fprintf(out, "<span class=\"tag\">%s</span>", status);
    if (!view.finding->is_confirmed)
        fputs("<span class=\"tag\">unconfirmed</span>", out);
    if (page->report->results.count > 1)
        fprintf(out, "<span class=\"tag\">%s &rarr; %s</span>", model_name(view.models.reference),
                model_name(view.models.target));
    page_place(page, view.first->shown);
    fprintf(out, "<span class=\"id\">%" PRI_FINDING "</span></summary>", view.label.id);
    bool waits = page->written++ >= MOST_READY;
    fputs(waits ? "<script type=\"text/html\">" : "", out);
    write_body(page, &view);
    fputs(waits ? "</script></details>\n" : "</details>\n", out);
}

/* The largest share of the budget for each group with which all the groups together still fit. */
static uint32_t fair_share(const FindingGroups *groups, uint32_t budget)
{
    uint32_t share = budget;
    for (; share > 1; share -= MAX(share / 16, 1)) {
        uint32_t total = 0;
        VEC_EACH (group, *groups)
            total += MIN(group->findings.count, share);
        if (total <= budget)
            break;
    }
    return share;
}

static void write_group_title(const Page *page, const Result *result, const FindingGroup *group)
{
    FindingView view = report_finding(page->report, result, group->example);
    markup_put(
        page->out,
        "<h3 data-variable=\"%s\"><code>%s</code> <span class=\"why\">%u finding%s</span></h3>\n",
        finding_variable(&view), finding_variable(&view), group->findings.count,
        plural(group->findings.count));
}

/* Each variable's best example and its share of the rest, then the accepted ones. */
static void write_result(Page *page, const Result *result, uint32_t budget)
{
    uint32_t end = page->written + budget;
    g_auto(FindingGroups) groups = groups_of(page->report, result);
    uint32_t share = fair_share(&groups, budget);
    VEC_EACH (group, groups) {
        uint32_t group_end = MIN(page->written + share, end);
        if (page->written == end)
            break;
        write_group_title(page, result, group);
        write_finding(page, result, group->example);
        VEC_EACH (index, group->findings)
            if (*index != group->example && page->written < group_end)
                write_finding(page, result, *index);
    }
    for (uint32_t i = 0; i < result->verdict.findings.count && page->written < end; i++)
        if (result->labels[i].status != STATUS_NEW)
            write_finding(page, result, i);
}

static void write_findings(Page *page)
{
    const Report *report = page->report;
    uint32_t total = 0;
    VEC_EACH (result, report->results)
        total += result->verdict.findings.count;
    if (total == 0)
        return;
    fputs("<section><h2>Findings</h2><form id=\"filters\" hidden><input type=\"search\" "
          "aria-label=\"Search\" placeholder=\"Search by name, file or "
          "id\"><output></output></form>\n"
          "<div id=\"findings\">\n",
          page->out);
    for (uint32_t i = 0; i < report->results.count; i++)
        write_result(page, &report->results.at[i],
                     total <= MOST_FINDINGS
                         ? total
                         : (MOST_FINDINGS - page->written) / (report->results.count - i));
    fputs("</div><button id=\"more\" hidden>Show more</button>", page->out);
    if (page->written < total)
        fprintf(page->out,
                "<p class=\"why\">This page has %u of the %u findings, taken evenly from each "
                "variable. <code>picket report --format json</code> has them all.</p>",
                page->written, total);
    fputs("</section>\n", page->out);
}

static void write_cell(const Page *page, const Result *result)
{
    if (!result) {
        fputs("<td></td>", page->out);
        return;
    }
    Tally tally = result_tally(result);
    ModelPair models = result->verdict.models;
    if (result->verdict.findings.count == 0)
        fputs("<td class=\"good\">robust</td>", page->out);
    else
        fprintf(page->out, "<td class=\"%s\"><button data-pair=\"%s %s\">%u %s%s</button></td>",
                tally.fresh ? "bad" : "accepted", model_name(models.reference),
                model_name(models.target), tally.fresh ? tally.fresh : tally.known + tally.ignored,
                tally.fresh ? "finding" : "accepted", tally.fresh ? plural(tally.fresh) : "");
}

static void write_matrix(const Page *page)
{
    const Result *cells[MODEL_COUNT][MODEL_COUNT] = {0};
    bool is_row[MODEL_COUNT] = {0};
    bool is_column[MODEL_COUNT] = {0};
    VEC_EACH (result, page->report->results) {
        ModelPair models = result->verdict.models;
        cells[models.reference][models.target] = result;
        is_row[models.reference] = is_column[models.target] = true;
    }
    fputs("<table id=\"matrix\"><tr><th>from \\ to</th>", page->out);
    for (Model to = MODEL_SC; to <= MODEL_ARMV7; to++)
        if (is_column[to])
            fprintf(page->out, "<th>%s</th>", model_name(to));
    for (Model from = MODEL_SC; from <= MODEL_ARMV7; from++) {
        if (is_row[from])
            fprintf(page->out, "</tr><tr><th>%s</th>", model_name(from));
        for (Model to = MODEL_SC; is_row[from] && to <= MODEL_ARMV7; to++)
            if (is_column[to])
                write_cell(page, cells[from][to]);
    }
    fputs("</tr></table>", page->out);
}

static void write_header(const Page *page)
{
    const Report *report = page->report;
    markup_put(page->out, "<header><div><p class=\"brand\">picket</p><h1 class=\"%s\">",
               report_has_new_findings(report) || report_count_hazards(report, STATUS_NEW) > 0 ||
                       (report_is_exploration(report) &&
                        exploration_count_faults(&report->exploration) > 0)
                   ? "bad"
                   : "good");
    g_autofree char *summary = text_summary(report);
    g_autoptr(GString) title = g_string_new(summary);
    g_string_replace(title, "->", "\xe2\x86\x92", 1);
    markup_put(page->out, "%s</h1><p><code>%s</code></p><p class=\"why\">", title->str,
               report->arguments);
    if (report->run)
        fprintf(page->out, "run %" PRId64 " &middot; ", report->run);
    markup_put(page->out, "%s &middot; version %s</p></div>", report->started, report->version);
    if (report->results.count > 0)
        write_matrix(page);
    fputs("</header>\n", page->out);
}

static void write_edits(const Page *page)
{
    const Report *report = page->report;
    if (report->edits.count == 0)
        return;
    fprintf(page->out, "<section><h2>Fences and orders %s</h2><ul class=\"rows\">",
            report->is_applied ? "written" : "proposed");
    VEC_EACH (edit, report->edits) {
        g_autofree char *text = edit_describe(edit);
        fputs("<li><p>", page->out);
        page_place(page, edit->position);
        markup_put(page->out, " %s", text);
        for (uint32_t i = 0; i < MIN(edit->findings.count, 3); i++) {
            FindingId id = report->results.at[0].labels[edit->findings.at[i]].id;
            fprintf(page->out, "%s <a class=\"id\" href=\"#%" PRI_FINDING "\">%" PRI_FINDING "</a>",
                    i ? "," : "; repairs", id, id);
        }
        if (edit->findings.count > 3)
            fprintf(page->out, " and %u more", edit->findings.count - 3);
        fputs("</p>", page->out);
        page_snippet(page, edit->position, 1);
    }
    fputs("</ul></section>\n", page->out);
}

static void write_remarks(const Page *page, const char *title, const Remarks *remarks)
{
    fprintf(page->out, "<section><h2>%s</h2><ul class=\"rows\">", title);
    VEC_EACH (remark, *remarks) {
        fputs("<li>", page->out);
        page_place(page, remark->position);
        markup_put(page->out, " %s\n", remark->text);
    }
    fputs(remarks->count ? "</ul></section>\n" : "<li>None.</ul></section>\n", page->out);
}

static void write_threads(const Page *page)
{
    fputs("<section><h2>Threads</h2><ul class=\"rows\">", page->out);
    VEC_EACH (thread, page->report->threads) {
        fputs("<li>", page->out);
        page_place(page, thread->created);
        markup_put(page->out, " <code>%s</code>%s\n", thread->name,
                   thread->is_many ? ", several at once" : "");
    }
    fputs("</ul></section>\n", page->out);
}

void html_write(FILE *out, const Report *report)
{
    Page page = {out, report, 0};
    fprintf(out,
            "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
            "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; "
            "style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n"
            "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
            "<title>picket report</title>\n<style>\n%s</style></head><body>\n<svg id=\"defs\">",
            page_style);
    static const char *const arrows[] = {"loose", "kept", "link"};
    for (size_t i = 0; i < G_N_ELEMENTS(arrows); i++)
        fprintf(out,
                "<marker id=\"%s\" markerWidth=\"6\" markerHeight=\"6\" refX=\"4.5\" refY=\"3\" "
                "orient=\"auto\"><polygon points=\"0,0 6,3 0,6\"/></marker>",
                arrows[i]);
    fputs("</svg>\n", out);
    write_header(&page);
    if (report_is_exploration(report))
        page_failures(&page);
    page_hazards(&page);
    write_edits(&page);
    write_findings(&page);
    if (report->warnings.count > 0)
        write_remarks(&page, "Ignore comments", &report->warnings);
    if (!report_is_scan(report) && !report_is_exploration(report))
        write_remarks(&page, "Assumptions", &report->assumptions);
    if (report->threads.count > 0)
        write_threads(&page);
    fprintf(out, "<script>\n%s</script></body></html>\n", page_script);
}
