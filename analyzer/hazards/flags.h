/* The variables that may tell a thread about other memory, each with its two sides: the writes and
 * the data before them, and the reads and the data after them. */
#pragma once

#include "analyzer/hazards/nearby.h"

/* What a write puts in the flag. */
typedef enum {
    VALUE_CONSTANT,
    VALUE_ADDRESS, /* of memory that was just written */
    VALUE_ADVANCE, /* its old value, or an index of the data, moved on */
    VALUE_COUNT,   /* an atomic addition or the like */
    VALUE_OTHER,
} ValueKind;

typedef struct {
    const Touch *touch;
    ValueKind value;
    int64_t constant;
    bool sets_up; /* it comes before the memory is shared */
    Nears before;
    uint64_t digest; /* a bit for each datum of those, to rule a match out at once */
} FlagWrite;

typedef struct {
    const Touch *touch;
    Uses uses;
    bool is_own; /* its thread is the one that moves the flag on */
    Nears after;
    uint64_t digest;
} FlagRead;

/* Why a variable is taken for a flag. */
typedef enum {
    SIGN_ATOMIC = 1,
    SIGN_VOLATILE = 2,
    SIGN_FENCED = 4, /* it is next to a fence */
    SIGN_POLLED = 8,
    SIGN_RETESTED = 16, /* outside and then inside a lock */
    SIGN_STAMP = 32,  /* stored last, under a lock or in a shared mapping, and tested without one */
    SIGN_MAPPED = 64, /* a position in a shared mapping, which a library moves on */
} Sign;

typedef struct {
    DatumId datum;
    unsigned signs;
    VEC(FlagWrite) writes;
    VEC(FlagRead) reads;
} FlagSides;

typedef struct {
    Walking walking;
    VEC(FlagSides) all;
    uint32_t *of_datum; /* NO_ID for one that is no flag */
    uint32_t datum_count;
    Graph touched_in; /* datum -> the functions whose scopes touch it, once it is shared */

} Flags;

static inline uint64_t datum_digest(DatumId datum)
{
    return datum == UNSEEN_DATA ? 0 : (uint64_t)1 << datum % 64;
}

Flags flags_new(Scopes *scopes, ModelPair models);
void flags_clear(Flags *flags);
/* NULL if it is none. */
static inline const FlagSides *flag_of(const Flags *flags, DatumId datum)
{
    return datum >= flags->datum_count || flags->of_datum[datum] == NO_ID
               ? NULL
               : &flags->all.at[flags->of_datum[datum]];
}

/* signs.c: a step of flags_new. The Signs of each datum; free with g_free. It also sets
 * `is_signed`. */
uint8_t *find_signs(Scopes *scopes);
