/* After a header, a baseline has a section for each command and program, and in it one finding or
 * need on each line, sorted:
 *
 *     [check src/main.c]
 *     x86 armv8 src/ring.c push store-store ring->slot[] ring->head ~5be1 3fa9c1d2e07b
 *     [scan]
 *     x86 armv8 src/ring.c push publish ring.head release 77d25be01c9a
 *
 * Only the two models, the id at the end, and the wording before it are read back. The words
 * between are for whoever reviews a change to the file. Lines before any section are of format 1.
 */
#include "report/gate/baseline.h"

#include "report/gate/text_file.h"
#include "report/names.h"
#include "report/patch/replace.h"
#include "report/paths.h"
#include "report/terminal.h"

#include "report/gate/identity.h"
#include <string.h>

typedef struct {
    FindingId id;
    uint32_t wording; /* or NO_ID */
    bool is_own;      /* it is in the section of the run at hand */
} Entry;

typedef VEC(Entry) Entries;

struct Baseline {
    bool has_format_1;
    char *section;                 /* the run's own; NULL if every entry counts as that */
    bool is_in_section, is_in_own; /* while it is read */
    Entries entries[MODEL_COUNT][MODEL_COUNT]; /* by reference and target; sorted, no id twice */
};

static int compare_ids(const void *left, const void *right)
{
    FindingId a = ((const Entry *)left)->id;
    FindingId b = ((const Entry *)right)->id;
    return (a > b) - (a < b);
}

static Baseline *sorted(Baseline *baseline)
{
    for (int pair = 0; pair < MODEL_COUNT * MODEL_COUNT; pair++) {
        Entries *entries = &baseline->entries[pair / MODEL_COUNT][pair % MODEL_COUNT];
        VEC_SORT(*entries, compare_ids);
        uint32_t kept = 0;
        VEC_EACH (entry, *entries)
            if (kept == 0 || entries->at[kept - 1].id != entry->id)
                entries->at[kept++] = *entry;
            else
                entries->at[kept - 1].is_own |= entry->is_own;
        entries->count = kept;
    }
    return baseline;
}

void baseline_free(Baseline *baseline)
{
    for (int pair = 0; baseline && pair < MODEL_COUNT * MODEL_COUNT; pair++)
        g_free(baseline->entries[pair / MODEL_COUNT][pair % MODEL_COUNT].at);
    if (baseline)
        g_free(baseline->section);
    g_free(baseline);
}

static char **split_words(const char *line)
{
    g_auto(GStrv) parts = g_strsplit_set(line, " \t", -1);
    g_autoptr(GStrvBuilder) words = g_strv_builder_new();
    for (char **part = parts; *part; part++)
        if (**part)
            g_strv_builder_add(words, *part);
    return g_strv_builder_end(words);
}

static bool parse_hex(const char *word, size_t digits, uint64_t *value)
{
    return strlen(word) == digits &&
           g_ascii_string_to_unsigned(word, 16, 0, UINT64_MAX, value, NULL);
}

static bool parse_entry(Baseline *baseline, const char *line)
{
    g_auto(GStrv) words = split_words(line);
    guint count = g_strv_length(words);
    ModelPair models;
    Entry entry = {.wording = NO_ID, .is_own = baseline->is_in_own};
    baseline->has_format_1 |= !baseline->is_in_section;
    if (count < 3 || !model_parse(words[0], &models.reference) ||
        !model_parse(words[1], &models.target) ||
        !parse_hex(words[count - 1], FINDING_ID_DIGITS, &entry.id))
        return false;
    uint64_t wording = 0;
    if (*words[count - 2] == '~' && parse_hex(words[count - 2] + 1, WORDING_DIGITS, &wording))
        entry.wording = (uint32_t)wording;
    VEC_PUSH(baseline->entries[models.reference][models.target], entry);
    return true;
}

/* Returns what is wrong with the line, or NULL. */
static const char *parse_line(Baseline *baseline, const char *line)
{
    uint64_t version = g_str_has_prefix(line, BASELINE_HEADER)
                           ? g_ascii_strtoull(line + strlen(BASELINE_HEADER), NULL, 10)
                           : 0;
    if (version > BASELINE_VERSION)
        return "a newer picket wrote this baseline; upgrade picket";
    if (*line == '[' && g_str_has_suffix(line, "]")) {
        baseline->is_in_section = true;
        baseline->is_in_own = !baseline->section || g_str_equal(line, baseline->section);
    } else if (*line && *line != '#' && !parse_entry(baseline, line))
        return "this is no line of a baseline: it should start with two models and end with a "
               "finding's id";
    return NULL;
}

