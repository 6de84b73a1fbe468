/* The page's table of hazards and, for each, the two threads' source side by side, a picture and
 * the edit. */
#include "report/formats/page.h"
#include "report/hazard_story.h"
#include "report/names.h"
#include "report/story.h"

#include <inttypes.h>

enum { MOST_TOLD = 100, MOST_EDITS = 5, MARGIN = 2 };

static void write_row(const Page *page, const HazardEntry *entry, uint32_t rank)
{
    g_auto(HazardStory) story = hazard_story(page->report, entry);
    g_autofree char *advice = need_advice(page->report, story.need);
    markup_put(page->out,
               "<tr><td>%u<td><a href=\"#%" PRI_FINDING
               "\"><code>%s</code></a><td><span class=\"tag %s\">%s</span>",
               rank, entry->id, entry->hazard.flag, entry->status == STATUS_NEW ? "sync" : "",
               pattern_names[entry->hazard.pattern]);
    if (entry->status != STATUS_NEW)
        markup_put(page->out, " <span class=\"tag\">%s</span>", status_names[entry->status]);
    fputs("<td>", page->out);
    page_place(page, story.access->shown);
    markup_put(page->out, "<td>%s\n", advice);
}

static void write_side(const Page *page, const HazardStory *story, bool is_reader)
{
    bool has_begun = false;
    VEC_EACH (step, story->steps) {
        if ((step->part >= PART_FLAG_READ) != is_reader)
            continue;
        if (!has_begun)
            markup_put(page->out, "<div class=\"%s\"><h4>%s thread, in %s</h4><ol>",
                       is_reader ? "other" : "own", step == story->steps.at ? "One" : "Another",
                       step->access->shown_function);
        has_begun = true;
        markup_put(page->out, "<li><p>%s ", step->text);
        page_place(page, step->access->shown);
        fputs("</p>", page->out);
        page_snippet(page, step->access->shown, MARGIN);
    }
    fputs(has_begun ? "</ol></div>"
                    : "<div class=\"why\">The other side is not in the source: it is another "
                      "process, the kernel or the caller.</div>",
          page->out);
}

static bool needs_order(const Hazard *hazard, bool is_reader)
{
    VEC_EACH (need, hazard->needs)
        if (is_reader ? order_acquires(need->order) : order_releases(need->order))
            return true;
    return false;
}

static void write_picture(const Page *page, const HazardEntry *entry, const HazardStory *story)
{
    g_autoptr(GPtrArray) labels = g_ptr_array_new_with_free_func(g_free);
    g_autofree char *loose =
        g_strconcat(model_name(page->report->scan.models.target), " may reorder", NULL);
    Lanes lanes = {0};
    VEC_EACH (step, story->steps) {
        bool is_reader = step->part >= PART_FLAG_READ, is_first = step == story->steps.at;
        bool begins = is_first || (is_reader && step[-1].part < PART_FLAG_READ);
        LaneBox last = is_first ? (LaneBox){0} : VEC_LAST(lanes.boxes);
        g_ptr_array_add(labels, story_label(step->access));
        uint32_t box = VEC_PUSH(lanes.boxes,
                                (LaneBox){last.lane + (begins && !is_first), last.row + !begins,
                                          begins ? step->access->shown_function : NULL,
                                          labels->pdata[labels->len - 1], "", step->access->shown});
        bool is_loose = needs_order(&entry->hazard, is_reader);
        if (!is_first)
            VEC_PUSH(lanes.arrows,
                     begins ? (LaneArrow){box - 1, box, ARROW_LINK,
                                          entry->hazard.pattern == PATTERN_WAKE_UP ? "meanwhile"
                                                                                   : "is seen by"}
                            : (LaneArrow){box - 1, box, is_loose ? ARROW_LOOSE : ARROW_KEPT,
                                          is_loose ? loose : "stays in order"});
    }
    svg_write_lanes(page->out, page->report, &lanes);
}

static void write_suggestion(const Page *page, const Suggestion *suggestion)
{
    fputs("<pre>", page->out);
    for (uint32_t i = 0; i < suggestion->removed; i++) {
        const char *line =
            report_line(page->report, suggestion->position.file, suggestion->position.line + i);
        if (line)
            markup_put(page->out, "<code data-n=\"-\" class=\"hit gone\">%s</code>", line);
    }
    g_auto(GStrv) lines = g_strsplit(suggestion->text, "\n", -1);
    for (char **line = lines; *line; line++)
        if (**line)
            markup_put(page->out, "<code data-n=\"+\" class=\"hit added\">%s</code>",
                       g_strchomp(*line));
    fputs("</pre>", page->out);
}

static void write_edits(const Page *page, const HazardEntry *entry)
{
    uint32_t count = entry->hazard.needs.count;
    for (uint32_t i = 0; i < MIN(count, MOST_EDITS); i++) {
        const HazardNeed *need = &entry->hazard.needs.at[i];
        g_autofree char *advice = need_advice(page->report, need);
        fputs("<div class=\"fix\"><b>Fix</b> at ", page->out);
        page_place(page, page->report->endpoints.at[need->access].shown);
        markup_put(page->out, ": %s.", advice);
        if (entry->needs[i].suggestion.text)
            write_suggestion(page, &entry->needs[i].suggestion);
        fputs("</div>", page->out);
    }
    if (count > MOST_EDITS)
        fprintf(page->out, "<p class=\"why\">And %u more.</p>", count - MOST_EDITS);
    fprintf(page->out,
            "<p class=\"why\"><code>picket fix --hazards --id %" PRI_FINDING
            "</code> writes the patch.</p>",
            entry->id);
}

static void write_hazard(const Page *page, const HazardEntry *entry)
{
    g_auto(HazardStory) story = hazard_story(page->report, entry);
    markup_put(page->out,
               "<article id=\"%" PRI_FINDING "\"><p class=\"title\">%s.</p><div class=\"body\">",
               entry->id, story.headline);
    write_side(page, &story, false);
    write_side(page, &story, true);
    fputs("</div><div class=\"body\"><div>", page->out);
    write_picture(page, entry, &story);
    markup_put(page->out, "<p class=\"why\">%s</p></div><div>",
               pattern_lessons[entry->hazard.pattern].help);
    write_edits(page, entry);
    fputs("</div></div></article>\n", page->out);
}

void page_hazards(const Page *page)
{
    const ScanResult *scan = &page->report->scan;
    if (scan->entries.count > 0) {
        fputs("<section><h2>Hazards</h2><table "
              "id=\"hazards\"><tr><th><th>Flag<th>Pattern<th>Where<th>Needs\n",
              page->out);
        VEC_EACH (entry, scan->entries)
            write_row(page, entry, (uint32_t)(entry - scan->entries.at) + 1);
        fputs("</table>\n", page->out);
        for (uint32_t i = 0; i < MIN(scan->entries.count, MOST_TOLD); i++)
            write_hazard(page, &scan->entries.at[i]);
        fputs("</section>\n", page->out);
    }
    if (scan->quiet.count == 0 || !report_is_scan(page->report))
        return;
    fputs("<section><h2>Variables without a hazard</h2><ul class=\"rows\">", page->out);
    VEC_EACH (flag, scan->quiet) {
        fputs("<li>", page->out);
        page_place(page, flag->position);
        markup_put(page->out, " <code>%s</code>: %s\n", flag->flag, flag->reason);
    }
    fputs("</ul></section>\n", page->out);
}
