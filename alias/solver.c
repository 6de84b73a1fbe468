#include "alias/solver.h"

#include "alias/merging.h"

/* Past these limits precision is given up, on the safe side, to bound the work. */
enum {
    MAX_PLACES_OF_OBJECT = 1024, /* further ones are "anywhere in it" */
    MAX_NESTED_PLACES = 16,
    MAX_PLACES_OF_CELL = 2048, /* then they all escape */
    /* In a program with its own allocator, one mix-up can snowball until every pointer seems to
     * point everywhere. Work out of all proportion to the program is the sign of that. */
    FREE_WORK = 150000,
    WORK_FOR_CONSTRAINT = 4,
    FEW_PLACES_OF_CELL = 32, /* the limit from then on */
};

static void constrain(Solver *s, CellId cell, Constraint constraint);
static void thin_out(Solver *s, CellId id);

static ObjectState *state_of(Solver *s, ObjectId object)
{
    while (s->objects.count <= object)
        VEC_PUSH(s->objects, (ObjectState){.memories = NO_ID, .merged_into = NO_ID});
    return &s->objects.at[object];
}

ObjectId solver_object(const Solver *s, ObjectId object)
{
    while (object < s->objects.count && s->objects.at[object].merged_into != NO_ID)
        object = s->objects.at[object].merged_into;
    return object;
}

bool solver_is_merged(const Solver *s, ObjectId object)
{
    object = solver_object(s, object);
    return object < s->objects.count && s->objects.at[object].stands_for_others;
}

bool solver_has_escaped(const Solver *s, ObjectId object)
{
    object = solver_object(s, object);
    return object < s->objects.count && s->objects.at[object].has_escaped;
}

/* Some objects have no inside worth telling apart. */
static bool is_opaque(const Solver *s, ObjectId id)
{
    const CodeObject *object = &s->code->objects.at[id];
    return id < HIDDEN_COUNT || object->kind != OBJECT_MEMORY ||
           object->declared.storage == STORAGE_LITERAL;
}

static bool is_one_too_many(Solver *s, Place place)
{
    /* In reused memory, places pile up as one member is taken of another; count those apart. */
    bool is_nested = place.array.first != 0 || place.stride != 0;
    ObjectState *state = state_of(s, place.object);
    if (s->flow == POINTERS_BY_MEMBER && s->code->objects.at[place.object].declared.size == 0 &&
        is_nested)
        return ++state->nested_count > MAX_NESTED_PLACES;
    return ++state->place_count > MAX_PLACES_OF_OBJECT;
}

static PlaceId intern_place(Solver *s, Place place)
{
    place.object = solver_object(s, place.object);
    if (is_opaque(s, place.object))
        place = place_anywhere(place.object);
    uint32_t known = s->places.values.count;
    PlaceId id = intern(&s->places, &place, sizeof place);
    if (id == known) {
        VEC_PUSH(s->aliases, id);
        if (is_one_too_many(s, place)) {
            Place anywhere = place_anywhere(place.object);
            anywhere.member = place.member;
            PlaceId alias = intern_place(s, anywhere);
            s->aliases.at[id] = alias;
        }
    }
    return s->aliases.at[id];
}

CellId solver_add_cells(Solver *s, uint32_t count)
{
    CellId first = s->cells.count;
    for (uint32_t i = 0; i < count; i++)
        VEC_PUSH(s->cells, (Cell){.constraints = NO_ID});
    return first;
}

static SetId current(Solver *s, SetId places)
{
    SetId known = s->has_merged ? intmap_get(&s->current, places) : places;
    if (known != NO_ID)
        return known;
    IdVec ids = {0};
    VEC_EACH (id, set_members(s->sets, places)) {
        const Place *place = solver_place(s, *id);
        VEC_PUSH(ids,
                 solver_object(s, place->object) == place->object ? *id : intern_place(s, *place));
    }
    known = set_take(s->sets, &ids);
    *intmap_slot(&s->current, places) = known;
    VEC_FREE(ids);
    return known;
}

static bool is_overfull(const Solver *s, CellId id)
{
    uint32_t limit = s->allowance > 0 ? MAX_PLACES_OF_CELL : FEW_PLACES_OF_CELL;
    return set_members(s->sets, s->cells.at[id].places).count > limit;
}

static void saturate(Solver *s, CellId id)
{
    s->has_given_up = true;
    VEC_PUSH(s->escaping, s->cells.at[id].places);
    s->cells.at[id].is_saturated = true;
    s->cells.at[id].places = set_single(s->sets, intern_place(s, place_anywhere(HIDDEN_EXTERNAL)));
}

