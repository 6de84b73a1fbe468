#include "base/vec.h"

#include <string.h>

void *vec_grow(void *items, uint32_t *capacity, size_t wanted, size_t size)
{
    if (wanted >= NO_ID)
        g_error("an array outgrew its 32-bit index");
    size_t doubled = MAX((size_t)*capacity * 2, 4);
    *capacity = (uint32_t)MIN(MAX(doubled, wanted), NO_ID - 1);
    return g_realloc_n(items, *capacity, size);
}

static int compare_ids(const void *left, const void *right)
{
    uint32_t a = *(const uint32_t *)left;
    uint32_t b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

void ids_sort_unique(IdVec *ids)
{
    VEC_SORT(*ids, compare_ids);
    uint32_t kept = 0;
    for (uint32_t i = 0; i < ids->count; i++)
        if (kept == 0 || ids->at[kept - 1] != ids->at[i])
            ids->at[kept++] = ids->at[i];
    ids->count = kept;
}

uint32_t *ids_new_unset(size_t count)
{
    uint32_t *ids = g_new(uint32_t, count + 1);
    return memset(ids, 0xff, (count + 1) * sizeof *ids);
}

void *new_zeroed(size_t count, size_t size)
{
    return g_malloc0_n(MAX(count, 1), size);
}
