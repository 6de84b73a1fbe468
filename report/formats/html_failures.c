/* The page's failures: for each, a picture of the execution, and its steps in the source. */
#include "report/failure_story.h"
#include "report/formats/page.h"
#include "report/names.h"
#include "report/story.h"

static const char *keep(GPtrArray *strings, char *text)
{
    g_ptr_array_add(strings, text);
    return text;
}

static LaneArrow arrow_to(const Report *report, const TraceStep *step, uint32_t box)
{
    bool is_seen = report->endpoints.at[step[-1].access].kind == EVENT_STORE &&
                   report->endpoints.at[step->access].kind == EVENT_LOAD;
    if (step->thread != step[-1].thread)
        return (LaneArrow){box - 1, box, ARROW_LINK, is_seen ? "is read by" : "then"};
    return (LaneArrow){box - 1, box, step->overtakes ? ARROW_LOOSE : ARROW_KEPT,
                       step->overtakes ? "is overtaken by" : "then"};
}

/* Each stay in a thread has a lane of its own, so that no lines cross. */
static void write_picture(const Page *page, const Failure *failure)
{
    g_autoptr(GPtrArray) strings = g_ptr_array_new_with_free_func(g_free);
    Lanes lanes = {0};
    LaneBox last = {0};
    VEC_EACH (step, failure->steps) {
        const Endpoint *access = &page->report->endpoints.at[step->access];
        bool is_first = step == failure->steps.at,
             begins = is_first || step->thread != step[-1].thread;
        last = (LaneBox){last.lane + (begins && !is_first),
                         last.row + !begins,
                         begins ? keep(strings, failure_thread(failure, step)) : NULL,
                         keep(strings, story_label(access)),
                         keep(strings, failure_value(page->report, step)),
                         access->shown};
        uint32_t box = VEC_PUSH(lanes.boxes, last);
        if (!is_first)
            VEC_PUSH(lanes.arrows, arrow_to(page->report, step, box));
    }
    svg_write_lanes(page->out, page->report, &lanes);
}

static void write_failure(const Page *page, const Failure *failure)
{
    g_autofree char *headline = failure_headline(page->report, failure);
    markup_put(page->out,
               "<article><p class=\"title\"><span class=\"tag %s\">%s</span> In %s, %s.</p><div "
               "class=\"body\"><div>",
               failure->on_reference ? "" : "sync", failure_names[failure->kind], failure->function,
               headline);
    page_place(page, failure->position);
    page_snippet(page, failure->position, 2);
    write_picture(page, failure);
    fputs("</div><ol>", page->out);
    VEC_EACH (step, failure->steps) {
        g_autofree char *text = failure_step(page->report, failure, step);
        Position position = page->report->endpoints.at[step->access].shown;
        markup_put(page->out, "<li class=\"%s\"><p>%s ",
                   step->thread == failure->steps.at[0].thread ? "own" : "other", text);
        page_place(page, position);
        fputs("</p>", page->out);
        page_snippet(page, position, 1);
    }
    fputs("</ol></div></article>\n", page->out);
}

static void write_limit(const Page *page, Position position, const char *text)
{
    markup_put(page->out, "<p class=\"why\">Not complete: %s. ", text);
    page_place(page, position);
    fputs("</p>", page->out);
}

void page_failures(const Page *page)
{
    const Exploration *run = &page->report->exploration;
    fputs(run->failures.count > 0 ? "<section><h2>Failures</h2>" : "<section>", page->out);
    VEC_EACH (failure, run->failures)
        write_failure(page, failure);
    if (run->reason)
        write_limit(page, run->position, run->reason);
    if (run->buffered_load.line > 0)
        write_limit(page, run->buffered_load, BUFFERED_LOAD_NOTE);
    fputs("</section>\n", page->out);
}