static void include(Solver *s, CellId id, SetId places)
{
    Cell *cell = &s->cells.at[id];
    if (id == s->escapes || cell->is_saturated) {
        if (intmap_add(&s->escaped, places))
            VEC_PUSH(s->escaping, places);
        return;
    }
    if (places == cell->places)
        return;
    SetId held = current(s, cell->places);
    SetId grown = set_union(s->sets, held, current(s, places));
    if (grown == held)
        return;
    cell->places = grown;
    if (!cell->is_queued)
        VEC_PUSH(s->queue, id);
    cell->is_queued = true;
    if (is_overfull(s, id))
        thin_out(s, id);
    if (is_overfull(s, id))
        saturate(s, id);
}

void solver_point(Solver *s, CellId cell, Place place)
{
    if (cell != NO_ID)
        include(s, cell, set_single(s->sets, intern_place(s, place)));
}

void solver_copy(Solver *s, CellId from, CellId to)
{
    if (from != NO_ID && to != NO_ID && from != to)
        constrain(s, from, (Constraint){CONSTRAINT_COPY, to, 0, NO_ID});
}

static bool passes_pointers(const Memory *a, const Memory *b)
{
    return (a->member == b->member || a->member == NO_ID || b->member == NO_ID) &&
           footprints_overlap(&a->footprint, &b->footprint);
}

static Memory memory_at(Solver *s, Footprint footprint, uint32_t member)
{
    footprint.object = solver_object(s, footprint.object);
    struct {
        Footprint footprint;
        uint32_t member;
    } key = {footprint, member};
    uint32_t id = intern(&s->memory_keys, &key, sizeof key);
    if (id < s->memories.count)
        return s->memories.at[id];
    CellId cells = solver_add_cells(s, 2);
    Memory memory = {footprint, member, cells, cells + 1, state_of(s, footprint.object)->memories};
    state_of(s, footprint.object)->memories = VEC_PUSH(s->memories, memory);
    solver_copy(s, memory.written, memory.read);
    for (uint32_t other = memory.next; other != NO_ID; other = s->memories.at[other].next)
        if (passes_pointers(&memory, &s->memories.at[other])) {
            s->allowance--;
            solver_copy(s, memory.written, s->memories.at[other].read);
            solver_copy(s, s->memories.at[other].written, memory.read);
        }
    return memory;
}

static Memory whole_memory(Solver *s, ObjectId object)
{
    return memory_at(s, place_footprint(place_anywhere(object), 0), NO_ID);
}

void solver_escape(Solver *s, ObjectId object)
{
    object = solver_object(s, object);
    const CodeObject *declared = &s->code->objects.at[object];
    if (object == HIDDEN_EXTERNAL || state_of(s, object)->has_escaped)
        return;
    if (declared->kind == OBJECT_FUNCTION)
        solver_point(s, whole_memory(s, HIDDEN_CALLBACKS).written, place_start(object));
    if (declared->declared.storage == STORAGE_LITERAL)
        return;
    state_of(s, object)->has_escaped = true;
    Memory memory = whole_memory(s, object);
    solver_point(s, memory.written, place_start(HIDDEN_EXTERNAL));
    solver_copy(s, memory.read, s->escapes);
}

/* What is written to either is read from both. */
static void merge(Solver *s, ObjectId object, ObjectId into)
{
    /* Merging moves pointers, which may have led to other merges since this one was planned. */
    object = solver_object(s, object);
    into = solver_object(s, into);
    if (object == into)
        return;
    ObjectState old = *state_of(s, object);
    state_of(s, into)->stands_for_others = true;
    state_of(s, object)->merged_into = into;
    s->has_merged = true;
    intmap_reset(&s->current);
    for (uint32_t at = old.memories; at != NO_ID; at = s->memories.at[at].next) {
        Memory own = s->memories.at[at];
        Memory common = memory_at(s, own.footprint, own.member);
        solver_copy(s, own.written, common.written);
        solver_copy(s, common.read, own.read);
    }
    if (old.has_escaped)
        solver_escape(s, into);
}

static void thin_out(Solver *s, CellId id)
{
    SetId places = current(s, s->cells.at[id].places);
    if (intmap_add(&s->uncrowded, places)) {
        EdgeVec merges = find_crowds(s, places);
        VEC_EACH (pair, merges)
            merge(s, pair->from, pair->to);
        VEC_FREE(merges);
    }
    s->cells.at[id].places = current(s, s->cells.at[id].places);
}

