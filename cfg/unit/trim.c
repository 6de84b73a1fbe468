#include "cfg/unit/trim.h"

#include "base/intmap.h"
#include "cfg/input/flags.h"
#include "cfg/program.h"

#include <glib/gstdio.h>
#include <string.h>

enum { LARGEST_FILE = 4 << 20 };

typedef struct {
    const Header *header;
    const Skimmed *definition;
    uint32_t namesake; /* the one before with this name, or NO_ID */
} Meaning;

typedef struct {
    Headers *headers;
    const CompileCommand *command;
    GPtrArray *reached; /* of Header */
    GHashTable *is_reached;
    VEC(Meaning) meanings;
    IntMap last_meaning; /* by word */
    IntMap used;         /* key_of(word, is_macro) */
    IdVec work;          /* meanings */
    WordId counter;      /* __COUNTER__, whose value a blank body would change */
    bool counts;
} Planner;

static void header_free(void *memory)
{
    Header *header = memory;
    if (!header)
        return;
    g_free(header->path);
    g_bytes_unref(header->text);
    skim_clear(&header->skim);
    g_free(header);
}

static Header *header_read(Words *words, const char *path)
{
    GStatBuf status;
    char *text = NULL;
    size_t size = 0;
    if (g_stat(path, &status) != 0 || !S_ISREG(status.st_mode) || status.st_size > LARGEST_FILE ||
        !g_file_get_contents(path, &text, &size, NULL))
        return NULL;
    Header header = {g_strdup(path), g_bytes_new_take(text, size),
                     skim_text(words, text, (uint32_t)size), false};
    return g_memdup2(&header, sizeof header);
}

/* A file that is reached through a link is left alone, since its own includes may then lie
 * elsewhere. */
static Header *header_at(const Planner *p, const char *folder, const char *name)
{
    g_autofree char *path = g_canonicalize_filename(name, folder);
    Header *header = NULL;
    if (g_hash_table_lookup_extended(p->headers->by_path, path, NULL, (void **)&header))
        return header;
    g_autofree char *real_path = path_resolve(NULL, path);
    header = g_str_equal(path, real_path) ? header_read(&p->headers->words, path) : NULL;
    g_hash_table_insert(p->headers->by_path, g_steal_pointer(&path), header);
    return header;
}

/* The folders of the project's headers. The first is left for that of the including file. */
static GPtrArray *search_folders(const CompileCommand *command)
{
    GPtrArray *folders = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(folders, NULL);
    for (char **flag = command->flags; *flag; flag++) {
        const char *folder = flag_value(*flag, g_str_has_prefix(*flag, "-I") ? "-I" : "-iquote");
        if (folder)
            g_ptr_array_add(folders, path_resolve(command->directory, folder));
    }
    return folders;
}

static void reach_includes(Planner *p, const Header *from, GPtrArray *folders)
{
    g_free(folders->pdata[0]);
    folders->pdata[0] = g_path_get_dirname(from->path);
    for (guint i = 0; i < from->skim.includes->len; i++) {
        const char *name = from->skim.includes->pdata[i];
        Header *header = NULL;
        for (guint folder = *name != '"'; !header && folder < folders->len; folder++)
            header = header_at(p, folders->pdata[folder], name + 1);
        if (header && !g_str_equal(header->path, ((Header *)p->reached->pdata[0])->path) &&
            g_hash_table_add(p->is_reached, header))
            g_ptr_array_add(p->reached, header);
    }
}

static void index_meanings(Planner *p, const Header *header)
{
    VEC_EACH (definition, header->skim.definitions) {
        uint32_t *last =
            intmap_slot(&p->last_meaning, key_of(definition->name, definition->is_macro));
        *last = VEC_PUSH(p->meanings, (Meaning){header, definition, *last});
    }
}

static void use(Planner *p, WordId word, bool is_macro)
{
    uint32_t id = intmap_get(&p->last_meaning, key_of(word, is_macro));
    p->counts |= word == p->counter;
    if (id == NO_ID || !intmap_add(&p->used, key_of(word, is_macro)))
        return;
    for (; id != NO_ID; id = p->meanings.at[id].namesake)
        VEC_PUSH(p->work, id);
}

static void use_words(Planner *p, const IdVec *words, Slice part)
{
    for (uint32_t i = part.first; i < part.first + part.count; i++) {
        use(p, words->at[i], false);
        use(p, words->at[i], true);
    }
}

