/* Warnings and assumptions as text. Where there are many assumptions, one stands for its kind. */
#include "report/formats/text.h"

#include <string.h>

enum {
    MOST_LISTED_ASSUMPTIONS = 8,
    MOST_NAMES = 4,
};

/* The text without what it quotes, so that assumptions of one kind compare equal. */
static char *pattern_of(const char *text)
{
    const char *open = strchr(text, '\'');
    const char *close = open ? strchr(open + 1, '\'') : NULL;
    return close ? g_strdup_printf("%.*s%s", (int)(open - text), text, close) : g_strdup(text);
}

static void write_assumption(const Terminal *terminal, const Report *report, GPtrArray *alike)
{
    const Remark *first = alike->pdata[0];
    terminal_locate(terminal, report, first->position, INK_NOTE);
    terminal_put(terminal, INK_PLAIN, "assumption: %s", first->text);
    if (alike->len > 1)
        terminal_put(terminal, INK_PLAIN, " (and %u more like it", alike->len - 1);
    for (guint i = 1, named = 0; i < alike->len && named < MOST_NAMES; i++) {
        const char *text = ((const Remark *)alike->pdata[i])->text;
        const char *name = strchr(text, '\'');
        if (name && !g_str_equal(text, ((const Remark *)alike->pdata[i - 1])->text))
            terminal_put(terminal, INK_PLAIN, "%s %.*s", named++ ? "," : ", for",
                         (int)strcspn(name + 1, "'") + 2, name);
    }
    terminal_line(terminal, INK_PLAIN, "%s", alike->len > 1 ? ")" : "");
}

static void write_assumptions(const Terminal *terminal, const Report *report, bool show_all)
{
    bool is_summary = !show_all && report->assumptions.count > MOST_LISTED_ASSUMPTIONS;
    g_autoptr(GPtrArray) kinds = g_ptr_array_new_with_free_func((GDestroyNotify)g_ptr_array_unref);
    g_autoptr(GHashTable) by_pattern = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    VEC_EACH (assumption, report->assumptions) {
        char *pattern = pattern_of(assumption->text);
        GPtrArray *alike = is_summary ? g_hash_table_lookup(by_pattern, pattern) : NULL;
        if (!alike) {
            alike = g_ptr_array_new();
            g_ptr_array_add(kinds, alike);
        }
        g_ptr_array_add(alike, assumption);
        g_hash_table_insert(by_pattern, pattern, alike);
    }
    for (guint i = 0; i < kinds->len && (!is_summary || i < MOST_LISTED_ASSUMPTIONS); i++)
        write_assumption(terminal, report, kinds->pdata[i]);
    if (is_summary)
        terminal_line(terminal, INK_PLAIN, "%u assumptions in all; --show-all lists them",
                      report->assumptions.count);
}

void text_write_remarks(const Terminal *terminal, const Report *report, bool show_all)
{
    VEC_EACH (warning, report->warnings) {
        terminal_locate(terminal, report, warning->position, INK_WARNING);
        terminal_line(terminal, INK_BOLD, "%s [unused-ignore]", warning->text);
    }
    write_assumptions(terminal, report, show_all);
}