/* A static object may be larger than its type: by a flexible array, or in another file. */
static int64_t size_of(const Object *object)
{
    return object->storage == STORAGE_STACK || object->storage == STORAGE_HEAP
               ? (int64_t)object->size
               : 0;
}

static bool take_step(const Solver *s, Place *place, const Step *step)
{
    switch ((StepKind)step->kind) {
    case STEP_SHIFT:
        *place = place_shifted(*place, step->amount);
        break;
    case STEP_INDEX:
        *place = place_indexed(*place, step->amount);
        break;
    case STEP_ARRAY:
        *place = place_as_array(*place, step->amount);
        break;
    case STEP_ANYWHERE:
        *place = place_anywhere(place->object);
        break;
    case STEP_MEMBER:
        return s->code->objects.at[place->object].kind == OBJECT_MEMORY &&
               place_member(place, step->amount, step->record_size,
                            size_of(&s->code->objects.at[place->object].declared));
    }
    return true;
}

static SetId after_step(Solver *s, SetId places, uint32_t step)
{
    SetId result = intmap_get(&s->stepped, key_of(step, places));
    if (result != NO_ID)
        return result;
    IdVec moved = {0};
    s->allowance -= set_members(s->sets, places).count;
    VEC_EACH (id, set_members(s->sets, places)) {
        Place place = *solver_place(s, *id);
        const Step *taken = interned(&s->steps, step);
        uint32_t member = place.member;
        if (!take_step(s, &place, taken))
            continue;
        if (s->flow == POINTERS_BY_MEMBER)
            place.member =
                taken->kind == STEP_MEMBER
                    ? (uint32_t)hash_mix(key_of(taken->record_size, (uint32_t)taken->amount))
                    : member;
        VEC_PUSH(moved, intern_place(s, place));
    }
    result = set_take(s->sets, &moved);
    *intmap_slot(&s->stepped, key_of(step, places)) = result;
    VEC_FREE(moved);
    return result;
}

static void connect(Solver *s, CellId gate, const Place *place, const View *view, bool writes)
{
    const Object *object = &s->code->objects.at[place->object].declared;
    bool is_literal = object->storage == STORAGE_LITERAL;
    if (place->object == HIDDEN_EXTERNAL && writes) {
        solver_copy(s, gate, s->escapes);
    } else if (place->object == HIDDEN_EXTERNAL || (place->object == HIDDEN_LIBC && !writes)) {
        solver_point(s, gate, *place);
    } else if (!is_literal) {
        Memory memory =
            memory_at(s, place_footprint(*place, is_opaque(s, place->object) ? 0 : view->size),
                      view->is_bulk || s->flow == POINTERS_ANYWHERE ? NO_ID : place->member);
        solver_copy(s, writes ? gate : memory.read, writes ? memory.written : gate);
    }
}

/* One cell that every load, or every store, through these places shares. */
static CellId gate_for(Solver *s, SetId places, uint32_t view, bool writes)
{
    IntMap *gates = writes ? &s->writers : &s->readers;
    CellId gate = intmap_get(gates, key_of(view, places));
    if (gate != NO_ID)
        return gate;
    s->allowance -= set_members(s->sets, places).count;
    gate = solver_add_cells(s, 1);
    *intmap_slot(gates, key_of(view, places)) = gate;
    VEC_EACH (id, set_members(s->sets, places))
        connect(s, gate, solver_place(s, *id), interned(&s->views, view), writes);
    return gate;
}

static void apply(Solver *s, Constraint constraint, SetId places)
{
    switch (constraint.kind) {
    case CONSTRAINT_COPY:
        include(s, constraint.other, places);
        break;
    case CONSTRAINT_STEP:
        include(s, constraint.other, after_step(s, places, constraint.detail));
        break;
    case CONSTRAINT_LOAD:
        solver_copy(s, gate_for(s, places, constraint.detail, false), constraint.other);
        break;
    case CONSTRAINT_STORE:
        solver_copy(s, constraint.other, gate_for(s, places, constraint.detail, true));
        break;
    case CONSTRAINT_WATCH:
        VEC_EACH (id, set_members(s->sets, places))
            s->watcher(s->watcher_context, constraint.detail, solver_place(s, *id)->object);
        break;
    }
}

