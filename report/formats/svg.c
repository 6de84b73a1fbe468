/* A cycle as a staircase: each visit has a column, and its entry stands beside the exit before it.
 * One arrow runs back underneath. So no two lines ever cross. The page supplies the styles and the
 * arrowheads. */
#include "report/formats/formats.h"

#include "report/terminal.h"
#include "report/values.h"

#include "report/formats/page.h"
#include <string.h>

enum {
    LEFT = 26,
    TOP = 34,
    BOX_WIDTH = 228,
    BOX_HEIGHT = 44,
    BOX_CHARACTERS = 27,
    COLUMN_PITCH = 336,
    ROW_PITCH = 88,
    RETURN_DROP = 28,
};

typedef struct {
    unsigned x, y;
} Pixel;

static void draw_box(FILE *out, const Report *report, const LaneBox *box, uint32_t number, Pixel at)
{
    const char *whole = box->label, *values = box->value;
    g_autofree char *label = text_shorten(whole, BOX_CHARACTERS);
    const char *path = report_path(report, box->position);
    const char *slash = strrchr(path, '/');
    g_autofree char *file = text_shorten(slash ? slash + 1 : path,
                                         BOX_CHARACTERS - 3 - MIN((unsigned)strlen(values), 18U));
    markup_put(
        out,
        "<g transform=\"translate(%u %u)\" class=\"%s\"><title>%s</title>"
        "<rect width=\"%d\" height=\"%d\" rx=\"7\"/><circle r=\"9\"/>"
        "<text class=\"n\" y=\"4\">%u</text><text class=\"op\" x=\"14\" y=\"19\">%s</text>"
        "<text x=\"14\" y=\"35\">%s:%u</text><text class=\"v\" x=\"%d\" y=\"35\">%s</text></g>",
        at.x, at.y, box->lane == 0 ? "own" : "other", whole, BOX_WIDTH, BOX_HEIGHT, number, label,
        file, box->position.line, BOX_WIDTH - 10, values);
}

static void write_box(FILE *out, const FindingView *view, const Outcome *outcome, const Step *step,
                      uint32_t number, Pixel at)
{
    const Endpoint *endpoint = &view->report->endpoints.at[step->endpoint];
    g_autofree char *label = story_label(endpoint);
    g_autofree char *values = values_describe(view, outcome, step);
    draw_box(out, view->report,
             &(LaneBox){
                 .lane = step->visit, .label = label, .value = values, .position = endpoint->shown},
             number, at);
}

static void write_order(FILE *out, const FindingView *view, uint32_t visit, Pixel from)
{
    bool is_loose = view->visits[visit].on_target == RULE_NONE;
    unsigned x = from.x + BOX_WIDTH / 4;
    fprintf(out, "<g class=\"%s\"><path d=\"M%u %uv%d\"/><text x=\"%u\" y=\"%u\">%s %s</text></g>",
            is_loose ? "loose" : "kept", x, from.y + BOX_HEIGHT, ROW_PITCH - BOX_HEIGHT - 3, x + 10,
            from.y + (BOX_HEIGHT + ROW_PITCH) / 2 + 3, model_name(view->models.target),
            is_loose ? "may reorder" : "keeps the order");
}

static void write_link(FILE *out, const FindingView *view, uint32_t visit, Pixel from)
{
    const char *label = link_label(link_after(view, visit));
    unsigned gap = COLUMN_PITCH - BOX_WIDTH;
    unsigned middle = from.y + BOX_HEIGHT / 2;
    if (visit + 1 < view->finding->cycle.count)
        fprintf(
            out, "<g class=\"link\"><path d=\"M%u %uh%u\"/><text x=\"%u\" y=\"%u\">%s</text></g>",
            from.x + BOX_WIDTH, middle, gap - 3, from.x + BOX_WIDTH + gap / 2, middle - 8, label);
    else
        fprintf(out,
                "<g class=\"link\"><path d=\"M%u %uv%dH4V%dH%d\"/><text x=\"%u\" "
                "y=\"%u\">%s</text></g>",
                from.x + BOX_WIDTH / 4, from.y + BOX_HEIGHT, RETURN_DROP, TOP + BOX_HEIGHT / 2,
                LEFT - 3, (from.x + BOX_WIDTH / 4) / 2, from.y + BOX_HEIGHT + RETURN_DROP - 8,
                label);
}