/* Outside braces a function's name is only declared, unless the file is the compiled one. */
static void use_file(Planner *p, const Skim *skim, bool is_whole, bool is_compiled)
{
    use_words(p, &skim->inner_words, (Slice){0, skim->inner_words.count});
    use_words(p, &skim->outer_words, (Slice){0, is_compiled ? skim->outer_words.count : 0});
    VEC_EACH (word, skim->outer_words)
        use(p, *word, true);
    VEC_EACH (definition, skim->definitions)
        if (is_whole && !definition->is_macro)
            use(p, definition->name, false);
}

static Trim list_unused(const Planner *p)
{
    Trim trim = {0};
    for (guint i = 1; i < p->reached->len; i++) {
        Trimmed trimmed = {.header = p->reached->pdata[i]};
        const Skim *skim = &trimmed.header->skim;
        VEC_EACH (definition, skim->definitions)
            if (!p->counts && !definition->is_macro &&
                intmap_get(&p->used, key_of(definition->name, false)) == NO_ID)
                VEC_PUSH(trimmed.blank, (uint32_t)(definition - skim->definitions.at));
        if (skim->blanked)
            VEC_PUSH(trim.headers, trimmed);
    }
    return trim;
}

static Trim plan(Planner *p, bool promises)
{
    g_autoptr(GPtrArray) folders = search_folders(p->command);
    for (guint i = 0; i < p->reached->len; i++) {
        reach_includes(p, p->reached->pdata[i], folders);
        index_meanings(p, p->reached->pdata[i]);
    }
    for (guint i = 0; i < p->reached->len; i++) {
        Header *header = p->reached->pdata[i];
        use_file(p, &header->skim, i == 0 || (promises && !header->is_promised), i == 0);
        header->is_promised = true;
    }
    while (p->work.count > 0) {
        Meaning meaning = p->meanings.at[VEC_POP(p->work)];
        use_words(p, &meaning.header->skim.words, meaning.definition->words);
    }
    return list_unused(p);
}

Trim trim_plan(Headers *headers, const CompileCommand *command, bool promises)
{
    if (!headers->by_path)
        headers->by_path = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, header_free);
    g_autofree char *path = path_resolve(command->directory, command->file);
    Header *compiled = header_read(&headers->words, path);
    if (!compiled)
        return (Trim){0};
    g_autoptr(GPtrArray) reached = g_ptr_array_new();
    g_autoptr(GHashTable) is_reached = g_hash_table_new(NULL, NULL);
    Planner p = {headers, command, reached, .is_reached = is_reached,
                 .counter = word_id(&headers->words, "__COUNTER__")};
    g_ptr_array_add(reached, compiled);
    Trim trim = plan(&p, promises);
    header_free(compiled);
    VEC_FREE(p.meanings);
    VEC_FREE(p.work);
    intmap_clear(&p.last_meaning);
    intmap_clear(&p.used);
    return trim;
}

void trim_undo(Trim *trim)
{
    VEC_EACH (trimmed, trim->headers)
        VEC_FREE(trimmed->blank);
    trim->was_wrong = false;
}

void trim_clear(Trim *trim)
{
    trim_undo(trim);
    VEC_FREE(trim->headers);
}

void headers_clear(Headers *headers)
{
    g_clear_pointer(&headers->by_path, g_hash_table_unref);
    g_clear_pointer(&headers->words.ids, g_hash_table_unref);
}

void trim_add_texts(const Trim *trim, GHashTable *texts)
{
    VEC_EACH (trimmed, trim->headers) {
        if (trimmed->blank.count == 0)
            continue;
        const Header *header = trimmed->header;
        size_t size = g_bytes_get_size(header->text);
        char *text = g_memdup2(g_bytes_get_data(header->text, NULL), size);
        VEC_EACH (index, trimmed->blank) {
            const Skimmed *body = &header->skim.definitions.at[*index];
            memcpy(text + body->begin, header->skim.blanked + body->begin, body->end - body->begin);
        }
        g_hash_table_insert(texts, g_strdup(header->path), g_bytes_new_take(text, size));
    }
}

bool trimmed_overlaps(const Trimmed *trimmed, uint32_t begin, uint32_t end)
{
    VEC_EACH (index, trimmed->blank) {
        const Skimmed *body = &trimmed->header->skim.definitions.at[*index];
        if (body->begin <= end && begin <= body->end)
            return true;
    }
    return false;
}
