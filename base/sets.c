#include "base/sets.h"

/* Which members a merge keeps. */
typedef enum {
    KEEP_LEFT_ONLY = 1,
    KEEP_COMMON = 2,
    KEEP_RIGHT_ONLY = 4,
} Keep;

void sets_init(Sets *sets)
{
    *sets = (Sets){0};
    uint32_t nothing = 0;
    intern(&sets->interner, &nothing, 0);
}

void sets_clear(Sets *sets)
{
    interner_clear(&sets->interner);
    intmap_clear(&sets->unions);
    intmap_clear(&sets->intersections);
    intmap_clear(&sets->differences);
    VEC_FREE(sets->scratch);
}

SetId set_take(Sets *sets, IdVec *ids)
{
    if (ids->count == 0)
        return EMPTY_SET;
    ids_sort_unique(ids);
    SetId set = intern(&sets->interner, ids->at, ids->count * sizeof *ids->at);
    ids->count = 0;
    return set;
}

SetId set_single(Sets *sets, uint32_t id)
{
    return intern(&sets->interner, &id, sizeof id);
}

static SetId merge(Sets *sets, IntMap *known, SetId left, SetId right, unsigned keep)
{
    uint32_t *result = intmap_slot(known, key_of(left, right));
    if (*result != NO_ID)
        return *result;
    Members a = set_members(sets, left);
    Members b = set_members(sets, right);
    VEC_RESERVE(sets->scratch, (size_t)a.count + b.count);
    uint32_t *out = sets->scratch.at;
    size_t count = 0;
    for (uint32_t i = 0, j = 0; i < a.count || j < b.count;) {
        uint32_t x = i < a.count ? a.at[i] : NO_ID;
        uint32_t y = j < b.count ? b.at[j] : NO_ID;
        if (keep & (x < y ? KEEP_LEFT_ONLY : x == y ? KEEP_COMMON : KEEP_RIGHT_ONLY))
            out[count++] = MIN(x, y);
        i += x <= y;
        j += y <= x;
    }
    /* The result holds an operand or is held by it, so equal sizes mean equal sets. */
    bool is_left = count == a.count, is_right = count == b.count && (keep & KEEP_COMMON);
    *result = is_left ? left : is_right ? right : intern(&sets->interner, out, count * sizeof *out);
    return *result;
}

SetId set_union(Sets *sets, SetId a, SetId b)
{
    if (a == b || a == EMPTY_SET || b == EMPTY_SET)
        return MAX(a, b);
    return merge(sets, &sets->unions, MIN(a, b), MAX(a, b),
                 KEEP_LEFT_ONLY | KEEP_COMMON | KEEP_RIGHT_ONLY);
}

SetId set_intersection(Sets *sets, SetId a, SetId b)
{
    if (a == b || a == EMPTY_SET || b == EMPTY_SET)
        return MIN(a, b);
    return merge(sets, &sets->intersections, MIN(a, b), MAX(a, b), KEEP_COMMON);
}

SetId set_difference(Sets *sets, SetId a, SetId b)
{
    if (a == b || a == EMPTY_SET)
        return EMPTY_SET;
    return b == EMPTY_SET ? a : merge(sets, &sets->differences, a, b, KEEP_LEFT_ONLY);
}

bool set_has(const Sets *sets, SetId set, uint32_t id)
{
    Members members = set_members(sets, set);
    uint32_t low = 0;
    uint32_t high = members.count;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (members.at[middle] < id)
            low = middle + 1;
        else
            high = middle;
    }
    return low < members.count && members.at[low] == id;
}

uint32_t set_only(const Sets *sets, SetId set)
{
    Members members = set_members(sets, set);
    return members.count == 1 ? members.at[0] : NO_ID;
}

void gather_set(Gathering *gathering, const Sets *sets, SetId set)
{
    if (intmap_add(&gathering->seen, set))
        VEC_EACH (id, set_members(sets, set))
            VEC_PUSH(gathering->ids, *id);
}

SetId set_gathered(Sets *sets, Gathering *gathering)
{
    SetId set = set_take(sets, &gathering->ids);
    VEC_FREE(gathering->ids);
    intmap_clear(&gathering->seen);
    return set;
}
