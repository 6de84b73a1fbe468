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

static void record_edits(Revision *revision, const Plan *plan, Report *report)
{
    const Program *program = revision_current(revision)->program;
    bool is_first = program == revision->original.program;
    VEC_EACH (repair, plan->repairs) {
        Edit edit = {
            .kind = repair->kind,
            .position = program->sites.at[repair->site].position,
            .order = repair->order,
            .before = report_intern(report, repair->before),
            .after = report_intern(report, repair->after),
        };
        if (is_first) {
            VEC_EACH (finding, repair->findings)
                VEC_PUSH(edit.findings, *finding);
        } else {
            /* Its findings are none of those that the report lists. */
            edit.position.line = revision_original_line(revision, edit.position);
            edit.position.file =
                original_file(revision, program->files.at[edit.position.file].real_path);
        }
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
    g_autoptr(GHashTable) texts = rewrite_sources(revision_current(revision)->program,
                                                  plan->repairs.at, plan->repairs.count, error);
    if (!texts || !take_texts(revision, texts, error))
        return false;
    session_clear(&revision->rewritten);
    if (session_parse(&revision->rewritten, &revision->request, error))
        return true;
    g_prefix_error(error, "nothing was written, because after the rewrite ");
    return false;
}
