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

uint64_t hash_mix(uint64_t key);

/* NO_ID if the key is absent. */
uint32_t intmap_get(const IntMap *map, uint64_t key);

/* The key's value, first set to NO_ID if it is absent. Valid until the next insertion. */
uint32_t *intmap_slot(IntMap *map, uint64_t key);

/* Uses the map as a set: adds the key, and says whether it is new. */
bool intmap_add(IntMap *map, uint64_t key);

/* Empties the map in constant time, keeping the memory that it has lately needed. */
void intmap_reset(IntMap *map);
void intmap_clear(IntMap *map);
