/* Writing a baseline. What other commands, programs and models have put in the file stays. */
#include "report/gate/baseline.h"
#include "report/gate/text_file.h"
#include "report/names.h"
#include "report/patch/replace.h"
#include "report/paths.h"
#include "report/terminal.h"
#include <string.h>

/* A path outside the project differs between machines, so only its last part is kept. */
static const char *portable_path(const Report *report, Position position)
{
    const char *uri = position.line ? report->files.at[position.file].uri : "-";
    return g_str_has_prefix(uri, "file://") ? strrchr(uri, '/') + 1 : uri;
}

static char *entry_line(const FindingView *view)
{
    g_autofree char *line = g_strdup_printf(
        "%s %s %s %s %s %s %s ~%0*x %" PRI_FINDING, model_name(view->models.reference),
        model_name(view->models.target), portable_path(view->report, view->first->position),
        view->first->function, pair_kind_names[view->finding->kind], view->first->object,
        view->second->object, WORDING_DIGITS, view->label.wording, view->label.id);
    return text_printable(line);
}

static int compare_lines(const void *left, const void *right)
{
    return strcmp(*(char *const *)left, *(char *const *)right);
}

char *baseline_section(const char *command, const char *program)
{
    g_autofree char *line = g_strdup_printf("[%s%s%s]", command, *program ? " " : "", program);
    return text_printable(line);
}

static void add_own_lines(const Report *report, GPtrArray *lines)
{
    VEC_EACH (result, report->results)
        for (uint32_t i = 0; i < result->verdict.findings.count; i++) {
            FindingView view = report_finding(report, result, i);
            if (view.label.status != STATUS_IGNORED)
                g_ptr_array_add(lines, entry_line(&view));
        }
    VEC_EACH (entry, report->scan.entries)
        for (uint32_t i = 0; report_is_scan(report) && i < entry->hazard.needs.count; i++) {
            const HazardNeed *need = &entry->hazard.needs.at[i];
            const Endpoint *at = &report->endpoints.at[need->access];
            g_autofree char *line = g_strdup_printf(
                "%s %s %s %s %s %s %s %" PRI_FINDING, model_name(report->scan.models.reference),
                model_name(report->scan.models.target), portable_path(report, at->shown),
                at->shown_function, pattern_names[entry->hazard.pattern], entry->hazard.flag,
                order_name(need->order), entry->needs[i].id);
            if (entry->needs[i].status != STATUS_IGNORED)
                g_ptr_array_add(lines, text_printable(line));
        }
}

static bool is_for_models(const Report *report, char *const *words)
{
    ModelPair models;
    if (!words[0] || !words[1] || !model_parse(words[0], &models.reference) ||
        !model_parse(words[1], &models.target))
        return true;
    VEC_EACH (result, report->results)
        if (result->verdict.models.reference == models.reference &&
            result->verdict.models.target == models.target)
            return true;
    return report_is_scan(report) && report->scan.models.reference == models.reference &&
           report->scan.models.target == models.target;
}

/* A line of format 1 does not say whose it is: it counts as this program's if its file is. */
static bool names_own_file(const Report *report, char *const *words)
{
    for (FileId id = 0;
         !report_is_scan(report) && g_strv_length((char **)words) > 2 && id < report->files.count;
         id++)
        if (g_str_equal(words[2], portable_path(report, (Position){id, 1, 1})))
            return true;
    return false;
}

static GPtrArray *lines_of_section(GTree *sections, const char *name)
{
    if (!g_tree_lookup(sections, name))
        g_tree_insert(sections, (void *)name, g_ptr_array_new_with_free_func(g_free));
    return g_tree_lookup(sections, name);
}

static gboolean append_section(void *name, void *value, void *text)
{
    GPtrArray *lines = value;
    g_ptr_array_sort(lines, compare_lines);
    if (*(char *)name && lines->len > 0)
        g_string_append_printf(text, "%s\n", (char *)name);
    for (guint i = 0; i < lines->len; i++)
        if (i == 0 || !g_str_equal(lines->pdata[i - 1], lines->pdata[i]))
            g_string_append_printf(text, "%s\n", (char *)lines->pdata[i]);
    return FALSE;
}

static int compare_names(const void *left, const void *right, void *context G_GNUC_UNUSED)
{
    return strcmp(left, right);
}

/* `old` may be NULL. What is no entry in it, such as the marks of a merge conflict, goes. */
static GBytes *baseline_text(const Report *report, char *const *old)
{
    g_autofree char *own = baseline_section(report->command, report->program);
    g_autoptr(GTree) sections =
        g_tree_new_full(compare_names, NULL, NULL, (GDestroyNotify)g_ptr_array_unref);
    add_own_lines(report, lines_of_section(sections, own));
    for (const char *section = ""; old && *old; old++) {
        g_auto(GStrv) words = g_strsplit(*old, " ", 4);
        Model model = MODEL_SC;
        if (**old == '[')
            section = *old;
        bool is_replaced = is_for_models(report, words) &&
                           (*section ? g_str_equal(section, own) : names_own_file(report, words));
        if (words[0] && model_parse(words[0], &model) && !is_replaced)
            g_ptr_array_add(lines_of_section(sections, section), g_strdup(*old));
    }
    GString *text = g_string_new(NULL);
    g_string_printf(text, BASELINE_HEADER "%d\n", BASELINE_VERSION);
    g_tree_foreach(sections, append_section, text);
    return g_string_free_to_bytes(text);
}

/* One with merge conflicts in it still counts: writing it anew is the way to resolve them. */
static bool is_baseline(const char *path, const char *bytes, size_t size)
{
    g_auto(GStrv) lines = text_file_decode(path, bytes, size, NULL);
    for (size_t i = 0; lines && lines[i]; i++)
        if (g_str_has_prefix(lines[i], BASELINE_HEADER))
            return true;
    return lines && (!lines[0] || (!lines[0][0] && !lines[1]));
}

bool baseline_write(const char *path, const Report *report, GError **error)
{
    g_autoptr(GBytes) text = NULL;
    size_t size = 0;
    if (!g_file_test(path, G_FILE_TEST_EXISTS)) {
        if (!path_check_folder(path, error))
            return false;
        text = baseline_text(report, NULL);
        const char *bytes = g_bytes_get_data(text, &size);
        return g_file_set_contents(path, bytes, (gssize)size, error);
    }
    if (!g_file_test(path, G_FILE_TEST_IS_REGULAR))
        return error_set(error, "%s: a baseline must be a regular file", path);
    char *bytes = NULL;
    if (!g_file_get_contents(path, &bytes, &size, error))
        return false;
    g_autoptr(GBytes) old = g_bytes_new_take(bytes, size);
    if (!is_baseline(path, bytes, size))
        return error_set(error, "%s: this file is no baseline, so picket will not replace it",
                         path);
    g_auto(GStrv) lines = text_file_decode(path, bytes, size, NULL);
    text = baseline_text(report, lines);
    return files_replace(&(Replacement){path, old, text}, 1, error);
}