void svg_write(FILE *out, const FindingView *view)
{
    Outcome outcome;
    bool has_outcome = values_find(view, &outcome);
    g_auto(Steps) steps = story_steps(view);
    uint32_t visits = view->finding->cycle.count;
    unsigned width = LEFT + (visits - 1) * COLUMN_PITCH + BOX_WIDTH + 4;
    unsigned height = TOP + (steps.count - visits) * ROW_PITCH + BOX_HEIGHT + RETURN_DROP + 4;
    fprintf(out, "<svg viewBox=\"0 0 %u %u\" width=\"%u\" role=\"img\" aria-label=\"the cycle\">",
            width, height, width);
    Pixel at = {LEFT, TOP};
    for (uint32_t i = 0; i < steps.count; i++) {
        const Step *step = &steps.at[i];
        if (!step->is_exit) {
            g_autofree char *whole = story_thread(view, step->visit);
            g_autofree char *thread = text_shorten(whole, BOX_CHARACTERS - 5);
            markup_put(out, "<text class=\"thread\" x=\"%u\" y=\"%u\">thread %s</text>", at.x + 14,
                       at.y - 10, thread);
        }
        write_box(out, view, has_outcome ? &outcome : NULL, step, i + 1, at);
        if (i + 1 < steps.count && steps.at[i + 1].is_exit) {
            write_order(out, view, step->visit, at);
            at.y += ROW_PITCH;
        } else {
            write_link(out, view, step->visit, at);
            at.x += COLUMN_PITCH;
        }
    }
    fputs("</svg>", out);
}

static Pixel place_of(const LaneBox *box)
{
    return (Pixel){LEFT + box->lane * COLUMN_PITCH, TOP + box->row * ROW_PITCH};
}

static void draw_arrow(FILE *out, const Lanes *lanes, const LaneArrow *arrow)
{
    static const char *const classes[] = {
        [ARROW_LOOSE] = "loose", [ARROW_KEPT] = "kept", [ARROW_LINK] = "link"};
    Pixel from = place_of(&lanes->boxes.at[arrow->from]),
          to = place_of(&lanes->boxes.at[arrow->to]), label;
    if (from.x == to.x) {
        from = (Pixel){from.x + BOX_WIDTH / 4, from.y + BOX_HEIGHT};
        to = (Pixel){from.x, to.y - 3};
        label = (Pixel){from.x + 10, (from.y + to.y) / 2 + 5};
    } else {
        bool is_rightward = from.x < to.x;
        from = (Pixel){from.x + (is_rightward ? BOX_WIDTH : 0), from.y + BOX_HEIGHT / 2};
        to = (Pixel){is_rightward ? to.x - 3 : to.x + BOX_WIDTH + 3, to.y + BOX_HEIGHT / 2};
        label = (Pixel){(from.x + to.x) / 2, (from.y + to.y) / 2 - 8};
    }
    markup_put(out,
               "<g class=\"%s\"><path d=\"M%u %uL%u %u\"/><text x=\"%u\" y=\"%u\">%s</text></g>",
               classes[arrow->kind], from.x, from.y, to.x, to.y, label.x, label.y, arrow->label);
}

void svg_write_lanes(FILE *out, const Report *report, Lanes *lanes)
{
    Pixel end = {0, 0};
    VEC_EACH (box, lanes->boxes)
        end = (Pixel){MAX(end.x, place_of(box).x + BOX_WIDTH + 4),
                      MAX(end.y, place_of(box).y + BOX_HEIGHT + 4)};
    fprintf(out, "<svg viewBox=\"0 0 %u %u\" width=\"%u\" role=\"img\" aria-label=\"the threads\">",
            end.x, end.y, end.x);
    VEC_EACH (arrow, lanes->arrows)
        draw_arrow(out, lanes, arrow);
    VEC_EACH (box, lanes->boxes) {
        Pixel at = place_of(box);
        g_autofree char *thread = box->thread ? text_shorten(box->thread, BOX_CHARACTERS) : NULL;
        if (thread)
            markup_put(out, "<text class=\"thread\" x=\"%u\" y=\"%u\">%s</text>", at.x + 14,
                       at.y - 10, thread);
        draw_box(out, report, box, (uint32_t)(box - lanes->boxes.at) + 1, at);
    }
    fputs("</svg>", out);
    VEC_FREE(lanes->boxes);
    VEC_FREE(lanes->arrows);
}
