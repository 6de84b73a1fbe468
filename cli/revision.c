#include "cli/revision.h"

#include "report/patch/diff.h"
#include "report/patch/replace.h"
#include "report/paths.h"
#include "report/rewrite/rewrite.h"
#include "report/store/store.h"
#include "report/story.h"

#include <string.h>
#include <unistd.h>

typedef VEC(Replacement) Replacements;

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

static int compare_paths(const void *left, const void *right)
{
    return strcmp(((const Replacement *)left)->path, ((const Replacement *)right)->path);
}

static Replacements list_changes(const Revision *revision)
{
    Replacements changes = {0};
    VEC_EACH (file, revision->original.program->files) {
        GBytes *after = g_hash_table_lookup(revision->request.overlays, file->real_path);
        if (after && !g_bytes_equal(after, file->text))
            VEC_PUSH(changes, (Replacement){file->real_path, file->text, after});
    }
    VEC_SORT(changes, compare_paths);
    return changes;
}

/* Neither git nor patch follows a link or goes up a folder. So paths are real ones, from the
 * nearest folder at or above this one that holds them all. */
static char *patch_folder(const Replacements *changes, const char *here)
{
    char *folder = g_strdup(here);
    VEC_EACH (change, *changes)
        while (!path_below(folder, change->path)) {
            g_autofree char *child = folder;
            folder = g_path_get_dirname(child);
        }
    return folder;
}

static void show_patch(GString *patch)
{
    Terminal terminal = terminal_for(stdout);
    g_string_replace(patch, "\r\n", "\n", 0);
    g_auto(GStrv) lines = g_strsplit(patch->str, "\n", -1);
    for (char **line = lines; *line && line[1]; line++) {
        static const Ink inks[256] = {['+'] = INK_GOOD, ['-'] = INK_BAD, ['@'] = INK_NOTE};
        terminal_line(&terminal, inks[(unsigned char)**line], "%s", *line);
    }
}

static bool print_patch(const Replacements *changes, GError **error)
{
    g_autofree char *here = path_current();
    g_autofree char *folder = patch_folder(changes, here);
    g_autoptr(GString) patch = g_string_new(NULL);
    VEC_EACH (change, *changes)
        diff_append(patch, path_below(folder, change->path), change->before, change->after);
    if (isatty(STDOUT_FILENO))
        show_patch(patch);
    else
        fwrite(patch->str, 1, patch->len, stdout);
    if (!output_flush(error))
        return false;
    Terminal terminal = terminal_for(stderr);
    if (!g_str_equal(folder, here))
        terminal_line(&terminal, INK_PLAIN, "note: apply this patch in %s", folder);
    return true;
}

/* The files are written by now, so this is no failure of the command. */
static void mark_applied(const Report *report, const char *db)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(Store) store = store_open(db, false, &error);
    if (!store || !store_mark_applied(store, report->run, &error))
        print_warning("the stored run still calls its fences proposed: %s", error->message);
}

bool revision_deliver(Revision *revision, Report *report, GError **error)
{
    const Options *options = revision->options;
    report_finish(report, &revision->original, options);
    if (!report_store(report, options, error))
        return false;
    bool is_in_place = options_have(options, FLAG_IN_PLACE);
    Replacements changes = list_changes(revision);
    bool ok = is_in_place ? files_replace(changes.at, changes.count, error)
                          : print_patch(&changes, error);
    report->is_applied = ok && is_in_place && changes.count > 0;
    if (report->is_applied && report->run)
        mark_applied(report, options->db);
    VEC_FREE(changes);
    return ok;
}

static void append_count(GString *text, RepairKind kind, MemoryOrder order, uint32_t count)
{
    g_string_append_printf(text, "%s%u ", text->len ? ", " : "", count);
    if (kind == REPAIR_INSERT_FENCE)
        g_string_append_printf(text, "%s fence%s", order_name(order), plural(count));
    else if (kind == REPAIR_SET_ORDER)
        g_string_append_printf(text, "access%s made %s", count == 1 ? "" : "es", order_name(order));
    else if (order == ORDER_RELAXED)
        g_string_append_printf(text, "fence%s replaced by a compiler barrier", plural(count));
    else
        g_string_append_printf(text, "fence%s weakened to %s", plural(count), order_name(order));
}

char *revision_summary(const Revision *revision, const Report *report)
{
    uint32_t counts[REPAIR_WEAKEN_FENCE + 1][ORDER_POSSIBLE + 1] = {0};
    VEC_EACH (edit, report->edits)
        counts[edit->kind][edit->order]++;
    GString *text = g_string_new(NULL);
    for (RepairKind kind = REPAIR_INSERT_FENCE; kind <= REPAIR_WEAKEN_FENCE; kind++)
        for (MemoryOrder order = ORDER_RELAXED; order <= ORDER_POSSIBLE; order++)
            if (counts[kind][order] > 0)
                append_count(text, kind, order, counts[kind][order]);
    guint files = g_hash_table_size(revision->request.overlays);
    g_string_append_printf(text, " in %u file%s", files, plural(files));
    return g_string_free(text, FALSE);
}
