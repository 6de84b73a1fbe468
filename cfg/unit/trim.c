#include "cfg/unit/trim.h"

#include <string.h>

static void restore_declarations(Trim *trim)
{
    trim->preamble = NULL;
    VEC_EACH (trimmed, trim->headers)
        VEC_FREE(trimmed->prototypes);
    g_clear_pointer(&trim->poison, g_free);
}

static void trim_undo(Trim *trim)
{
    restore_declarations(trim);
    VEC_EACH (trimmed, trim->headers)
        VEC_FREE(trimmed->blank);
    trim->was_wrong = false;
}

void trim_promise_all(Trim *trim)
{
    trim_undo(trim);
    VEC_EACH (trimmed, trim->headers)
        trimmed->is_promised = true;
}

static bool trimmed_has_blanks(const Trimmed *trimmed)
{
    return trimmed->blank.count > 0 || trimmed->prototypes.count > 0;
}

bool trim_has_blanks(const Trim *trim)
{
    VEC_EACH (trimmed, trim->headers)
        if (trimmed_has_blanks(trimmed))
            return true;
    return false;
}

bool trim_relent(Trim *trim)
{
    bool has_short_cuts = trim->preamble || trim_has_blanks(trim);
    if (trim_may_break(trim) && !trim->was_wrong)
        restore_declarations(trim);
    else
        trim_undo(trim);
    return has_short_cuts;
}

/* Clang may not have been given those. */
static bool has_whole_definitions(const Header *header)
{
    VEC_EACH (prototype, header->skim.prototypes)
        if (prototype->type.count > 0)
            return true;
    return false;
}

/* A header in a folder that the plan did not know of is no stray: later plans will find it. */
static void teach_whereabouts(const Trim *trim, Headers *headers)
{
    GHashTableIter iterator;
    g_hash_table_iter_init(&iterator, trim->system_folders);
    for (void *folder; g_hash_table_iter_next(&iterator, &folder, NULL);)
        headers_add_system_folder(headers, folder);
    if (headers_count_system_folders(headers) > trim->known_folders)
        return;
    g_hash_table_iter_init(&iterator, trim->strays);
    for (void *path; g_hash_table_iter_next(&iterator, &path, NULL);)
        headers_add_stray(headers, path);
}

void trim_teach(const Trim *trim, Headers *headers)
{
    if (trim->strays)
        teach_whereabouts(trim, headers);
    VEC_EACH (trimmed, trim->headers) {
        trimmed->header->was_included |= trimmed->is_included && !trim->is_cut_short;
        trimmed->header->had_errors |= trimmed->has_errors;
        trimmed->has_functions |= trimmed->is_included && has_whole_definitions(trimmed->header) &&
                                  !headers_is_system(headers, trimmed->name);
    }
}

void trim_clear(Trim *trim)
{
    trim_undo(trim);
    VEC_FREE(trim->headers);
    g_clear_pointer(&trim->strays, g_hash_table_unref);
    g_clear_pointer(&trim->system_folders, g_hash_table_unref);
}

static GBytes *text_of(const Trimmed *trimmed)
{
    const Header *header = trimmed->header;
    if (!trimmed_has_blanks(trimmed))
        return g_bytes_ref(header->text);
    size_t size = g_bytes_get_size(header->text);
    char *text = g_memdup2(g_bytes_get_data(header->text, NULL), size);
    VEC_EACH (index, trimmed->blank) {
        const Skimmed *body = &header->skim.definitions.at[*index];
        memcpy(text + body->begin, header->skim.blanked + body->begin, body->end - body->begin);
    }
    VEC_EACH (index, trimmed->prototypes) {
        const Prototype *rest = &header->skim.prototypes.at[*index];
        memcpy(text + rest->begin, header->skim.blanked + rest->begin, rest->end - rest->begin);
    }
    return g_bytes_new_take(text, size);
}

void trim_add_texts(const Trim *trim, GHashTable *texts)
{
    VEC_EACH (trimmed, trim->headers)
        if (trimmed->is_given && !g_hash_table_contains(texts, trimmed->name))
            g_hash_table_insert(texts, g_strdup(trimmed->name), text_of(trimmed));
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
