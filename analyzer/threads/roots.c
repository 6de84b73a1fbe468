/* Resolving the functions that the options name. */
#include "analyzer/threads/options.h"

#include "base/error.h"

#include <string.h>

/* All of that name: a static function in a header exists once for each file that uses it. */
static IdVec functions_named(const Program *program, const char *name, bool needs_source)
{
    IdVec found = {0};
    for (FunctionId id = 0; id < program->functions.count; id++) {
        const Function *function = &program->functions.at[id];
        if (strcmp(function->name, name) == 0 && (function->nodes.count > 0 || !needs_source))
            VEC_PUSH(found, id);
    }
    return found;
}

static bool add_entry(const Program *program, const char *name, Roots *roots, GError **error)
{
    IdVec found = functions_named(program, name, true);
    bool exists = found.count > 0;
    VEC_EACH (id, found)
        VEC_PUSH(roots->entries, *id);
    VEC_FREE(found);
    return exists ||
           error_set(error, "--entry %s: the input does not define a function of that name", name);
}

static bool add_lock(const Program *program, const char *text, Roots *roots, GError **error)
{
    g_auto(GStrv) names = g_strsplit(text, ":", -1);
    if (g_strv_length(names) != 2 || !*names[0] || !*names[1] || strcmp(names[0], names[1]) == 0)
        return error_set(
            error, "--lock %s: expected the names of two functions, as in spin_lock:spin_unlock",
            text);
    IdVec acquires = functions_named(program, names[0], false);
    IdVec releases = functions_named(program, names[1], false);
    const char *missing = acquires.count == 0 ? names[0] : releases.count == 0 ? names[1] : NULL;
    for (uint32_t i = 0; !missing && i < acquires.count; i++)
        VEC_PUSH(roots->locks, (LockPair){acquires.at[i], releases.at[0]});
    for (uint32_t i = 1; !missing && i < releases.count; i++)
        VEC_PUSH(roots->locks, (LockPair){acquires.at[0], releases.at[i]});
    VEC_FREE(acquires);
    VEC_FREE(releases);
    return !missing ||
           error_set(error, "--lock %s: the input uses no function '%s' (a macro will not do)",
                     text, missing);
}

static void add_defined_functions(const Program *program, bool are_entries, Roots *roots)
{
    for (FunctionId id = 0; id < program->functions.count; id++) {
        const Function *function = &program->functions.at[id];
        if (function->nodes.count == 0 || !function->is_external || function->is_system ||
            function->is_initializer)
            continue;
        if (strcmp(function->name, "main") == 0)
            roots->main = id;
        else if (are_entries && !function->is_constructor && !function->is_destructor)
            VEC_PUSH(roots->entries, id);
    }
}

/* A library also hands out its static functions, by storing their addresses. */
static void add_tabled_functions(const Program *program, Roots *roots)
{
    VEC_EACH (function, program->functions) {
        FunctionId *named = named_functions(function);
        VEC_EACH (node, function->nodes) {
            FunctionId stored = node->op == OP_STORE && node->b != NO_ID ? named[node->b] : NO_ID;
            if (stored != NO_ID && program->functions.at[stored].nodes.count > 0)
                VEC_PUSH(roots->entries, stored);
        }
        g_free(named);
    }
}

/* What a library's headers define and its own files never use is there for its callers. */
static void add_header_functions(const Program *program, Roots *roots)
{
    g_autofree FunctionId *original = function_originals(program);
    g_autofree bool *is_used = NEW_ZEROED(bool, program->functions.count + 1);
    for (FunctionId id = 0; id < program->functions.count; id++)
        VEC_EACH (node, program->functions.at[id].nodes)
            if (node->op == OP_FUNCTION && original[node->detail] != original[id])
                is_used[original[node->detail]] = true;
    for (FunctionId id = 0; id < program->functions.count; id++) {
        const Function *function = &program->functions.at[id];
        if (function->is_in_header && function->nodes.count > 0 && !function->is_system &&
            original[id] == id && !is_used[id])
            VEC_PUSH(roots->entries, id);
    }
}

bool roots_find(const Program *program, const AnalysisOptions *options, Roots *roots,
                GError **error)
{
    *roots = (Roots){.main = NO_ID};
    add_defined_functions(program, options->library, roots);
    if (options->library) {
        add_tabled_functions(program, roots);
        add_header_functions(program, roots);
    }
    for (const char *const *name = options->entries; name && *name; name++)
        if (!add_entry(program, *name, roots, error))
            return false;
    for (const char *const *lock = options->locks; lock && *lock; lock++)
        if (!add_lock(program, *lock, roots, error))
            return false;
    if (roots->main == NO_ID && roots->entries.count == 0 && options->threads_optional)
        add_defined_functions(program, true, roots);
    ids_sort_unique(&roots->entries);
    if (roots->main != NO_ID || roots->entries.count > 0 || options->threads_optional)
        return true;
    if (options->library)
        return error_set(error, "--library: the input defines no function for others to call, so "
                                "there is nothing to check");
    return error_set(error,
                     "the input has no 'main', so picket cannot tell what runs in which thread; "
                     "give it the program's other files too, or for a library use --library or "
                     "--entry FUNCTION");
}

void roots_clear(Roots *roots)
{
    VEC_FREE(roots->entries);
    VEC_FREE(roots->locks);
}
