/* Gives each distinct value a small id, counting from 0, so that values compare and hash as
 * integers. Values are compared as bytes: a struct must have no padding. A zeroed one is empty. */
#pragma once

#include "base/intmap.h"

typedef struct {
    const void *bytes; /* never moves */
    uint32_t size;
} Interned;

typedef struct {
    uint32_t hash;
    uint32_t number; /* the id plus 1; 0 if the slot is free */
} InternerSlot;

typedef struct {
    VEC(Interned) values;
    InternerSlot *slots;
    size_t capacity; /* of `slots`; a power of two */
    VEC(char *) blocks;
    size_t room; /* at the start of the last block */
} Interner;

uint32_t intern(Interner *interner, const void *value, size_t size);
void interner_clear(Interner *interner);

static inline const void *interned(const Interner *interner, uint32_t id)
{
    return interner->values.at[id].bytes;
}
