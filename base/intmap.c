#include "base/intmap.h"

void intmap_grow(IntMap *map)
{
    IntMap old = *map;
    enum { FEWEST_SLOTS = 64, FEW_SLOTS = 1 << 12 };
    map->capacity = MAX(old.capacity * (old.capacity < FEW_SLOTS ? 4 : 2), FEWEST_SLOTS);
    map->slots = g_new0(IntMapSlot, map->capacity);
    map->epoch = 1;
    for (size_t i = 0; i < old.capacity; i++)
        if (old.slots[i].epoch == old.epoch)
            *intmap_find(map, old.slots[i].key) =
                (IntMapSlot){old.slots[i].key, old.slots[i].value, 1};
    g_free(old.slots);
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
