/* Immutable sets of ids, each stored once. Analyses give the same few sets to very many program
 * points, so sharing them saves memory, and remembering each operation's result saves time. */
#pragma once

#include "base/interner.h"

typedef uint32_t SetId;

enum { EMPTY_SET = 0 };

/* A set's members in rising order. They never move, and suit VEC_EACH. */
typedef struct {
    const uint32_t *at;
    uint32_t count;
} Members;

typedef struct {
    Interner interner;
    IntMap unions, intersections, differences;
    IdVec scratch;
} Sets;

void sets_init(Sets *sets);
void sets_clear(Sets *sets);

static inline Members set_members(const Sets *sets, SetId set)
{
    const Interned *value = &sets->interner.values.at[set];
    return (Members){value->bytes, value->size / (uint32_t)sizeof(uint32_t)};
}

/* Takes ids in any order, and leaves `ids` empty for reuse. */
SetId set_take(Sets *sets, IdVec *ids);
SetId set_single(Sets *sets, uint32_t id);
SetId set_union(Sets *sets, SetId a, SetId b);
SetId set_intersection(Sets *sets, SetId a, SetId b);
SetId set_difference(Sets *sets, SetId a, SetId b);
bool set_has(const Sets *sets, SetId set, uint32_t id);

/* The only member; NO_ID if there are none or several. */
uint32_t set_only(const Sets *sets, SetId set);

/* The union of very many sets, which one set_union after another would keep every stage of. A
 * zeroed one is empty. */
typedef struct {
    IdVec ids;
    IntMap seen;
} Gathering;

void gather_set(Gathering *gathering, const Sets *sets, SetId set);

/* Frees the gathering. */
SetId set_gathered(Sets *sets, Gathering *gathering);
