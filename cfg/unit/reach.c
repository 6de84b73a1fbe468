#include "cfg/unit/reach.h"

#include "cfg/input/flags.h"

#include <glib/gstdio.h>
#include <string.h>

enum { LARGEST_FILE = 4 << 20 };

/* One name of a header. What it includes depends on that, since the name may be a link. */
typedef struct {
    char *name;
    Header *header;
    GPtrArray *includes;  /* of Route */
    const char *searched; /* the key of the search that found those */
} Route;

typedef struct {
    Headers *headers;
    const char *directory;              /* that names are relative to; may be NULL */
    GPtrArray *quote_folders, *folders; /* of -iquote and -I, as the flags spell them */
    const char *key;                    /* the same for all searches in the same folders */
} Search;

static void header_free(void *memory)
{
    Header *header = memory;
    if (!header)
        return;
    g_free(header->identity);
    g_bytes_unref(header->text);
    skim_clear(&header->skim);
    g_free(header);
}

/* NULL if it is no plain file of a usual size. */
static char *identity_of(const char *path)
{
    GStatBuf status;
    if (g_stat(path, &status) != 0 || !S_ISREG(status.st_mode) || status.st_size > LARGEST_FILE)
        return NULL;
    return g_strdup_printf("%ju %ju", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino);
}

static Header *header_read(Words *words, const char *path, const char *identity)
{
    char *text = NULL;
    size_t size = 0;
    if (!identity || !g_file_get_contents(path, &text, &size, NULL))
        return NULL;
    Header header = {g_strdup(identity), g_bytes_new_take(text, size),
                     .skim = skim_text(words, text, (uint32_t)size)};
    return g_memdup2(&header, sizeof header);
}

static Header *header_at(Headers *headers, const char *path)
{
    g_autofree char *identity = identity_of(path);
    Header *header = NULL;
    if (!identity ||
        g_hash_table_lookup_extended(headers->by_identity, identity, NULL, (void **)&header))
        return header;
    header = header_read(&headers->words, path, identity);
    g_hash_table_insert(headers->by_identity, g_steal_pointer(&identity), header);
    return header;
}

static Route *route_new(const char *name, Header *header)
{
    Route route = {g_strdup(name), header, .includes = g_ptr_array_new()};
    return g_memdup2(&route, sizeof route);
}

static void route_free(void *memory)
{
    Route *route = memory;
    if (!route)
        return;
    g_free(route->name);
    g_ptr_array_unref(route->includes);
    g_free(route);
}

/* Leaves `.` and `..` in place, as Clang does. `folder` may be NULL. */
static char *join(const char *folder, const char *name)
{
    return folder && !g_path_is_absolute(name) ? g_build_filename(folder, name, NULL)
                                               : g_strdup(name);
}

/* NULL if there is no such header. */
static Route *route_to(Headers *headers, const char *directory, const char *name)
{
    g_autofree char *key =
        g_strconcat(name, "\n", g_path_is_absolute(name) ? NULL : directory, NULL);
    Route *route = NULL;
    if (g_hash_table_lookup_extended(headers->routes, key, NULL, (void **)&route))
        return route;
    g_autofree char *path = join(directory, name);
    Header *header = header_at(headers, path);
    route = header ? route_new(name, header) : NULL;
    g_hash_table_insert(headers->routes, g_steal_pointer(&key), route);
    return route;
}

static bool add_include(const Search *search, const Route *from, const char *folder,
                        const char *written)
{
    g_autofree char *name = join(folder, written + 1);
    Route *route = route_to(search->headers, search->directory, name);
    if (route)
        g_ptr_array_add(from->includes, route);
    return route != NULL;
}

static bool add_first_include(const Search *search, const Route *from, const GPtrArray *folders,
                              const char *written)
{
    for (guint i = 0; i < folders->len; i++)
        if (add_include(search, from, folders->pdata[i], written))
            return true;
    return false;
}

/* The order of the system's folders is not known, and a header there may hand over to a namesake.
 * So each of them counts. */
static void find_include(const Search *search, const Route *from, const char *own_folder,
                         const char *written)
{
    if (*written == '"' && (add_include(search, from, own_folder, written) ||
                            add_first_include(search, from, search->quote_folders, written)))
        return;
    if (add_first_include(search, from, search->folders, written))
        return;
    const GPtrArray *system = search->headers->system_folders;
    for (guint i = 0; i < system->len; i++)
        add_include(search, from, system->pdata[i], written);
}

static const GPtrArray *includes_of(const Search *search, Route *route)
{
    if (route->searched == search->key)
        return route->includes;
    route->searched = search->key;
    g_ptr_array_set_size(route->includes, 0);
    g_autofree char *own_folder = g_path_get_dirname(route->name);
    const GPtrArray *written = route->header->skim.includes;
    for (guint i = 0; i < written->len; i++)
        find_include(search, route, own_folder, written->pdata[i]);
    return route->includes;
}

static Search search_new(Headers *headers, const CompileCommand *command)
{
    Search search = {headers, command->directory, g_ptr_array_new(), g_ptr_array_new(), NULL};
    g_autoptr(GString) key = g_string_new(command->directory);
    g_string_append_printf(key, "\n%u", headers->system_folders->len);
    for (char **flag = command->flags; *flag; flag++) {
        bool is_for_all = g_str_has_prefix(*flag, "-I");
        const char *folder = flag_value(*flag, is_for_all ? "-I" : "-iquote");
        if (!folder)
            continue;
        g_string_append_printf(key, "\n%s", *flag);
        g_ptr_array_add(is_for_all ? search.folders : search.quote_folders, (void *)folder);
    }
    search.key = g_string_chunk_insert_const(headers->searches, key->str);
    return search;
}

