#include "cfg/fragment.h"

void fragment_clear(Fragment *fragment)
{
    program_free(fragment->program);
    VEC_FREE(fragment->symbols);
    VEC_FREE(fragment->site_uses);
    VEC_FREE(fragment->expansions);
    g_free(fragment->linked_files);
    g_free(fragment->linked_sites);
    g_free(fragment->linked_members);
    g_free(fragment->linked_functions.placed);
    g_free(fragment->linked_functions.referred);
    g_free(fragment->linked_objects.placed);
    g_free(fragment->linked_objects.referred);
    *fragment = (Fragment){0};
}
