#include "report/formats/page.h"

#include "report/terminal.h"

enum { SNIPPET_WIDTH = 160 };

void page_place(const Page *page, Position position)
{
    if (position.line > 0)
        markup_put(page->out, "<span class=\"place\">%s:%u</span>",
                   report_path(page->report, position), position.line);
}

void page_snippet(const Page *page, Position position, uint32_t margin)
{
    if (!report_line(page->report, position.file, position.line))
        return;
    fputs("<pre>", page->out);
    for (uint32_t offset = 0; offset <= 2 * margin; offset++) {
        uint32_t number = position.line + offset - margin;
        const char *line = report_line(page->report, position.file, number);
        if (!line)
            continue;
        g_autofree char *printable = text_printable(line);
        g_autofree char *text = text_shorten(printable, SNIPPET_WIDTH);
        markup_put(page->out, "<code data-n=\"%u\" class=\"%s\">%s</code>", number,
                   number == position.line ? "hit" : "", text);
    }
    fputs("</pre>", page->out);
}
