/* Merging objects of which one set holds many. In a large program thousands of like objects may
 * reach one parameter, and from there every other; as one object they cost nothing, and keep their
 * members apart and, if they are all private, their privacy. */
#include "alias/solver.h"

enum { MAX_ALIKE = 12 };

typedef struct {
    uint64_t likeness;
    ObjectId object;
} Candidate;

static int compare_candidates(const void *left, const void *right)
{
    const Candidate *a = left;
    const Candidate *b = right;
    if (a->likeness != b->likeness)
        return a->likeness > b->likeness ? 1 : -1;
    return (a->object > b->object) - (a->object < b->object);
}

/* Memory of unknown size is alike only if one line allocates it. */
static uint64_t likeness_of(const Object *object)
{
    uint64_t trait = object->size ? object->size
                                  : hash_mix(key_of(object->position.file, object->position.line));
    return (object->storage == STORAGE_LITERAL ? 0 : trait << 3) | object->storage;
}

static void add_alike(EdgeVec *merges, const Candidate *first, const Candidate *end)
{
    uint32_t before = merges->count;
    for (const Candidate *candidate = first + 1; candidate < end; candidate++)
        if (candidate->object != candidate[-1].object)
            edges_add(merges, candidate->object, first->object);
    if (merges->count - before < MAX_ALIKE)
        merges->count = before;
}

EdgeVec find_alike(const Solver *s, SetId places)
{
    EdgeVec merges = {0};
    if (set_members(s->sets, places).count <= MAX_ALIKE)
        return merges;
    VEC(Candidate) candidates = {0};
    VEC_EACH (place, set_members(s->sets, places)) {
        ObjectId id = solver_place(s, *place)->object;
        const CodeObject *object = &s->code->objects.at[id];
        Storage storage = object->declared.storage;
        if (id >= HIDDEN_COUNT && object->kind == OBJECT_MEMORY && storage != STORAGE_STATIC &&
            storage != STORAGE_THREAD)
            VEC_PUSH(candidates, (Candidate){likeness_of(&object->declared), id});
    }
    VEC_SORT(candidates, compare_candidates);
    for (uint32_t first = 0, end = 0; first < candidates.count; first = end) {
        while (end < candidates.count &&
               candidates.at[end].likeness == candidates.at[first].likeness)
            end++;
        add_alike(&merges, candidates.at + first, candidates.at + end);
    }
    VEC_FREE(candidates);
    return merges;
}
