#include "alias/library/sections.h"

#include <string.h>

bool section_is_bounded_by(const Object *entry, const Object *bound)
{
    const char *name = bound->name;
    bool is_bound = g_str_has_prefix(name, "__start_") || g_str_has_prefix(name, "__stop_");
    return is_bound && entry->section && g_str_equal(strchr(name + 2, '_') + 1, entry->section);
}

bool section_runs_at_start(const Object *entry)
{
    return entry->section && (g_str_has_prefix(entry->section, ".init_array") ||
                              g_str_has_prefix(entry->section, ".preinit_array") ||
                              g_str_has_prefix(entry->section, ".ctors"));
}

bool section_runs_at_exit(const Object *entry)
{
    return entry->section && (g_str_has_prefix(entry->section, ".fini_array") ||
                              g_str_has_prefix(entry->section, ".dtors"));
}

IdVec section_entries_without_name(const Program *program)
{
    g_autofree bool *is_named = NEW_ZEROED(bool, program->objects.count + 1);
    VEC_EACH (function, program->functions)
        VEC_EACH (node, function->nodes)
            if (node->op == OP_OBJECT && !function->is_initializer)
                is_named[node->detail] = true;
    IdVec entries = {0};
    for (ObjectId id = 0; id < program->objects.count; id++)
        if (program->objects.at[id].section && !is_named[id])
            VEC_PUSH(entries, id);
    return entries;
}

static size_t stem_length(const char *section)
{
    size_t length = strlen(section);
    for (size_t i = length; i-- > 1;)
        if (section[i] == '.' || section[i] == '$')
            return i;
    return length;
}

bool section_marks(const Object *marker, const Object *entry)
{
    if (!marker->section || marker == entry)
        return false;
    size_t length = stem_length(entry->section);
    return length == stem_length(marker->section) &&
           strncmp(marker->section, entry->section, length) == 0 &&
           !g_str_has_prefix(entry->section, ".data") && !g_str_has_prefix(entry->section, ".bss");
}
