#include "alias/solver.h"

enum {
    MAX_PLACES_OF_OBJECT = 1024, /* further ones are "anywhere in it" */
    FREE_WORK = 150000,
    WORK_FOR_CONSTRAINT = 4,
};

/* A program with its own allocator uses the same bytes for one type after another, and one mix-up
 * there spreads until every pointer seems to point everywhere. Each time that the work grows out of
 * proportion to the program, the next limits apply; what is past them joins the typed pool. */
static const struct {
    uint32_t records_of_object, places_of_cell;
} limits[] = {{UINT32_MAX, 2048}, {8, 256}, {4, 64}, {2, 32}};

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

static bool has_joined(const Solver *s, Pool pool, ObjectId object)
{
    return object == pool_object(pool) ||
           (object < s->objects.count && s->objects.at[object].is_in[pool]);
}

bool solver_is_pooled(const Solver *s, ObjectId object)
{
    object = solver_object(s, object);
    return has_joined(s, POOL_UNKNOWN, object) || has_joined(s, POOL_TYPED, object);
}

bool solver_is_in(const Solver *s, Pool pool, ObjectId object)
{
    return s->pools_meet ? solver_is_pooled(s, object)
                         : has_joined(s, pool, solver_object(s, object));
}

/* Some objects have no inside worth telling apart. */
static bool is_opaque(const Solver *s, ObjectId id)
{
    const CodeObject *object = &s->code->objects.at[id];
    return id < HIDDEN_COUNT || object->kind != OBJECT_MEMORY ||
           object->declared.storage == STORAGE_LITERAL;
}

