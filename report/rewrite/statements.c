/* A fence as a statement: on a line of its own where its neighbours have theirs, else among them,
 * and with braces where a body had none. */
#include "report/rewrite/editor.h"

#include <string.h>

/* Breadths, beyond that of any expression. */
static const uint64_t body_breadth = (uint64_t)1 << 40;
static const uint64_t line_breadth = (uint64_t)1 << 50;

typedef struct {
    Editor *editor;
    const Layout *layout;
    const Site *site;
    const char *statement; /* the fence, with its semicolon and comment */
} Insertion;

static Extent at(uint32_t offset)
{
    return (Extent){offset, offset};
}

static void append_extent(GString *text, const Layout *layout, Extent extent)
{
    g_string_append_len(text, layout->text + extent.begin, extent.end - extent.begin);
}

/* `words` as a whole line, indented like the line of `model`, or one step more. */
static void add_line(const Insertion *insertion, EditKind kind, uint32_t offset, uint64_t breadth,
                     uint32_t model, bool is_deeper, const char *words)
{
    const Layout *layout = insertion->layout;
    g_autoptr(GString) line = g_string_new(NULL);
    append_extent(line, layout, line_indent(layout, model));
    if (is_deeper && layout->indent_step.begin < layout->indent_step.end)
        append_extent(line, layout, layout->indent_step);
    else if (is_deeper)
        g_string_append(line, "    ");
    g_string_append(line, words);
    if (insertion->site->in_definition)
        append_continuation(layout, offset, line);
    editor_add(insertion->editor, kind, at(offset), breadth, "%s%s", line->str,
               line_ending(layout, offset ? offset - 1 : 0));
}

/* A line goes above the comments that belong to the statement. One that serves what came before
 * goes above blank lines too. */
static uint32_t line_above(const Insertion *insertion, bool serves_previous)
{
    const Layout *layout = insertion->layout;
    const Site *site = insertion->site;
    uint32_t own = line_start(layout, site->text.begin);
    uint32_t line =
        site->previous_end && !site->in_definition ? next_line(layout, site->previous_end) : NO_ID;
    while (line < own && !serves_previous &&
           strchr("\r\n", layout->text[line_indent(layout, line).end]))
        line = next_line(layout, line);
    return MIN(line, own);
}

static void insert_in_block(const Insertion *insertion, MemoryOrder order)
{
    const Layout *layout = insertion->layout;
    const Site *site = insertion->site;
    uint32_t begin = site->text.begin;
    if (!opens_line(layout, begin)) {
        bool needs_space = !g_ascii_isspace(layout->text[begin - 1]);
        editor_add(insertion->editor, EDIT_OPEN, at(begin), line_breadth, "%s%s ",
                   needs_space ? " " : "", insertion->statement);
        return;
    }
    bool is_end = site->form == SITE_END_OF_BLOCK;
    bool has_model = site->model != begin && opens_line(layout, site->model);
    add_line(insertion, EDIT_OPEN, line_above(insertion, is_end || order == ORDER_ACQUIRE),
             line_breadth, has_model ? site->model : begin, is_end && !has_model,
             insertion->statement);
}

static uint64_t breadth_of(const Site *body)
{
    return body_breadth + 2 * (uint64_t)(body->text.end - body->text.begin);
}

static bool starts_on_own_line(const Insertion *insertion)
{
    const Site *site = insertion->site;
    return !site->in_definition && opens_line(insertion->layout, site->text.begin);
}

/* The start of the line after the body, if what closes it is to have lines of its own; or NO_ID. */
static uint32_t line_below(const Insertion *insertion)
{
    const Layout *layout = insertion->layout;
    const Site *site = insertion->site;
    bool has_lines =
        starts_on_own_line(insertion) || line_start(layout, site->text.end) > site->text.begin;
    return has_lines && !site->in_definition ? next_line(layout, site->text.end) : NO_ID;
}

static void add_braces(const Insertion *insertion)
{
    Editor *editor = insertion->editor;
    const Layout *layout = insertion->layout;
    const Site *site = insertion->site;
    uint64_t breadth = breadth_of(site) + 1;
    if (!g_hash_table_add(editor->braced, GUINT_TO_POINTER(site->text.begin)))
        return;
    if (!starts_on_own_line(insertion))
        editor_add(editor, EDIT_OPEN, at(site->text.begin), breadth, "%s{ ",
                   g_ascii_isspace(layout->text[site->text.begin - 1]) ? "" : " ");
    else if (site->previous_end && !layout->braces_stand_alone)
        editor_add(editor, EDIT_OPEN, at(site->previous_end), breadth, " {");
    else
        add_line(insertion, EDIT_OPEN, line_above(insertion, true), breadth, site->model, false,
                 "{");
    uint32_t below = line_below(insertion);
    if (below == NO_ID)
        editor_add(editor, EDIT_CLOSE, at(site->text.end), breadth, " }");
    else if (site->second.end && !layout->braces_stand_alone &&
             opens_line(layout, site->second.begin))
        editor_add(editor, EDIT_CLOSE, at(site->second.begin), breadth, "} ");
    else
        add_line(insertion, EDIT_CLOSE, below, breadth, site->model, false, "}");
}

static void insert_in_body(const Insertion *insertion)
{
    const Site *site = insertion->site;
    uint64_t breadth = breadth_of(site);
    bool has_own_line = starts_on_own_line(insertion);
    uint32_t below = line_below(insertion);
    if (site->form == SITE_BEFORE_BODY && has_own_line)
        add_line(insertion, EDIT_OPEN, line_above(insertion, true), breadth, site->text.begin,
                 false, insertion->statement);
    else if (site->form == SITE_BEFORE_BODY)
        editor_add(insertion->editor, EDIT_OPEN, at(site->text.begin), breadth, "%s ",
                   insertion->statement);
    else if (below != NO_ID)
        add_line(insertion, EDIT_CLOSE, below, breadth,
                 has_own_line ? site->text.begin : site->model, !has_own_line,
                 insertion->statement);
    else
        editor_add(insertion->editor, EDIT_CLOSE, at(site->text.end), breadth, " %s",
                   insertion->statement);
}

void insert_statement(Editor *editor, const Site *site, const Repair *repair)
{
    g_autofree char *fence = spell_fence(editor, site, repair->order);
    g_autofree char *comment = spell_comment(repair);
    g_autofree char *statement = g_strdup_printf("%s; %s", fence, comment);
    Insertion insertion = {editor, &editor->layout, site, statement};
    if (site->form == SITE_BEFORE_STATEMENT || site->form == SITE_END_OF_BLOCK) {
        insert_in_block(&insertion, repair->order);
        return;
    }
    add_braces(&insertion);
    if (editor->layout.text[site->text.begin] == ';') { /* an empty body lends its semicolon */
        editor_add(editor, EDIT_OPEN, at(site->text.begin), 0, "%s", fence);
        editor_add(editor, EDIT_CLOSE, at(site->text.end), 0, " %s", comment);
    } else {
        insert_in_body(&insertion);
    }
}