static void constrain(Solver *s, CellId cell, Constraint constraint)
{
    constraint.next = s->cells.at[cell].constraints;
    s->cells.at[cell].constraints = VEC_PUSH(s->constraints, constraint);
    if (s->cells.at[cell].propagated != EMPTY_SET)
        apply(s, constraint, s->cells.at[cell].propagated);
}

void solver_step(Solver *s, CellId from, Step step, CellId to)
{
    s->allowance += WORK_FOR_CONSTRAINT;
    if (from != NO_ID && to != NO_ID)
        constrain(s, from,
                  (Constraint){CONSTRAINT_STEP, to, intern(&s->steps, &step, sizeof step), NO_ID});
}

void solver_load(Solver *s, CellId address, View view, CellId to)
{
    s->allowance += WORK_FOR_CONSTRAINT;
    if (address != NO_ID && to != NO_ID)
        constrain(s, address,
                  (Constraint){CONSTRAINT_LOAD, to, intern(&s->views, &view, sizeof view), NO_ID});
}

void solver_store(Solver *s, CellId address, View view, CellId from)
{
    if (address != NO_ID && from != NO_ID)
        constrain(
            s, address,
            (Constraint){CONSTRAINT_STORE, from, intern(&s->views, &view, sizeof view), NO_ID});
}

void solver_watch(Solver *s, CellId cell, uint32_t detail)
{
    if (cell != NO_ID)
        constrain(s, cell, (Constraint){CONSTRAINT_WATCH, NO_ID, detail, NO_ID});
}

static void propagate(Solver *s, CellId id)
{
    thin_out(s, id);
    Cell cell = s->cells.at[id];
    SetId fresh = set_difference(s->sets, cell.places, cell.propagated);
    s->cells.at[id].is_queued = false;
    s->cells.at[id].propagated = cell.places;
    for (uint32_t at = cell.constraints; at != NO_ID; at = s->constraints.at[at].next) {
        Constraint constraint = s->constraints.at[at];
        /* Passing on the whole set lets chains of cells share it, and the remembered results. */
        bool takes_all = constraint.kind == CONSTRAINT_COPY || constraint.kind == CONSTRAINT_STEP;
        apply(s, constraint, takes_all ? cell.places : fresh);
    }
}

static void let_escape(Solver *s)
{
    while (s->escaping.count > 0) {
        Members places = set_members(s->sets, VEC_POP(s->escaping));
        VEC_EACH (id, places)
            solver_escape(s, solver_place(s, *id)->object);
    }
}

static bool is_spent(const Solver *s)
{
    return s->flow == POINTERS_ANYWHERE && s->allowance <= 0;
}

bool solver_run(Solver *s)
{
    IdVec wave = {0};
    while (solver_has_work(s) && !is_spent(s)) {
        let_escape(s);
        IdVec spare = wave;
        wave = s->queue;
        s->queue = spare;
        s->queue.count = 0;
        ids_sort_unique(&wave); /* definitions mostly come before their uses */
        VEC_EACH (id, wave)
            propagate(s, *id);
    }
    VEC_FREE(wave);
    return !is_spent(s);
}

SetId solver_contents(const Solver *s, const Footprint *footprint)
{
    SetId contents = EMPTY_SET;
    if (footprint->object >= s->objects.count)
        return contents;
    for (uint32_t at = s->objects.at[footprint->object].memories; at != NO_ID;
         at = s->memories.at[at].next)
        if (footprints_overlap(footprint, &s->memories.at[at].footprint))
            contents = set_union(s->sets, contents, s->cells.at[s->memories.at[at].written].places);
    return contents;
}

void solver_init(Solver *s, Code *code, Sets *sets, PointerFlow flow)
{
    *s = (Solver){.code = code,
                  .sets = sets,
                  .flow = flow,
                  .allowance = flow == POINTERS_ANYWHERE ? FREE_WORK : 4 * FREE_WORK};
    s->escapes = solver_add_cells(s, 1);
}

void solver_clear(Solver *s)
{
    interner_clear(&s->places);
    interner_clear(&s->steps);
    interner_clear(&s->views);
    interner_clear(&s->memory_keys);
    VEC_FREE(s->aliases);
    VEC_FREE(s->cells);
    VEC_FREE(s->constraints);
    VEC_FREE(s->memories);
    VEC_FREE(s->objects);
    VEC_FREE(s->queue);
    VEC_FREE(s->escaping);
    intmap_clear(&s->current);
    intmap_clear(&s->uncrowded);
    intmap_clear(&s->escaped);
    intmap_clear(&s->stepped);
    intmap_clear(&s->readers);
    intmap_clear(&s->writers);
}
