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

static void sort_few(IdVec *ids)
{
    for (uint32_t i = 1; i < ids->count; i++) {
        uint32_t id = ids->at[i], at = i;
        for (; at > 0 && ids->at[at - 1] > id; at--)
            ids->at[at] = ids->at[at - 1];
        ids->at[at] = id;
    }
}

/* A byte at a time: sets of ids are sorted all the time, and qsort is several times slower. */
static void sort_many(IdVec *ids, uint32_t largest)
{
    uint32_t *spare = g_new(uint32_t, ids->count);
    for (unsigned shift = 0; shift < 32 && largest >> shift; shift += 8) {
        uint32_t next[UINT8_MAX + 2] = {0};
        VEC_EACH (id, *ids)
            next[(uint8_t)(*id >> shift) + 1]++;
        for (unsigned byte = 0; byte < UINT8_MAX; byte++)
            next[byte + 1] += next[byte];
        VEC_EACH (id, *ids)
            spare[next[(uint8_t)(*id >> shift)]++] = *id;
        memcpy(ids->at, spare, ids->count * sizeof *spare);
    }
    g_free(spare);
}

/* Through a bit for each id, which drops the repeats too. */
static void sort_dense(IdVec *ids, uint32_t largest)
{
    uint64_t *words = g_new0(uint64_t, largest / 64 + 1);
    VEC_EACH (id, *ids)
        words[*id / 64] |= UINT64_C(1) << *id % 64;
    ids->count = 0;
    for (uint32_t i = 0; i <= largest / 64; i++)
        for (uint64_t word = words[i]; word; word &= word - 1)
            ids->at[ids->count++] = i * 64 + (uint32_t)__builtin_ctzll(word);
    g_free(words);
}

void ids_sort_unique(IdVec *ids)
{
    enum { FEW = 48, DENSE = 256 };
    uint32_t largest = 0;
    for (uint32_t i = 0; ids->count > FEW && i < ids->count; i++)
        largest = MAX(largest, ids->at[i]);
    if (ids->count <= FEW)
        sort_few(ids);
    else
        (largest / DENSE < ids->count ? sort_dense : sort_many)(ids, largest);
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
