#include "cli/deliver.h"

#include "cli/output.h"
#include "cli/record.h"
#include "report/patch/diff.h"
#include "report/patch/replace.h"
#include "report/paths.h"
#include "report/store/store.h"

#include <string.h>
#include <unistd.h>

typedef VEC(Replacement) Replacements;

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

static Ink patch_ink(const char *line)
{
    static const Ink inks[UCHAR_MAX + 1] = {['+'] = INK_GOOD, ['-'] = INK_BAD, ['@'] = INK_NOTE};
    return inks[(unsigned char)*line];
}

static bool print_patch(const Replacements *changes, GError **error)
{
    g_autofree char *here = path_current();
    g_autofree char *folder = patch_folder(changes, here);
    g_autoptr(GString) patch = g_string_new(NULL);
    VEC_EACH (change, *changes)
        diff_append(patch, path_below(folder, change->path), change->before, change->after);
    Terminal out = terminal_for(stdout);
    if (isatty(STDOUT_FILENO))
        terminal_lines(&out, patch->str, patch_ink);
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
    g_autoptr(Store) store = store_open(db, STORE_CHANGE, &error);
    if (!store || !store_mark_applied(store, report->run, &error))
        output_warning("the stored run still calls its fences proposed: %s", error->message);
}

bool deliver(const Revision *revision, Report *report, GError **error)
{
    const Options *options = revision->options;
    session_vet_names(&revision->original, options);
    if (!report->scan.has_run)
        record_finish(report, &revision->original, options);
    if (!record_store(report, options, error))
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
