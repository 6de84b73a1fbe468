/* A hash map from 64-bit keys to ids. The solvers' inner loops live on it, and GHashTable would
 * call through a pointer, and on 32-bit hosts allocate, for each key. A zeroed one is empty. */
#pragma once

#include "base/vec.h"

typedef struct {
    uint64_t key;
    uint32_t value;
    uint32_t epoch; /* the slot is in use if this is the map's */
} IntMapSlot;

typedef struct {
    IntMapSlot *slots;
    size_t count, capacity;
    uint32_t epoch;
} IntMap;

static inline uint64_t key_of(uint32_t high, uint32_t low)
{
    return (uint64_t)high << 32 | low;
}

static inline uint64_t hash_mix(uint64_t key)
{
    key = (key ^ key >> 32) * UINT64_C(0x9e3779b97f4a7c15);
    return key ^ key >> 29;
}

/* These two are for the inline functions below. */
void intmap_grow(IntMap *map);

static inline IntMapSlot *intmap_find(const IntMap *map, uint64_t key)
{
    size_t mask = map->capacity - 1;
    size_t at = (size_t)hash_mix(key) & mask;
    while (map->slots[at].epoch == map->epoch && map->slots[at].key != key)
        at = (at + 1) & mask;
    return &map->slots[at];
}

/* NO_ID if the key is absent. */
static inline uint32_t intmap_get(const IntMap *map, uint64_t key)
{
    if (map->count == 0)
        return NO_ID;
    const IntMapSlot *slot = intmap_find(map, key);
    return slot->epoch == map->epoch ? slot->value : NO_ID;
}

/* The key's value, first set to NO_ID if it is absent. Valid until the next insertion. */
static inline uint32_t *intmap_slot(IntMap *map, uint64_t key)
{
    if (map->count * 3 >= map->capacity * 2)
        intmap_grow(map);
    IntMapSlot *slot = intmap_find(map, key);
    if (slot->epoch != map->epoch) {
        *slot = (IntMapSlot){key, NO_ID, map->epoch};
        map->count++;
    }
    return &slot->value;
}

/* Uses the map as a set: adds the key, and says whether it is new. */
static inline bool intmap_add(IntMap *map, uint64_t key)
{
    uint32_t *value = intmap_slot(map, key);
    bool is_new = *value == NO_ID;
    *value = 0;
    return is_new;
}

/* Empties the map in constant time, keeping the memory that it has lately needed. */
void intmap_reset(IntMap *map);
void intmap_clear(IntMap *map);
