/* CMake puts the precompiled file beside its header. Meson does not, so only the step that makes
 * the file tells where the header is. */
#include "cfg/input/precompiled.h"

#include "cfg/program.h"
#include "cfg/text/patterns.h"

#include <string.h>

bool recipe_precompiles(const Recipe *recipe)
{
    static const char *const outputs[] = {"*.gch", "*.pch", NULL};
    const CommandLine *line = &recipe->line;
    if (line->output && matches_any(outputs, line->output))
        return true;
    return line->language ? g_str_has_suffix(line->language, "-header")
                          : g_str_has_suffix(recipe->file, ".h");
}

GHashTable *precompiled_headers(const Recipes *recipes)
{
    GHashTable *headers = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    VEC_EACH (recipe, *recipes)
        if (recipe->line.output && recipe_precompiles(recipe) &&
            !g_str_has_suffix(recipe->file, ".c"))
            g_hash_table_insert(headers, path_resolve(recipe->directory, recipe->line.output),
                                path_resolve(NULL, recipe->file));
    return headers;
}

/* If no header is known, one of the same name is tried, and Clang reports that it is missing. */
static char *header_of(GHashTable *headers, const char *precompiled, const char *directory)
{
    char *path = path_resolve(directory, precompiled);
    const char *header = g_hash_table_lookup(headers, path);
    if (header) {
        g_free(path);
        return g_strdup(header);
    }
    if (g_str_has_suffix(path, ".pch") || g_str_has_suffix(path, ".gch"))
        *strrchr(path, '.') = '\0';
    return path;
}

/* In each folder GCC looks for the precompiled file, then for the header. NULL if it finds neither.
 */
static char *look_in(GHashTable *headers, const char *folder, const char *name,
                     const char *directory)
{
    g_autofree char *start = path_resolve(directory, folder);
    g_autofree char *path = g_canonicalize_filename(name, start);
    g_autofree char *beside = g_strconcat(path, ".gch", NULL);
    g_autofree char *precompiled = path_resolve(NULL, beside);
    const char *header = g_hash_table_lookup(headers, precompiled);
    return g_strdup(header ? header : g_file_test(path, G_FILE_TEST_IS_REGULAR) ? path : NULL);
}

static char *find_header(GHashTable *headers, const GPtrArray *flags, const char *name,
                         const char *directory)
{
    static const char *const searches[] = {"-iquote", "-I"};
    char *found = look_in(headers, ".", name, directory);
    for (size_t search = 0; search < G_N_ELEMENTS(searches); search++)
        for (unsigned i = 0; !found && i < flags->len; i++) {
            const char *folder = flag_value(flags->pdata[i], searches[search]);
            found = folder ? look_in(headers, folder, name, directory) : NULL;
        }
    return found ? found : g_strdup(name);
}

/* Clang is given both the precompiled file and its header, and reads only the first. */
static void put_first(GPtrArray *flags, char *flag)
{
    unsigned index;
    if (g_ptr_array_find_with_equal_func(flags, flag, g_str_equal, &index))
        g_ptr_array_remove_index(flags, index);
    g_ptr_array_insert(flags, 0, flag);
}

void precompiled_replace(GHashTable *headers, GPtrArray *flags, const char *directory)
{
    char *first = NULL;
    for (unsigned i = flags->len; i-- > 0;) {
        const char *precompiled = flag_value(flags->pdata[i], PRECOMPILED_FLAG);
        const char *name = flag_value(flags->pdata[i], INCLUDE_FLAG);
        if (!name)
            continue;
        g_autofree char *header = precompiled ? header_of(headers, precompiled, directory)
                                              : find_header(headers, flags, name, directory);
        if (!precompiled)
            g_ptr_array_insert(flags, (int)i + 1, g_strconcat(INCLUDE_FLAG, header, NULL));
        else if (!first)
            first = g_strconcat(INCLUDE_FLAG, header, NULL);
        g_ptr_array_remove_index(flags, i);
    }
    if (first)
        put_first(flags, first);
}

GBytes *precompiled_wrapper_text(const char *path)
{
    static const char *const wrappers[] = {"*/cmake_pch.h", "*/cmake_pch_*.h", NULL};
    g_autofree char *text = NULL;
    if (!matches_any(wrappers, path) || !g_file_get_contents(path, &text, NULL, NULL))
        return NULL;
    GString *kept = g_string_new(text);
    g_string_replace(kept, "#pragma GCC system_header", "", 0);
    g_string_replace(kept, "#pragma clang system_header", "", 0);
    return g_string_free_to_bytes(kept);
}
