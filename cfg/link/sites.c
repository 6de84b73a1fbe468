/* Merges the sites of all fragments, one for each place in the text. A site in macro text stays
 * only if every expansion of that text has it; see cfg/sites/finder.h. */
#include "base/intmap.h"
#include "cfg/link/link.h"
#include "cfg/text/outline.h"

#include <string.h>

typedef struct {
    Site site;
    uint32_t uses;
    bool is_needed, is_in_macro;
    bool has_several_orders; /* macros give the text another value in some file */
    SiteId id;
} Merged;

typedef struct {
    Program *program;
    GHashTable *merged; /* set of Merged, by their sites */
    IntMap expansions;  /* file and offset -> how often that text is expanded */
    Outline *outlines;  /* by file; read when needed */
} SiteLinker;

static unsigned hash_site(const void *key)
{
    const Site *site = key;
    uint64_t text = hash_mix(key_of(site->text.begin, site->text.end));
    return (unsigned)hash_mix(text ^ key_of(site->position.file, site->form));
}

static gboolean equal_sites(const void *left, const void *right)
{
    const Site *a = left, *b = right;
    return a->position.file == b->position.file && a->form == b->form &&
           !memcmp(&a->text, &b->text, sizeof a->text) &&
           !memcmp(&a->second, &b->second, sizeof a->second);
}

static void gather(SiteLinker *linker, const Fragment *fragment)
{
    const FileId *files = fragment->linked_files;
    VEC_EACH (at, fragment->expansions) {
        uint32_t *count = intmap_slot(&linker->expansions, key_of(files[at->file], at->offset));
        *count = *count == NO_ID ? 1 : *count + 1;
    }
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
        merged->has_several_orders |=
            merged->site.order != site->order || merged->site.failure_order != site->failure_order;
        merged->site.sees_stdatomic &= site->sees_stdatomic;
        merged->site.needs_conversion |= site->needs_conversion;
        if (g_strcmp0(merged->site.type, site->type) != 0)
            merged->site.type = NULL;
    }
}

static void locate(SiteLinker *linker, Site *site)
{
    FileId file = site->position.file;
    Outline *outline = &linker->outlines[file];
    if (outline->line_starts.count == 0) {
        size_t size;
        const char *text = g_bytes_get_data(linker->program->files.at[file].text, &size);
        *outline = outline_read(text, (uint32_t)size);
    }
    bool is_after = site->form == SITE_AFTER_BODY || site->form == SITE_AFTER_VALUE;
    uint32_t offset = is_after ? site->text.end : site->text.begin;
    site->position = outline_position(outline, file, offset);
    site->conditionals = outline_conditionals(outline, offset);
}

static SiteId linked_id(SiteLinker *linker, const Site *site)
{
    Merged *merged = g_hash_table_lookup(linker->merged, site);
    bool is_everywhere = !merged->is_in_macro ||
                         merged->uses == intmap_get(&linker->expansions,
                                                    key_of(site->position.file, site->text.begin));
    if (merged->id == NO_ID && merged->is_needed && is_everywhere && !merged->has_several_orders) {
        Site linked = merged->site;
        linked.type = program_intern(linker->program, linked.type);
        locate(linker, &linked);
        merged->id = VEC_PUSH(linker->program->sites, linked);
    }
    return merged->id;
}

void link_sites(Program *program, Fragments *fragments)
{
    g_autoptr(GHashTable) merged = g_hash_table_new_full(hash_site, equal_sites, g_free, NULL);
    g_autofree Outline *outlines = NEW_ZEROED(Outline, program->files.count + 1);
    SiteLinker linker = {.program = program, .merged = merged, .outlines = outlines};
    VEC_EACH (fragment, *fragments)
        gather(&linker, fragment);
    VEC_EACH (fragment, *fragments) {
        uint32_t sites = fragment->program->sites.count;
        fragment->linked_sites = ids_new_unset(sites);
        for (SiteId id = 0; id < sites; id++)
            fragment->linked_sites[id] = linked_id(&linker, &fragment->program->sites.at[id]);
    }
    for (FileId file = 0; file < program->files.count; file++)
        outline_clear(&outlines[file]);
    intmap_clear(&linker.expansions);
}
