#include "cli/revision.h"

#include "report/patch/diff.h"
#include "report/rewrite/rewrite.h"

static void origins_free(void *origins)
{
    g_free(((IdVec *)origins)->at);
    g_free(origins);
}

bool revision_begin(Revision *revision, const Options *options, GError **error)
{
    *revision = (Revision){.options = options, .request = options->parse};
    revision->request.record_sites = true;
    revision->request.overlays =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_bytes_unref);
    revision->origins = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, origins_free);
    return session_parse(&revision->original, &revision->request, error);
}

void revision_clear(Revision *revision)
{
    session_clear(&revision->rewritten);
    session_clear(&revision->original);
    g_clear_pointer(&revision->request.overlays, g_hash_table_unref);
    g_clear_pointer(&revision->origins, g_hash_table_unref);
}

Session *revision_current(Revision *revision)
{
    return revision->rewritten.program ? &revision->rewritten : &revision->original;
}

/* NO_ID if the original program lacks that file. */
static FileId original_file(const Revision *revision, const char *real_path)
{
    const Program *program = revision->original.program;
    VEC_EACH (file, program->files)
        if (g_str_equal(file->real_path, real_path))
            return (FileId)(file - program->files.at);
    return NO_ID;
}

uint32_t revision_original_line(Revision *revision, Position position)
{
    if (position.line == 0)
        return 0;
    const char *path = revision_current(revision)->program->files.at[position.file].real_path;
    GBytes *after = g_hash_table_lookup(revision->request.overlays, path);
    if (!after)
        return position.line;
    IdVec *origins = g_hash_table_lookup(revision->origins, path);
    if (!origins) {
        origins = g_new(IdVec, 1);
        *origins = diff_origins(
            revision->original.program->files.at[original_file(revision, path)].text, after);
        g_hash_table_insert(revision->origins, g_strdup(path), origins);
    }
    return position.line < origins->count ? origins->at[position.line] : position.line;
}

/* The column stays that of the current text. */
static Position original_position(Revision *revision, Position position)
{
    if (position.line == 0)
        return position;
    const char *path = revision_current(revision)->program->files.at[position.file].real_path;
    return (Position){original_file(revision, path), revision_original_line(revision, position),
                      position.column};
}

/* What a finding keeps through a rewrite. `first` and `second` are in the original text. */
static char *finding_key(const Analysis *analysis, const Finding *finding, Position first,
                         Position second)
{
    return g_strdup_printf("%d %u:%u %u:%u %s %s", finding->kind, first.file, first.line,
                           second.file, second.line,
                           analysis->endpoints.at[finding->first].variable,
                           analysis->endpoints.at[finding->second].variable);
}

/* For each finding of a later plan, its index in the first verdict. That is NO_ID for one that
 * --max-pairs left out then, or that a fence has brought on since. */
static uint32_t *trace_findings(Revision *revision, const Verdict *later, const Verdict *first)
{
    g_autoptr(GHashTable) listed = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    const Analysis *then = revision->original.analysis;
    VEC_EACH (finding, first->findings)
        g_hash_table_insert(listed,
                            finding_key(then, finding, then->endpoints.at[finding->first].position,
                                        then->endpoints.at[finding->second].position),
                            finding);
    const Analysis *now = revision->rewritten.analysis;
    uint32_t *indices = ids_new_unset(later->findings.count);
    VEC_EACH (finding, later->findings) {
        g_autofree char *key = finding_key(
            now, finding, original_position(revision, now->endpoints.at[finding->first].position),
            original_position(revision, now->endpoints.at[finding->second].position));
        const Finding *same = g_hash_table_lookup(listed, key);
        if (same)
            indices[finding - later->findings.at] = (uint32_t)(same - first->findings.at);
    }
    return indices;
}

static void record_edits(Revision *revision, const Plan *plan, Report *report)
{
    const Program *program = revision_current(revision)->program;
    bool is_first = program == revision->original.program;
    g_autofree uint32_t *traced =
        is_first || report->results.count == 0
            ? NULL
            : trace_findings(revision, &plan->verdict, &report->results.at[0].verdict);
    VEC_EACH (repair, plan->repairs) {
        Position position = program->sites.at[repair->site].position;
        Edit edit = {
            .kind = repair->kind,
            .position = is_first ? position : original_position(revision, position),
            .order = repair->order,
            .before = report_intern(report, repair->before),
            .after = report_intern(report, repair->after),
        };
        VEC_EACH (finding, repair->findings)
            if (!traced || traced[*finding] != NO_ID)
                VEC_PUSH(edit.findings, traced ? traced[*finding] : *finding);
        ids_sort_unique(&edit.findings);
        VEC_PUSH(report->edits, edit);
    }
}

static bool take_texts(Revision *revision, GHashTable *texts, GError **error)
{
    GHashTableIter each;
    void *path = NULL;
    void *text = NULL;
    g_hash_table_iter_init(&each, texts);
    while (g_hash_table_iter_next(&each, &path, &text)) {
        FileId file = original_file(revision, path);
        if (file == NO_ID || !revision->original.program->files.at[file].text)
            return error_set(error, "%s: the program has changed since picket read it",
                             (const char *)path);
        g_hash_table_replace(revision->request.overlays, g_strdup(path), g_bytes_ref(text));
    }
    g_hash_table_remove_all(revision->origins);
    return true;
}

bool revision_apply(Revision *revision, const Plan *plan, Report *report, GError **error)
{
    record_edits(revision, plan, report);
    g_autoptr(GHashTable) texts =
        rewrite_sources(revision_current(revision)->program, plan->repairs.at, plan->repairs.count,
                        revision->options->fences, error);
    if (!texts || !take_texts(revision, texts, error))
        return false;
    session_clear(&revision->rewritten);
    if (session_parse(&revision->rewritten, &revision->request, error))
        return true;
    g_prefix_error(error, "nothing was written, because after the rewrite ");
    return false;
}