static PlaceId intern_place(Solver *s, Place place)
{
    place.object = solver_object(s, place.object);
    MemberId member = place.object == HIDDEN_TYPED ? place.member : NO_ID;
    if (is_opaque(s, place.object)) {
        place = place_anywhere(place.object);
        place.member = member;
    }
    uint32_t known = s->places.values.count;
    PlaceId id = intern(&s->places, &place, sizeof place);
    if (id == known) {
        VEC_PUSH(s->aliases, id);
        if (place.object != HIDDEN_TYPED &&
            ++state_of(s, place.object)->place_count > MAX_PLACES_OF_OBJECT) {
            PlaceId alias = intern_place(s, place_anywhere(place.object));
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

static bool has_merged_object(const Solver *s, SetId places)
{
    VEC_EACH (id, set_members(s->sets, places))
        if (solver_object(s, solver_place(s, *id)->object) != solver_place(s, *id)->object)
            return true;
    return false;
}

static SetId current(Solver *s, SetId places)
{
    SetId known = s->has_merged ? intmap_get(&s->current, places) : places;
    if (known != NO_ID)
        return known;
    if (!has_merged_object(s, places))
        return *intmap_slot(&s->current, places) = places;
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

/* A table may hold any number of functions: nothing is loaded through them, so they cost little. */
static bool is_overfull(Solver *s, CellId id)
{
    SetId places = s->cells.at[id].places;
    uint32_t limit = limits[s->tightness].places_of_cell;
    if (set_members(s->sets, places).count <= limit)
        return false;
    uint32_t *count = intmap_slot(&s->data_counts, places);
    if (*count == NO_ID) {
        *count = 0;
        VEC_EACH (place, set_members(s->sets, places))
            *count += s->code->objects.at[solver_place(s, *place)->object].kind != OBJECT_FUNCTION;
    }
    return *count > limit;
}

static void send_to_pool(Solver *s, Pool pool, SetId places)
{
    if (intmap_add(&s->pools[pool].arrived, places))
        VEC_PUSH(s->pools[pool].arriving, places);
}

/* Puts the places in the typed pool, and returns what then stands for them. */
static SetId saturated(Solver *s, SetId places, Saturation saturation)
{
    uint64_t key = key_of(places, saturation);
    if (saturation == SATURATION_NONE || intmap_get(&s->as_members, key) != NO_ID)
        return saturation == SATURATION_NONE ? places : intmap_get(&s->as_members, key);
    send_to_pool(s, POOL_TYPED, places);
    IdVec typed = {0};
    VEC_EACH (id, set_members(s->sets, places)) {
        Place place = place_anywhere(HIDDEN_TYPED);
        place.member = saturation == SATURATION_FULL ? NO_ID : solver_place(s, *id)->member;
        VEC_PUSH(typed, intern_place(s, place));
    }
    SetId set = set_take(s->sets, &typed);
    *intmap_slot(&s->as_members, key) = set;
    VEC_FREE(typed);
    return set;
}

static void include(Solver *s, CellId id, SetId places)
{
    Cell *cell = &s->cells.at[id];
    if (id < POOL_COUNT) {
        send_to_pool(s, (Pool)id, places);
        return;
    }
    if (places == cell->places)
        return;
    SetId held = current(s, cell->places);
    SetId grown = set_union(s->sets, held, current(s, saturated(s, places, cell->saturation)));
    if (grown == held)
        return;
    cell->places = grown;
    if (!cell->is_queued)
        VEC_PUSH(s->queue, id);
    cell->is_queued = true;
    if (is_overfull(s, id))
        thin_out(s, id);
    for (cell = &s->cells.at[id]; is_overfull(s, id);)
        cell->places = saturated(s, cell->places, ++cell->saturation);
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

static Memory memory_at(Solver *s, Footprint footprint)
{
    footprint.object = solver_object(s, footprint.object);
    uint32_t id = intern(&s->memory_keys, &footprint, sizeof footprint);
    if (id < s->memories.count)
        return s->memories.at[id];
    CellId cells = solver_add_cells(s, 2);
    Memory memory = {footprint, cells, cells + 1, state_of(s, footprint.object)->memories};
    state_of(s, footprint.object)->memories = VEC_PUSH(s->memories, memory);
    solver_copy(s, memory.written, memory.read);
    for (uint32_t other = memory.next; other != NO_ID; other = s->memories.at[other].next)
        if (footprints_overlap(&footprint, &s->memories.at[other].footprint)) {
            s->allowance--;
            solver_copy(s, memory.written, s->memories.at[other].read);
            solver_copy(s, s->memories.at[other].written, memory.read);
        }
    return memory;
}

static Memory whole_memory(Solver *s, ObjectId object)
{
    return memory_at(s, place_footprint(place_anywhere(object), 0));
}

static void note_merge(Solver *s, ObjectId object, ObjectId into)
{
    state_of(s, into)->stands_for_others = true;
    state_of(s, object)->merged_into = into;
    s->has_merged = true;
    intmap_reset(&s->current);
}

/* A static variable keeps its own places in the typed pool, so that a lock stays one lock. */
static bool dissolves_in(Pool pool, const CodeObject *object)
{
    Storage storage = object->declared.storage;
    return pool == POOL_TYPED && object->kind == OBJECT_MEMORY &&
           (storage == STORAGE_HEAP || storage == STORAGE_STACK);
}

void solver_pool(Solver *s, Pool pool, ObjectId object)
{
    object = solver_object(s, object);
    const CodeObject *declared = &s->code->objects.at[object];
    if (has_joined(s, pool, object) ||
        (declared->declared.storage == STORAGE_LITERAL && declared->kind != OBJECT_FUNCTION))
        return;
    state_of(s, object)->is_in[pool] = true;
    if (object == HIDDEN_EXTERNAL || object == HIDDEN_TYPED) {
        s->pools_meet = true;
    } else if (declared->kind == OBJECT_FUNCTION) {
        if (pool == POOL_UNKNOWN)
            solver_point(s, whole_memory(s, HIDDEN_CALLBACKS).written, place_start(object));
    } else {
        Memory memory = whole_memory(s, object);
        solver_point(s, memory.written, place_start(pool_object(pool)));
        solver_copy(s, memory.read, (CellId)pool);
        if (object >= HIDDEN_COUNT && dissolves_in(pool, declared)) {
            s->pools_meet |= has_joined(s, POOL_UNKNOWN, object);
            note_merge(s, object, HIDDEN_TYPED);
        }
    }
}

/* What is written to either is read from both. */
static void merge(Solver *s, ObjectId object, ObjectId into)
{
    /* Merging moves pointers, which may have led to other merges since this one was planned. */
    object = solver_object(s, object);
    into = solver_object(s, into);
    if (object == into)
        return;
    if (object == HIDDEN_TYPED || into == HIDDEN_TYPED) {
        solver_pool(s, POOL_TYPED, MAX(object, into));
        return;
    }
    ObjectState old = *state_of(s, object);
    note_merge(s, object, into);
    for (uint32_t at = old.memories; at != NO_ID; at = s->memories.at[at].next) {
        Memory own = s->memories.at[at];
        Memory common = memory_at(s, own.footprint);
        solver_copy(s, own.written, common.written);
        solver_copy(s, common.read, own.read);
    }
    if (old.is_in[POOL_UNKNOWN])
        solver_pool(s, POOL_UNKNOWN, into);
}

static void thin_out(Solver *s, CellId id)
{
    SetId places = current(s, s->cells.at[id].places);
    if (intmap_add(&s->thinned, places)) {
        EdgeVec merges = find_alike(s, places);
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

static bool record_holds(const Program *program, RecordId outer, RecordId inner)
{
    if (outer == inner || outer == NO_ID)
        return outer == inner;
    Slice members = program->records.at[outer].members;
    for (uint32_t i = 0; i < members.count; i++)
        if (record_holds(program, program->members.at[members.first + i].inner, inner))
            return true;
    return false;
}

/* Inside a union a pointer stays at the union's member, since the others lie over it. */
static MemberId member_after(const Program *program, MemberId before, const PointerStep *step)
{
    if (step->kind != STEP_MEMBER)
        return step->kind == STEP_ANYWHERE || (step->kind == STEP_SHIFT && step->amount < 0)
                   ? NO_ID
                   : before;
    bool stays = before != NO_ID && member_record(program, before)->is_union &&
                 record_holds(program, program->members.at[before].record,
                              program->members.at[step->member].record);
    return stays ? before : step->member;
}

static void pool_if_reused(Solver *s, ObjectId object)
{
    if (object >= HIDDEN_COUNT &&
        state_of(s, object)->record_count > limits[s->tightness].records_of_object)
        send_to_pool(s, POOL_TYPED, set_single(s->sets, intern_place(s, place_anywhere(object))));
}

static bool step_to_member(Solver *s, Place *place, MemberId id)
{
    const Program *program = s->code->program;
    const Member *member = &program->members.at[id];
    const CodeObject *object = &s->code->objects.at[place->object];
    bool is_cast =
        place->member == NO_ID || program->members.at[place->member].inner != member->record;
    if (object->kind != OBJECT_MEMORY ||
        !place_member(place, (int64_t)member->offset, (int64_t)member_record(program, id)->size,
                      size_of(&object->declared)))
        return false;
    if (is_cast && intmap_add(&s->taken_for, key_of(place->object, member->record))) {
        state_of(s, place->object)->record_count++;
        pool_if_reused(s, place->object);
    }
    return true;
}

static bool take_step(Solver *s, Place *place, const PointerStep *step)
{
    MemberId member = member_after(s->code->program, place->member, step);
    place->object = solver_object(s, place->object);
    switch ((PointerStepKind)step->kind) {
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
        if (!step_to_member(s, place, step->member))
            return false;
    }
    place->member = member;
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
        if (take_step(s, &place, interned(&s->steps, step)))
            VEC_PUSH(moved, intern_place(s, place));
    }
    result = set_take(s->sets, &moved);
    *intmap_slot(&s->stepped, key_of(step, places)) = result;
    VEC_FREE(moved);
    return result;
}

static void connect(Solver *s, CellId gate, Place place, int64_t size, bool writes)
{
    place.object = solver_object(s, place.object);
    Pool pool = place.object == HIDDEN_EXTERNAL ? POOL_UNKNOWN : POOL_TYPED;
    if (has_joined(s, pool, place.object) && writes) {
        solver_copy(s, gate, (CellId)pool);
    } else if (has_joined(s, pool, place.object)) {
        solver_point(s, gate, place_start(pool_object(pool)));
    } else if (place.object == HIDDEN_LIBC && !writes) {
        solver_point(s, gate, place);
    } else if (s->code->objects.at[place.object].declared.storage != STORAGE_LITERAL) {
        Memory memory = memory_at(s, place_footprint(place, is_opaque(s, place.object) ? 0 : size));
        solver_copy(s, writes ? gate : memory.read, writes ? memory.written : gate);
    }
}

/* One cell that every load, or every store, through these places shares. */
static CellId gate_for(Solver *s, SetId places, uint32_t size, bool writes)
{
    IntMap *gates = writes ? &s->writers : &s->readers;
    CellId gate = intmap_get(gates, key_of(size, places));
    if (gate != NO_ID)
        return gate;
    s->allowance -= set_members(s->sets, places).count;
    gate = solver_add_cells(s, 1);
    *intmap_slot(gates, key_of(size, places)) = gate;
    VEC_EACH (id, set_members(s->sets, places))
        connect(s, gate, *solver_place(s, *id), size, writes);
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
            s->watcher(s->watcher_context, constraint.detail,
                       solver_object(s, solver_place(s, *id)->object));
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

void solver_step(Solver *s, CellId from, PointerStep step, CellId to)
{
    s->allowance += WORK_FOR_CONSTRAINT;
    if (from != NO_ID && to != NO_ID)
        constrain(s, from,
                  (Constraint){CONSTRAINT_STEP, to, intern(&s->steps, &step, sizeof step), NO_ID});
}

void solver_load(Solver *s, CellId address, int64_t size, CellId to)
{
    s->allowance += WORK_FOR_CONSTRAINT;
    if (address != NO_ID && to != NO_ID)
        constrain(s, address, (Constraint){CONSTRAINT_LOAD, to, (uint32_t)MIN(size, FAR), NO_ID});
}

void solver_store(Solver *s, CellId address, int64_t size, CellId from)
{
    if (address != NO_ID && from != NO_ID)
        constrain(s, address,
                  (Constraint){CONSTRAINT_STORE, from, (uint32_t)MIN(size, FAR), NO_ID});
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

static void fill_pool(Solver *s, Pool pool)
{
    while (s->pools[pool].arriving.count > 0) {
        Members places = set_members(s->sets, VEC_POP(s->pools[pool].arriving));
        VEC_EACH (id, places)
            solver_pool(s, pool, solver_place(s, *id)->object);
    }
}

static void tighten_limits(Solver *s)
{
    if (s->allowance > 0 || s->tightness + 1 == G_N_ELEMENTS(limits))
        return;
    s->tightness++;
    s->allowance = FREE_WORK;
    for (ObjectId object = 0; object < s->objects.count; object++)
        pool_if_reused(s, object);
}

void solver_run(Solver *s)
{
    IdVec wave = {0};
    while (solver_has_work(s)) {
        IdVec spare = wave;
        wave = s->queue;
        s->queue = spare;
        s->queue.count = 0;
        ids_sort_unique(&wave); /* definitions mostly come before their uses */
        VEC_EACH (id, wave)
            propagate(s, *id);
        tighten_limits(s);
        fill_pool(s, POOL_UNKNOWN);
        fill_pool(s, POOL_TYPED);
    }
    VEC_FREE(wave);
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

void solver_init(Solver *s, Code *code, Sets *sets)
{
    *s = (Solver){.code = code, .sets = sets, .allowance = FREE_WORK};
    /* Room for what is usual costs nothing until it is used, and saves copying. */
    size_t nodes = 0;
    VEC_EACH (function, code->program->functions)
        nodes += function->nodes.count;
    VEC_RESERVE(s->cells, 2 * nodes);
    VEC_RESERVE(s->constraints, 3 * nodes);
    solver_add_cells(s, POOL_COUNT);
}

void solver_clear(Solver *s)
{
    interner_clear(&s->places);
    interner_clear(&s->steps);

    interner_clear(&s->memory_keys);
    VEC_FREE(s->aliases);
    VEC_FREE(s->cells);
    VEC_FREE(s->constraints);
    VEC_FREE(s->memories);
    VEC_FREE(s->objects);
    VEC_FREE(s->queue);
    for (Pool pool = 0; pool < POOL_COUNT; pool++) {
        VEC_FREE(s->pools[pool].arriving);
        intmap_clear(&s->pools[pool].arrived);
    }
    intmap_clear(&s->current);
    intmap_clear(&s->thinned);
    intmap_clear(&s->taken_for);
    intmap_clear(&s->data_counts);
    intmap_clear(&s->as_members);
    intmap_clear(&s->stepped);
    intmap_clear(&s->readers);
    intmap_clear(&s->writers);
}