static void search_clear(Search *search)
{
    g_ptr_array_unref(search->quote_folders);
    g_ptr_array_unref(search->folders);
}

/* Clang looks for these in the working directory first. */
static void add_forced_includes(const Search *search, Route *compiled, char **flags)
{
    for (char **flag = flags; *flag; flag++) {
        const char *name =
            flag_value(*flag, g_str_has_prefix(*flag, INCLUDE_FLAG) ? INCLUDE_FLAG : "-imacros");
        g_autofree char *written = name ? g_strconcat("\"", name, NULL) : NULL;
        if (written)
            find_include(search, compiled, ".", written);
    }
}

static uint32_t place_of(const Reach *reach, const Header *header)
{
    return GPOINTER_TO_UINT(g_hash_table_lookup(reach->places, header->identity)) - 1;
}

static uint32_t add_file(Reach *reach, Reached file)
{
    uint32_t place = VEC_PUSH(reach->files, file);
    g_hash_table_insert(reach->places, file.header->identity, GUINT_TO_POINTER(place + 1));
    return place;
}

/* Says whether its includes are to be followed. A second name passes the doubt on to those; more
 * would add nothing, and headers that include each other by way of `..` have no end of them. */
static bool arrive(Reach *reach, const Route *route)
{
    uint32_t place = place_of(reach, route->header);
    if (place == NO_ID) {
        add_file(reach, (Reached){route->header, .name = route->name});
        return true;
    }
    Reached *file = &reach->files.at[place];
    if (file->name == route->name || file->has_other_names)
        return false;
    file->has_other_names = true;
    return true;
}

static void follow_includes(Reach *reach, Headers *headers, const CompileCommand *command)
{
    Search search = search_new(headers, command);
    Route *compiled = route_new(command->file, reach->files.at[0].header);
    includes_of(&search, compiled);
    add_forced_includes(&search, compiled, command->flags);
    g_autoptr(GPtrArray) routes = g_ptr_array_new();
    g_ptr_array_add(routes, compiled);
    for (guint i = 0; i < routes->len; i++) {
        const GPtrArray *includes = includes_of(&search, routes->pdata[i]);
        for (guint j = 0; j < includes->len; j++)
            if (arrive(reach, includes->pdata[j]))
                g_ptr_array_add(routes, includes->pdata[j]);
    }
    route_free(compiled);
    search_clear(&search);
}

static void headers_init(Headers *headers)
{
    headers->by_identity = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, header_free);
    headers->routes = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, route_free);
    headers->system_folders = g_ptr_array_new_with_free_func(g_free);
    headers->strays = g_ptr_array_new_with_free_func(g_free);
    headers->searches = g_string_chunk_new(0);
}

Reach headers_reach(Headers *headers, const CompileCommand *command)
{
    if (!headers->routes)
        headers_init(headers);
    g_autofree char *path = join(command->directory, command->file);
    g_autofree char *identity = identity_of(path);
    Header *compiled = header_read(&headers->words, path, identity);
    if (!compiled)
        return (Reach){0};
    Reach reach = {.places = g_hash_table_new(g_str_hash, g_str_equal)};
    add_file(&reach, (Reached){compiled, .name = command->file});
    follow_includes(&reach, headers, command);
    for (guint i = 0; i < headers->strays->len; i++)
        reach_add(&reach, headers, headers->strays->pdata[i]);
    return reach;
}

uint32_t reach_add(Reach *reach, Headers *headers, const char *path)
{
    const Route *route = route_to(headers, NULL, path);
    if (!route)
        return NO_ID;
    uint32_t place = place_of(reach, route->header);
    return place != NO_ID
               ? place
               : add_file(reach, (Reached){route->header, route->name, .is_stray = true});
}

void reach_clear(Reach *reach)
{
    g_clear_pointer(&reach->places, g_hash_table_unref);
    if (reach->files.count > 0)
        header_free(reach->files.at[0].header);
    VEC_FREE(reach->files);
}

uint32_t headers_count_system_folders(const Headers *headers)
{
    return headers->system_folders->len;
}

static void add_once(GPtrArray *paths, const char *path)
{
    if (!g_ptr_array_find_with_equal_func(paths, path, g_str_equal, NULL))
        g_ptr_array_add(paths, g_strdup(path));
}

void headers_add_system_folder(Headers *headers, const char *folder)
{
    add_once(headers->system_folders, folder);
}

void headers_add_stray(Headers *headers, const char *path)
{
    add_once(headers->strays, path);
}

bool headers_is_system(const Headers *headers, const char *name)
{
    for (guint i = 0; i < headers->system_folders->len; i++) {
        const char *folder = headers->system_folders->pdata[i];
        if (g_str_has_prefix(name, folder) && name[strlen(folder)] == '/')
            return true;
    }
    return false;
}

void headers_clear(Headers *headers)
{
    g_clear_pointer(&headers->routes, g_hash_table_unref);
    g_clear_pointer(&headers->by_identity, g_hash_table_unref);
    interner_clear(&headers->words);
    g_clear_pointer(&headers->system_folders, g_ptr_array_unref);
    g_clear_pointer(&headers->strays, g_ptr_array_unref);
    g_clear_pointer(&headers->searches, g_string_chunk_free);
}
