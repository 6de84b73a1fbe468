/* After a header, a baseline has one finding on each line, sorted:
 *
 *     x86 armv8 src/ring.c push store-store ring->slot[] ring->head 3fa9c1d2e07b
 *
 * Only the two models and the id, which is the last word, are read back. The words between are for
 * whoever reviews a change to the file. */
#include "report/gate/baseline.h"

#include "report/gate/text_file.h"
#include "report/names.h"
#include "report/patch/replace.h"
#include "report/terminal.h"

#include <string.h>

#define HEADER "# picket baseline "
enum {
    FORMAT_VERSION = 1
};

typedef VEC(FindingId) FindingIds;

struct Baseline {
    FindingIds ids[MODEL_COUNT][MODEL_COUNT]; /* by reference and target; sorted, no repeats */
};

static int compare_ids(const void *left, const void *right)
{
    FindingId a = *(const FindingId *)left;
    FindingId b = *(const FindingId *)right;
    return (a > b) - (a < b);
}

static Baseline *sorted(Baseline *baseline)
{
    for (int pair = 0; pair < MODEL_COUNT * MODEL_COUNT; pair++) {
        FindingIds *ids = &baseline->ids[pair / MODEL_COUNT][pair % MODEL_COUNT];
        VEC_SORT(*ids, compare_ids);
        uint32_t kept = 0;
        VEC_EACH (id, *ids)
            if (kept == 0 || ids->at[kept - 1] != *id)
                ids->at[kept++] = *id;
        ids->count = kept;
    }
    return baseline;
}

void baseline_free(Baseline *baseline)
{
    for (int pair = 0; baseline && pair < MODEL_COUNT * MODEL_COUNT; pair++)
        g_free(baseline->ids[pair / MODEL_COUNT][pair % MODEL_COUNT].at);
    g_free(baseline);
}

static bool take_model(const char **line, Model *model)
{
    size_t length = strcspn(*line, " \t");
    g_autofree char *word = g_strndup(*line, length);
    *line += length + strspn(*line + length, " \t");
    return model_parse(word, model);
}

static bool parse_entry(Baseline *baseline, const char *line)
{
    ModelPair models;
    if (!take_model(&line, &models.reference) || !take_model(&line, &models.target))
        return false;
    const char *word = line + strlen(line);
    while (word > line && !g_ascii_isspace(word[-1]))
        word--;
    FindingId id = 0;
    if (strlen(word) != FINDING_ID_DIGITS ||
        !g_ascii_string_to_unsigned(word, 16, 0, UINT64_MAX, &id, NULL))
        return false;
    VEC_PUSH(baseline->ids[models.reference][models.target], id);
    return true;
}

/* Returns what is wrong with the line, or NULL. */
static const char *parse_line(Baseline *baseline, const char *line)
{
    if (g_str_has_prefix(line, HEADER) &&
        g_ascii_strtoull(line + strlen(HEADER), NULL, 10) > FORMAT_VERSION)
        return "a newer picket wrote this baseline; upgrade picket";
    if (*line && *line != '#' && !parse_entry(baseline, line))
        return "this is no line of a baseline: it should start with two models and end with a "
               "finding's id";
    return NULL;
}

Baseline *baseline_parse(const char *name, char *const *lines, GError **error)
{
    Baseline *baseline = g_new0(Baseline, 1);
    for (size_t i = 0; lines[i]; i++) {
        const char *fault = parse_line(baseline, lines[i]);
        if (fault) {
            error_set(error, "%s:%zu: %s", name, i + 1, fault);
            baseline_free(baseline);
            return NULL;
        }
    }
    return sorted(baseline);
}

Baseline *baseline_read(const char *path, GError **error)
{
    if (!g_file_test(path, G_FILE_TEST_EXISTS)) {
        error_set(error, "%s: there is no such baseline; 'picket check --write-baseline' makes one",
                  path);
        return NULL;
    }
    g_auto(GStrv) lines = text_file_read(path, error);
    return lines ? baseline_parse(path, lines, error) : NULL;
}

