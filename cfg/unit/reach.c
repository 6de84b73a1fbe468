#include "cfg/unit/reach.h"

#include "cfg/input/flags.h"
#include "cfg/program.h"

#include <glib/gstdio.h>
#include <string.h>

enum { LARGEST_FILE = 4 << 20 };

typedef struct {
    Headers *headers;
    GPtrArray *folders; /* the project's */
    const char *key;    /* the same for all searches in the same folders */
} Search;

void header_free(Header *header)
{
    if (!header)
        return;
    g_free(header->path);
    g_bytes_unref(header->text);
    skim_clear(&header->skim);
    g_ptr_array_unref(header->includes);
    g_free(header);
}

Header *header_read(Words *words, const char *path)
{
    GStatBuf status;
    char *text = NULL;
    size_t size = 0;
    if (g_stat(path, &status) != 0 || !S_ISREG(status.st_mode) || status.st_size > LARGEST_FILE ||
        !g_file_get_contents(path, &text, &size, NULL))
        return NULL;
    Header header = {g_strdup(path), g_bytes_new_take(text, size),
                     skim_text(words, text, (uint32_t)size), .includes = g_ptr_array_new()};
    return g_memdup2(&header, sizeof header);
}

/* A file that is reached through a link is left alone, since its own includes may then lie
 * elsewhere. */
static Header *header_at(Headers *headers, const char *folder, const char *name)
{
    g_autofree char *path = g_canonicalize_filename(name, folder);
    Header *header = NULL;
    if (g_hash_table_lookup_extended(headers->by_path, path, NULL, (void **)&header))
        return header;
    g_autofree char *real_path =
        g_file_test(path, G_FILE_TEST_EXISTS) ? path_resolve(NULL, path) : NULL;
    header = g_strcmp0(path, real_path) == 0 ? header_read(&headers->words, path) : NULL;
    g_hash_table_insert(headers->by_path, g_steal_pointer(&path), header);
    return header;
}

static bool add_include(const Search *search, const Header *from, const char *folder,
                        const char *name)
{
    Header *header = header_at(search->headers, folder, name);
    if (header)
        g_ptr_array_add(from->includes, header);
    return header != NULL;
}

/* The order of the system's folders is not known, and a header there may hand over to a namesake.
 * So each of them counts. */
static void find_include(const Search *search, const Header *from, const char *written)
{
    g_autofree char *own_folder = g_path_get_dirname(from->path);
    const char *name = written + 1;
    bool is_found = *written == '"' && add_include(search, from, own_folder, name);
    for (guint i = 0; !is_found && i < search->folders->len; i++)
        is_found = add_include(search, from, search->folders->pdata[i], name);
    const GPtrArray *system = search->headers->system_folders;
    for (guint i = 0; !is_found && system && i < system->len; i++)
        add_include(search, from, system->pdata[i], name);
}

static const GPtrArray *includes_of(const Search *search, Header *header)
{
    if (header->searched == search->key)
        return header->includes;
    header->searched = search->key;
    g_ptr_array_set_size(header->includes, 0);
    for (guint i = 0; i < header->skim.includes->len; i++)
        find_include(search, header, header->skim.includes->pdata[i]);
    return header->includes;
}

static Search search_new(Headers *headers, const CompileCommand *command)
{
    GPtrArray *folders = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GString) key = g_string_new(NULL);
    g_string_printf(key, "%u", headers->system_folders ? headers->system_folders->len : 0);
    for (char **flag = command->flags; *flag; flag++) {
        const char *folder = flag_value(*flag, g_str_has_prefix(*flag, "-I") ? "-I" : "-iquote");
        if (!folder)
            continue;
        char *path = path_resolve(command->directory, folder);
        g_string_append_printf(key, "\n%s", path);
        g_ptr_array_add(folders, path);
    }
    return (Search){headers, folders, g_string_chunk_insert_const(headers->searches, key->str)};
}

static void add_forced_includes(const Header *compiled, const CompileCommand *command)
{
    for (char **flag = command->flags; *flag; flag++) {
        const char *name = flag_value(*flag, INCLUDE_FLAG);
        g_autofree char *path = name ? path_resolve(command->directory, name) : NULL;
        if (path)
            g_ptr_array_add(compiled->skim.includes, g_strconcat("\"", path, NULL));
    }
}

GPtrArray *headers_reach(Headers *headers, Header *compiled, const CompileCommand *command)
{
    if (!headers->by_path) {
        headers->by_path =
            g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)header_free);
        headers->searches = g_string_chunk_new(0);
    }
    Search search = search_new(headers, command);
    GPtrArray *reached = g_ptr_array_new();
    g_autoptr(GHashTable) is_reached = g_hash_table_new(NULL, NULL);
    add_forced_includes(compiled, command);
    g_ptr_array_add(reached, compiled);
    for (guint i = 0; i < reached->len; i++) {
        const GPtrArray *includes = includes_of(&search, reached->pdata[i]);
        for (guint j = 0; j < includes->len; j++) {
            Header *header = includes->pdata[j];
            if (g_hash_table_add(is_reached, header) && !g_str_equal(header->path, compiled->path))
                g_ptr_array_add(reached, header);
        }
    }
    g_ptr_array_unref(search.folders);
    return reached;
}

void headers_add_system_folder(Headers *headers, const char *folder)
{
    if (!headers->system_folders)
        headers->system_folders = g_ptr_array_new_with_free_func(g_free);
    if (!g_ptr_array_find_with_equal_func(headers->system_folders, folder, g_str_equal, NULL))
        g_ptr_array_add(headers->system_folders, g_strdup(folder));
}

bool header_is_system(const Headers *headers, const Header *header)
{
    for (guint i = 0; headers->system_folders && i < headers->system_folders->len; i++) {
        const char *folder = headers->system_folders->pdata[i];
        if (g_str_has_prefix(header->path, folder) && header->path[strlen(folder)] == '/')
            return true;
    }
    return false;
}

void headers_clear(Headers *headers)
{
    g_clear_pointer(&headers->by_path, g_hash_table_unref);
    interner_clear(&headers->words);
    g_clear_pointer(&headers->system_folders, g_ptr_array_unref);
    g_clear_pointer(&headers->searches, g_string_chunk_free);
}
