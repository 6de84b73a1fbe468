#include "base/interner.h"

#include <string.h>

enum { BLOCK_SIZE = 1 << 16, ALIGNMENT = 8 };

static uint64_t hash_more(uint64_t hash, uint32_t word)
{
    return (hash << 23 | hash >> 41) + word * UINT64_C(0x9e3779b97f4a7c15);
}

static uint32_t hash_bytes(const unsigned char *bytes, size_t size)
{
    uint64_t hash = size;
    size_t at = 0;
    for (uint32_t word; at + sizeof word <= size; at += sizeof word) {
        memcpy(&word, bytes + at, sizeof word);
        hash = hash_more(hash, word);
    }
    for (; at < size; at++)
        hash = hash_more(hash, bytes[at]);
    return (uint32_t)hash_mix(hash);
}

static void *allocate(Interner *interner, size_t size)
{
    size = (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    if (size > interner->room || interner->blocks.count == 0) {
        interner->room = MAX(size, BLOCK_SIZE);
        VEC_PUSH(interner->blocks, g_malloc(interner->room));
    }
    interner->room -= size;
    return VEC_LAST(interner->blocks) + interner->room;
}

static void grow(Interner *interner)
{
    enum { FEWEST_SLOTS = 64 };
    size_t capacity = MAX(2 * interner->capacity, FEWEST_SLOTS);
    InternerSlot *slots = g_new0(InternerSlot, capacity);
    for (size_t i = 0; i < interner->capacity; i++) {
        if (interner->slots[i].number == 0)
            continue;
        size_t at = interner->slots[i].hash & (capacity - 1);
        while (slots[at].number != 0)
            at = (at + 1) & (capacity - 1);
        slots[at] = interner->slots[i];
    }
    g_free(interner->slots);
    interner->slots = slots;
    interner->capacity = capacity;
}

static bool holds(const Interner *interner, InternerSlot slot, const void *value, size_t size)
{
    const Interned *known = &interner->values.at[slot.number - 1];
    return known->size == size && (size == 0 || memcmp(known->bytes, value, size) == 0);
}

uint32_t intern(Interner *interner, const void *value, size_t size)
{
    if ((size_t)interner->values.count * 3 >= interner->capacity * 2)
        grow(interner);
    uint32_t hash = hash_bytes(value, size);
    size_t mask = interner->capacity - 1, at = hash & mask;
    for (; interner->slots[at].number != 0; at = (at + 1) & mask)
        if (interner->slots[at].hash == hash && holds(interner, interner->slots[at], value, size))
            return interner->slots[at].number - 1;
    void *copy = allocate(interner, size);
    if (size > 0)
        memcpy(copy, value, size);
    uint32_t id = VEC_PUSH(interner->values, (Interned){copy, (uint32_t)size});
    interner->slots[at] = (InternerSlot){hash, id + 1};
    return id;
}

void interner_clear(Interner *interner)
{
    VEC_EACH (block, interner->blocks)
        g_free(*block);
    VEC_FREE(interner->blocks);
    VEC_FREE(interner->values);
    g_free(interner->slots);
    *interner = (Interner){0};
}
