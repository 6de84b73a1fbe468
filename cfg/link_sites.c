/* Merges the sites of all fragments, one for each place in the text. A site in macro text stays
 * only if every expansion of that text has it; see cfg/sites/finder.h. */
#include "cfg/fragment.h"

#include <string.h>

typedef struct {
    Site site;
    uint32_t uses;
    bool is_needed, is_in_macro;
    SiteId id;
} Merged;

typedef struct {
    Program *program;
    GHashTable *merged;     /* set of Merged, by their sites */
    GHashTable *expansions; /* file and offset -> how often that text is expanded */
    IdVec *line_starts;     /* by file; empty until needed */
} SiteLinker;

static unsigned hash_site(const void *key)
{
    const Site *site = key;
    return (site->text.begin * 31 + site->position.file) * 31 + site->form;
}

static gboolean equal_sites(const void *left, const void *right)
{
    const Site *a = left, *b = right;
    return a->position.file == b->position.file && a->form == b->form &&
           !memcmp(&a->text, &b->text, sizeof a->text) &&
           !memcmp(&a->second, &b->second, sizeof a->second);
}

static void *offset_key(FileId file, uint32_t offset)
{
    return GSIZE_TO_POINTER((size_t)((uint64_t)file << 32 | offset));
}

static uint32_t expansions_at(const SiteLinker *linker, FileId file, uint32_t offset)
{
    return GPOINTER_TO_UINT(g_hash_table_lookup(linker->expansions, offset_key(file, offset)));
}

static void gather(SiteLinker *linker, const Fragment *fragment, const uint32_t *files)
{
    VEC_EACH (at, fragment->expansions)
        g_hash_table_insert(
            linker->expansions, offset_key(files[at->file], at->offset),
            GUINT_TO_POINTER(expansions_at(linker, files[at->file], at->offset) + 1));
    for (SiteId id = 0; id < fragment->program->sites.count; id++) {
        Site *site = &fragment->program->sites.at[id];
        site->position.file = files[site->position.file];
        Merged *merged = g_hash_table_lookup(linker->merged, site);
        if (!merged) {
            merged = g_new(Merged, 1);
            *merged = (Merged){.site = *site, .id = NO_ID};
            g_hash_table_add(linker->merged, merged);
        }
        merged->uses++;
        merged->is_needed |= fragment->site_uses.at[id].is_needed;
        merged->is_in_macro |= fragment->site_uses.at[id].is_in_macro;
        merged->site.sees_stdatomic &= site->sees_stdatomic;
        merged->site.needs_conversion |= site->needs_conversion;
        if (g_strcmp0(merged->site.type, site->type) != 0)
            merged->site.type = NULL;
    }
}

static void locate(SiteLinker *linker, Site *site)
{
    IdVec *starts = &linker->line_starts[site->position.file];
    if (starts->count == 0) {
        size_t size;
        const char *text =
            g_bytes_get_data(linker->program->files.at[site->position.file].text, &size);
        VEC_PUSH(*starts, 0);
        for (uint32_t i = 0; i < size; i++)
            if (text[i] == '\n' || (text[i] == '\r' && (i + 1 == size || text[i + 1] != '\n')))
                VEC_PUSH(*starts, i + 1);
    }
    bool is_after = site->form == SITE_AFTER_BODY || site->form == SITE_AFTER_VALUE;
    uint32_t offset = is_after ? site->text.end : site->text.begin;
    uint32_t low = 0;
    for (uint32_t high = starts->count; high - low > 1;) {
        uint32_t middle = low + (high - low) / 2;
        if (starts->at[middle] <= offset)
            low = middle;
        else
            high = middle;
    }
    site->position.line = low + 1;
    site->position.column = offset - starts->at[low] + 1;
}

static SiteId linked_id(SiteLinker *linker, const Site *site)
{
    Merged *merged = g_hash_table_lookup(linker->merged, site);
    bool is_everywhere =
        !merged->is_in_macro ||
        merged->uses == expansions_at(linker, site->position.file, site->text.begin);
    if (merged->id == NO_ID && merged->is_needed && is_everywhere) {
        Site linked = merged->site;
        linked.type = program_intern(linker->program, linked.type);
        locate(linker, &linked);
        merged->id = VEC_PUSH(linker->program->sites, linked);
    }
    return merged->id;
}

void fragments_link_sites(Program *program, Fragment *fragments, uint32_t count)
{
    g_autoptr(GHashTable) merged = g_hash_table_new_full(hash_site, equal_sites, g_free, NULL);
    g_autoptr(GHashTable) expansions = g_hash_table_new(NULL, NULL);
    g_autofree IdVec *line_starts = g_new0(IdVec, program->files.count + 1);
    SiteLinker linker = {program, merged, expansions, line_starts};
    for (Fragment *fragment = fragments; fragment < fragments + count; fragment++)
        if (fragment->program)
            gather(&linker, fragment, fragment->linked_files);
    for (Fragment *fragment = fragments; fragment < fragments + count; fragment++) {
        uint32_t sites = fragment->program ? fragment->program->sites.count : 0;
        fragment->linked_sites = ids_new_unset(sites);
        for (SiteId id = 0; id < sites; id++)
            fragment->linked_sites[id] = linked_id(&linker, &fragment->program->sites.at[id]);
    }
    for (FileId file = 0; file < program->files.count; file++)
        VEC_FREE(line_starts[file]);
}
