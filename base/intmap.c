#include "base/intmap.h"

uint64_t hash_mix(uint64_t key)
{
    key = (key ^ key >> 32) * UINT64_C(0x9e3779b97f4a7c15);
    return key ^ key >> 29;
}

static IntMapSlot *find(const IntMap *map, uint64_t key)
{
    size_t mask = map->capacity - 1;
    size_t at = (size_t)hash_mix(key) & mask;
    while (map->slots[at].epoch == map->epoch && map->slots[at].key != key)
        at = (at + 1) & mask;
    return &map->slots[at];
}

static void grow(IntMap *map)
{
    IntMap old = *map;
    enum { FEWEST_SLOTS = 64, FEW_SLOTS = 1 << 12 };
    map->capacity = MAX(old.capacity * (old.capacity < FEW_SLOTS ? 4 : 2), FEWEST_SLOTS);
    map->slots = g_new0(IntMapSlot, map->capacity);
    map->epoch = 1;
    for (size_t i = 0; i < old.capacity; i++)
        if (old.slots[i].epoch == old.epoch)
            *find(map, old.slots[i].key) = (IntMapSlot){old.slots[i].key, old.slots[i].value, 1};
    g_free(old.slots);
}

uint32_t intmap_get(const IntMap *map, uint64_t key)
{
    if (map->count == 0)
        return NO_ID;
    const IntMapSlot *slot = find(map, key);
    return slot->epoch == map->epoch ? slot->value : NO_ID;
}

uint32_t *intmap_slot(IntMap *map, uint64_t key)
{
    if (map->count * 3 >= map->capacity * 2)
        grow(map);
    IntMapSlot *slot = find(map, key);
    if (slot->epoch != map->epoch) {
        *slot = (IntMapSlot){key, NO_ID, map->epoch};
        map->count++;
    }
    return &slot->value;
}

bool intmap_add(IntMap *map, uint64_t key)
{
    uint32_t *value = intmap_slot(map, key);
    bool is_new = *value == NO_ID;
    *value = 0;
    return is_new;
}

void intmap_reset(IntMap *map)
{
    /* A few keys strewn over a table that once grew large would each miss the cache. */
    enum { CACHED_SLOTS = 1 << 12, SPARSE = 64 };
    bool is_sparse = map->capacity > CACHED_SLOTS && map->count * SPARSE < map->capacity;
    map->count = 0;
    if (++map->epoch == 0 || is_sparse)
        intmap_clear(map);
}

void intmap_clear(IntMap *map)
{
    g_free(map->slots);
    *map = (IntMap){0};
}
