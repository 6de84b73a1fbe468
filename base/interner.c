#include "base/interner.h"

#include <string.h>

enum { BLOCK_SIZE = 1 << 16, ALIGNMENT = 8 };

static uint64_t hash_more(uint64_t hash, uint32_t word)
{
    return (hash << 23 | hash >> 41) + word * UINT64_C(0x9e3779b97f4a7c15);
}

static uint64_t hash_bytes(const unsigned char *bytes, size_t size)
{
    uint64_t hash = size;
    size_t at = 0;
    for (uint32_t word; at + sizeof word <= size; at += sizeof word) {
        memcpy(&word, bytes + at, sizeof word);
        hash = hash_more(hash, word);
    }
    for (; at < size; at++)
        hash = hash_more(hash, bytes[at]);
    return hash;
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

uint32_t intern(Interner *interner, const void *value, size_t size)
{
    uint32_t *latest = intmap_slot(&interner->by_hash, hash_bytes(value, size));
    for (uint32_t id = *latest; id != NO_ID; id = interner->values.at[id].same_hash) {
        const Interned *known = &interner->values.at[id];
        if (known->size == size && (size == 0 || memcmp(known->bytes, value, size) == 0))
            return id;
    }
    void *copy = allocate(interner, size);
    if (size > 0)
        memcpy(copy, value, size);
    Interned entry = {copy, (uint32_t)size, *latest};
    *latest = VEC_PUSH(interner->values, entry);
    return *latest;
}

void interner_clear(Interner *interner)
{
    VEC_EACH (block, interner->blocks)
        g_free(*block);
    VEC_FREE(interner->blocks);
    VEC_FREE(interner->values);
    intmap_clear(&interner->by_hash);
    interner->room = 0;
}