Baseline *baseline_of_report(const Report *report)
{
    Baseline *baseline = g_new0(Baseline, 1);
    VEC_EACH (result, report->results) {
        ModelPair models = result->verdict.models;
        for (uint32_t i = 0; i < result->verdict.findings.count; i++)
            if (result->labels[i].status != STATUS_IGNORED)
                VEC_PUSH(baseline->ids[models.reference][models.target], result->labels[i].id);
    }
    return sorted(baseline);
}

bool baseline_has(const Baseline *baseline, ModelPair models, FindingId id)
{
    const FindingIds *ids = &baseline->ids[models.reference][models.target];
    return ids->count > 0 && bsearch(&id, ids->at, ids->count, sizeof id, compare_ids);
}

void baseline_apply(const Baseline *baseline, Result *result)
{
    ModelPair models = result->verdict.models;
    uint32_t known = 0;
    for (uint32_t i = 0; i < result->verdict.findings.count; i++) {
        Label *label = &result->labels[i];
        if (label->status == STATUS_IGNORED)
            continue;
        label->status = baseline_has(baseline, models, label->id) ? STATUS_KNOWN : STATUS_NEW;
        known += label->status == STATUS_KNOWN;
    }
    uint32_t listed = baseline->ids[models.reference][models.target].count;
    result->has_baseline = true;
    result->gone = listed - MIN(known, listed);
}

/* A path outside the project differs from one machine to the next, so only its last part is kept.
 */
static const char *portable_path(const Report *report, Position position)
{
    const char *uri = position.line ? report->files.at[position.file].uri : "-";
    return g_str_has_prefix(uri, "file://") ? strrchr(uri, '/') + 1 : uri;
}

static char *entry_line(const FindingView *view)
{
    g_autofree char *line = g_strdup_printf(
        "%s %s %s %s %s %s %s %" PRI_FINDING, model_name(view->models.reference),
        model_name(view->models.target), portable_path(view->report, view->first->position),
        view->first->function, pair_kind_names[view->finding->kind], view->first->object,
        view->second->object, view->label.id);
    return text_printable(line);
}

static int compare_lines(const void *left, const void *right)
{
    return strcmp(*(char *const *)left, *(char *const *)right);
}

static GBytes *baseline_text(const Report *report)
{
    g_autoptr(GPtrArray) lines = g_ptr_array_new_with_free_func(g_free);
    VEC_EACH (result, report->results)
        for (uint32_t i = 0; i < result->verdict.findings.count; i++) {
            FindingView view = report_finding(report, result, i);
            if (view.label.status != STATUS_IGNORED)
                g_ptr_array_add(lines, entry_line(&view));
        }
    g_ptr_array_sort(lines, compare_lines);
    GString *text = g_string_new(NULL);
    g_string_printf(text, HEADER "%d\n", FORMAT_VERSION);
    for (guint i = 0; i < lines->len; i++)
        g_string_append_c(g_string_append(text, lines->pdata[i]), '\n');
    return g_string_free_to_bytes(text);
}

/* One with merge conflicts in it still counts: writing it anew is the way to resolve them. */
static bool is_baseline(const char *path, const char *bytes, size_t size)
{
    g_auto(GStrv) lines = text_file_decode(path, bytes, size, NULL);
    for (size_t i = 0; lines && lines[i]; i++)
        if (g_str_has_prefix(lines[i], HEADER))
            return true;
    return lines && (!lines[0] || (!lines[0][0] && !lines[1]));
}

bool baseline_write(const char *path, const Report *report, GError **error)
{
    g_autoptr(GBytes) text = baseline_text(report);
    size_t size = 0;
    if (!g_file_test(path, G_FILE_TEST_EXISTS)) {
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
    return files_replace(&(Replacement){path, old, text}, 1, error);
}