Baseline *baseline_parse(const char *name, char *const *lines, const char *section, GError **error)
{
    Baseline *baseline = g_new0(Baseline, 1);
    baseline->section = g_strdup(section);
    baseline->is_in_own = !section || !g_str_has_prefix(section, "[scan");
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

Baseline *baseline_read(const char *path, const char *section, GError **error)
{
    if (!g_file_test(path, G_FILE_TEST_EXISTS)) {
        error_set(error,
                  "%s: there is no such baseline; to make it, give --write-baseline in place of "
                  "--baseline",
                  path);
        return NULL;
    }
    g_auto(GStrv) lines = text_file_read(path, error);
    return lines ? baseline_parse(path, lines, section, error) : NULL;
}

Baseline *baseline_of_report(const Report *report)
{
    Baseline *baseline = g_new0(Baseline, 1);
    VEC_EACH (result, report->results) {
        ModelPair models = result->verdict.models;
        for (uint32_t i = 0; i < result->verdict.findings.count; i++)
            if (result->labels[i].status != STATUS_IGNORED)
                VEC_PUSH(baseline->entries[models.reference][models.target],
                         (Entry){result->labels[i].id, NO_ID, true});
    }
    VEC_EACH (entry, report->scan.entries)
        for (uint32_t i = 0; report_is_scan(report) && i < entry->hazard.needs.count; i++)
            if (entry->needs[i].status != STATUS_IGNORED)
                VEC_PUSH(
                    baseline->entries[report->scan.models.reference][report->scan.models.target],
                    (Entry){entry->needs[i].id, NO_ID, true});
    return sorted(baseline);
}

static const Entry *find_entry(const Baseline *baseline, ModelPair models, FindingId id)
{
    const Entries *entries = &baseline->entries[models.reference][models.target];
    Entry key = {.id = id};
    return entries->count ? bsearch(&key, entries->at, entries->count, sizeof key, compare_ids)
                          : NULL;
}

bool baseline_has_format_1(const Baseline *baseline)
{
    return baseline->has_format_1;
}

bool baseline_has(const Baseline *baseline, ModelPair models, FindingId id)
{
    return find_entry(baseline, models, id) != NULL;
}

static uint32_t listed_wording(const Baseline *baseline, ModelPair models, const Label *label)
{
    const Entry *entry = find_entry(baseline, models, label->id);
    return entry ? entry->wording : NO_ID;
}

/* The twin that `holder`'s id was written for, if that is another one and lacks an id of its own.
 */
static Label *rightful_twin(const Baseline *baseline, ModelPair models, Label *labels,
                            const IdVec *twins, const Label *holder)
{
    uint32_t wording = listed_wording(baseline, models, holder);
    if (wording == NO_ID || wording == holder->wording)
        return NULL;
    VEC_EACH (twin, *twins)
        if (labels[*twin].wording == wording &&
            listed_wording(baseline, models, &labels[*twin]) != wording)
            return &labels[*twin];
    return NULL;
}

/* Each swap settles one twin for good, so this ends. */
static void match_twins(const Baseline *baseline, ModelPair models, Label *labels,
                        const IdVec *twins)
{
    VEC_EACH (twin, *twins) {
        Label *holder = &labels[*twin];
        for (Label *owner; (owner = rightful_twin(baseline, models, labels, twins, holder));) {
            FindingId id = owner->id;
            owner->id = holder->id;
            holder->id = id;
        }
    }
}

static void match_all_twins(const Baseline *baseline, const Verdict *verdict, Label *labels)
{
    uint32_t count = verdict->findings.count;
    g_autofree IdVec *twins = NEW_ZEROED(IdVec, count + 1);
    for (uint32_t i = 0; i < count; i++)
        VEC_PUSH(twins[labels[i].first_twin], i);
    for (uint32_t i = 0; i < count; i++) {
        match_twins(baseline, verdict->models, labels, &twins[i]);
        VEC_FREE(twins[i]);
    }
}

void baseline_match(const Baseline *baseline, const Analysis *analysis, const Verdict *verdict,
                    Label *labels)
{
    match_all_twins(baseline, verdict, labels);
    if (!baseline->has_format_1)
        return;
    Verdict merged;
    g_autofree uint32_t *merged_into = ids_new_unset(verdict->findings.count);
    g_autofree Label *old = identify_merged(analysis, verdict, &merged, merged_into);
    match_all_twins(baseline, &merged, old);
    for (uint32_t i = 0; i < verdict->findings.count; i++)
        labels[i].listed = old[merged_into[i]].id;
    verdict_clear(&merged);
}

bool baseline_accepts(const Baseline *baseline, ModelPair models, const Label *label)
{
    return baseline_has(baseline, models, label->id) ||
           (label->listed && baseline_has(baseline, models, label->listed));
}

uint32_t baseline_count(const Baseline *baseline, ModelPair models)
{
    uint32_t count = 0;
    VEC_EACH (entry, baseline->entries[models.reference][models.target])
        count += entry->is_own;
    return count;
}

void baseline_apply(const Baseline *baseline, Result *result)
{
    ModelPair models = result->verdict.models;
    uint32_t known = 0;
    for (uint32_t i = 0; i < result->verdict.findings.count; i++) {
        Label *label = &result->labels[i];
        if (label->status == STATUS_IGNORED)
            continue;
        label->status = baseline_accepts(baseline, models, label) ? STATUS_KNOWN : STATUS_NEW;
        known += label->status == STATUS_KNOWN &&
                 (i == 0 || !label->listed || label->listed != label[-1].listed);
    }
    uint32_t listed = baseline_count(baseline, models);
    result->has_baseline = true;
    result->gone = listed - MIN(known, listed);
}
