#include "alias/locations.h"

#include "cfg/body/values.h"

static void add_pointees(const PointsTo *pt, EdgeVec *edges, uint32_t from, SetId places)
{
    VEC_EACH (place, set_members(&pt->sets, places))
        edges_add(edges, from, place_object(pt, *place));
}

/* A second thread reaches globals, what threads are given and return, what has escaped, and all
 * that those point to. Sets of places are nodes too, since many memories hold the same set. */
static bool *find_shared_objects(PointsTo *pt)
{
    const Code *code = pt->code;
    uint32_t objects = code->objects.count;
    uint32_t count = objects + pt->sets.interner.values.count;
    bool *is_shared = g_new0(bool, count);
    bool *is_listed = g_new0(bool, count);
    EdgeVec edges = {0};
    VEC_EACH (memory, pt->solver.memories) {
        SetId held = pt->solver.cells.at[memory->written].places;
        edges_add(&edges, solver_object(&pt->solver, memory->footprint.object), objects + held);
        if (!is_listed[held])
            add_pointees(pt, &edges, objects + held, held);
        is_listed[held] = true;
    }
    VEC_EACH (spawn, code->threads)
        if (spawn->creator != NO_ID)
            add_pointees(pt, &edges, spawn->handle,
                         points_to(pt, spawn->creator,
                                   code->bodies.at[spawn->creator]->nodes.at[spawn->node].b));
    for (ObjectId id = 0; id < objects; id++)
        is_shared[id] = code->objects.at[id].declared.storage == STORAGE_STATIC ||
                        code->objects.at[id].kind == OBJECT_THREAD ||
                        solver_is_pooled(&pt->solver, id);
    if (pt->has_recovered) {
        is_shared[HIDDEN_LOST] = true;
        add_pointees(pt, &edges, HIDDEN_LOST, pt->solver.cells.at[pt->lost].places);
    }
    Graph pointers = graph_take(count, &edges);
    graph_spread(&pointers, is_shared);
    for (ObjectId id = 0; id < objects; id++)
        is_shared[id] &= code->objects.at[id].declared.storage != STORAGE_LITERAL;
    graph_clear(&pointers);
    g_free(is_listed);
    return g_renew(bool, is_shared, objects);
}

Locations locations_new(PointsTo *pt, const Calls *calls)
{
    return (Locations){.pt = pt, .calls = calls, .is_shared = find_shared_objects(pt)};
}

void locations_clear(Locations *l)
{
    g_free(l->is_shared);
    interner_clear(&l->footprints);
    intmap_clear(&l->of_place);
    intmap_clear(&l->of_places);
    intmap_clear(&l->reaches);
    intmap_clear(&l->meetings);
    graph_clear(&l->overlaps);
    VEC_FREE(l->members);
}

LocationId location_add(Locations *l, Footprint footprint)
{
    return intern(&l->footprints, &footprint, sizeof footprint);
}

static Footprint whole(ObjectId object)
{
    return place_footprint(place_anywhere(object), 0);
}

static Footprint footprint_at(const Locations *l, PlaceId id, int64_t size)
{
    Place place = *solver_place(&l->pt->solver, id);
    place.object = place_object(l->pt, id);
    Footprint footprint =
        place.object < HIDDEN_COUNT ? whole(place.object) : place_footprint(place, size);
    if (place.object == HIDDEN_TYPED)
        footprint.member = member_accessed(l->pt->code->program, place.member, size);
    return footprint;
}

/* A variable in the typed pool may also be reached by the type of its members. A scalar that is no
 * member is reached only through a bare pointer, which overlaps all of the pool anyway. */
static void note_member(Locations *l, LocationId location, const Place *place, int64_t size)
{
    ObjectId object = location_footprint(l, location)->object;
    bool is_scalar = place->member == NO_ID && place->stride != 1 && size > 0 &&
                     size <= (int64_t)sizeof(int64_t);
    if (object != HIDDEN_TYPED && !is_scalar && solver_is_in(&l->pt->solver, POOL_TYPED, object))
        edges_add(&l->members, location,
                  member_accessed(l->pt->code->program, place->member, size));
}

/* NO_ID if no second thread can reach it. */
static LocationId location_at(Locations *l, PlaceId id, int64_t size)
{
    uint32_t *known = intmap_slot(&l->of_place, key_of((uint32_t)MIN(size, FAR), id));
    if (*known != NO_ID)
        return *known - 1;
    Footprint footprint = footprint_at(l, id, size);
    LocationId location = NO_ID;
    if (l->is_shared[footprint.object] && footprint.starts.last + footprint.width > 0) {
        location = location_add(l, footprint);
        note_member(l, location, solver_place(&l->pt->solver, id), size);
    }
    *known = location + 1;
    return location;
}

SetId locations_at(Locations *l, SetId places, int64_t size)
{
    uint64_t key = key_of((uint32_t)MIN(size, FAR), places);
    SetId set = intmap_get(&l->of_places, key);
    if (set != NO_ID)
        return set;
    IdVec found = {0};
    VEC_EACH (id, set_members(&l->pt->sets, places)) {
        LocationId location = location_at(l, *id, size);
        if (location != NO_ID)
            VEC_PUSH(found, location);
    }
    set = set_take(&l->pt->sets, &found);
    *intmap_slot(&l->of_places, key) = set;
    VEC_FREE(found);
    return set;
}

static bool points_into_pool(const Locations *l, const Footprint *object)
{
    const Solver *solver = &l->pt->solver;
    VEC_EACH (held, set_members(&l->pt->sets, solver_contents(solver, object)))
        if (solver_place(solver, *held)->object != HIDDEN_EXTERNAL &&
            solver_is_pooled(solver, solver_place(solver, *held)->object))
            return true;
    return false;
}

/* Code without source may touch the whole of each object, and what that points to. */
static SetId reach_of(Locations *l, SetId places)
{
    SetId set = intmap_get(&l->reaches, places);
    if (set != NO_ID)
        return set;
    IdVec found = {0};
    IntMap seen = {0};
    bool reaches_pool = false;
    VEC_EACH (id, set_members(&l->pt->sets, places)) {
        Footprint object = whole(place_object(l->pt, *id));
        if (!l->is_shared[object.object] || !intmap_add(&seen, object.object))
            continue;
        VEC_PUSH(found, location_add(l, object));
        note_member(l, VEC_LAST(found), &(Place){.member = NO_ID}, 0);
        if (!reaches_pool && points_into_pool(l, &object)) {
            reaches_pool = true;
            VEC_PUSH(found, location_add(l, whole(HIDDEN_EXTERNAL)));
        }
    }
    set = set_take(&l->pt->sets, &found);
    *intmap_slot(&l->reaches, places) = set;
    intmap_clear(&seen);
    VEC_FREE(found);
    return set;
}

/* A pointer to nothing that we know is null, or else was made from an integer. */
static bool may_be_made_up(const Body *body, const Node *node, const Access *access)
{
    const Node *base = body_definition(body, address_of(body, node->a).base);
    while (base && base->op == OP_INDEX)
        base = body_definition(body, address_of(body, base->a).base);
    if (base && base->op == OP_CONST)
        return base->imm != 0;
    return access->style != ACCESS_PLAIN ||
           (base && (base->op == OP_ARITH || base->op == OP_UNKNOWN));
}

SetId locations_of_access(Locations *l, Spot spot)
{
    const Code *code = l->pt->code;
    const Body *body = code->bodies.at[spot.body];
    const Node *node = &body->nodes.at[spot.node];
    SetId places = points_to(l->pt, spot.body, node->a);
    if (places == EMPTY_SET && may_be_made_up(body, node, code_access(code, node->detail)))
        return set_single(&l->pt->sets, location_add(l, whole(HIDDEN_EXTERNAL)));
    if (code_access_role(code, node->detail) == ROLE_UNKNOWN)
        return reach_of(l, places);
    return locations_at(l, places, node->imm);
}

typedef struct {
    const Locations *l;
    LocationId pools[POOL_COUNT];
    Graph by_object;
    Graph members; /* member -> the locations of the members that overlap it */
} Overlaps;

/* A pool's own location overlaps every location in the pool. */
static void add_pool_overlaps(GraphBuilder *builder, const Locations *l, Pool pool, LocationId own)
{
    for (LocationId id = 0; id < l->footprints.values.count; id++)
        if (id != own && solver_is_in(&l->pt->solver, pool, location_footprint(l, id)->object)) {
            graph_add(builder, id, own);
            graph_add(builder, own, id);
        }
}

static void add_member_overlaps(GraphBuilder *builder, const Overlaps *o, Edge use)
{
    bool is_typed = location_footprint(o->l, use.from)->object == HIDDEN_TYPED;
    VEC_EACH (other, graph_next(&o->members, MIN(use.to, o->members.count - 1))) {
        if (*other != use.from)
            graph_add(builder, use.from, *other);
        if (!is_typed)
            graph_add(builder, *other, use.from);
    }
}

static void add_overlaps(GraphBuilder *builder, const void *context)
{
    const Overlaps *o = context;
    const Locations *l = o->l;
    for (LocationId id = 0; id < l->footprints.values.count; id++) {
        const Footprint *footprint = location_footprint(l, id);
        if (footprint->object == HIDDEN_TYPED)
            graph_add(builder, id, id);
        VEC_EACH (other, graph_next(&o->by_object, footprint->object))
            if (footprints_overlap(footprint, location_footprint(l, *other)))
                graph_add(builder, id, *other);
    }
    for (Pool pool = 0; pool < POOL_COUNT; pool++)
        add_pool_overlaps(builder, l, pool, o->pools[pool]);
    VEC_EACH (use, l->members)
        add_member_overlaps(builder, o, *use);
}

static void drop_repeats(EdgeVec *edges)
{
    IntMap seen = {0};
    uint32_t kept = 0;
    VEC_EACH (edge, *edges)
        if (intmap_add(&seen, key_of(edge->from, edge->to)))
            edges->at[kept++] = *edge;
    edges->count = kept;
    intmap_clear(&seen);
}

static Graph locate_members(Locations *l)
{
    const Program *program = l->pt->code->program;
    g_autofree LocationId *of_member = ids_new_unset(program->members.count);
    for (LocationId id = 0; id < l->footprints.values.count; id++) {
        MemberId member = location_footprint(l, id)->member;
        if (member != NO_ID) {
            of_member[member] = id;
            edges_add(&l->members, id, member);
        }
    }
    drop_repeats(&l->members);
    Graph overlapping = overlapping_members(program);
    EdgeVec edges = {0};
    for (MemberId id = 0; id < overlapping.count; id++)
        VEC_EACH (member, graph_next(&overlapping, id))
            if (of_member[*member] != NO_ID)
                edges_add(&edges, id, of_member[*member]);
    Graph located = graph_take(overlapping.count, &edges);
    graph_clear(&overlapping);
    return located;
}

static SetId find_mappings(Locations *l)
{
    IdVec found = {0};
    VEC_EACH (place, set_members(&l->pt->sets, points_to_held_by(l->pt, HIDDEN_MAPPED_MEMORY))) {
        VEC_PUSH(found, location_add(l, whole(place_object(l->pt, *place))));
        note_member(l, VEC_LAST(found), &(Place){.member = NO_ID}, 0);
    }
    SetId set = set_take(&l->pt->sets, &found);
    VEC_FREE(found);
    return set;
}

void locations_seal(Locations *l)
{
    l->mappings = find_mappings(l);
    Overlaps o = {.l = l};
    for (Pool pool = 0; pool < POOL_COUNT; pool++)
        o.pools[pool] = location_add(l, whole(pool_object(pool)));
    uint32_t count = l->footprints.values.count;
    EdgeVec edges = {0};
    for (LocationId id = 0; id < count; id++)
        if (location_footprint(l, id)->object != HIDDEN_TYPED)
            edges_add(&edges, location_footprint(l, id)->object, id);
    o.by_object = graph_take(l->pt->code->objects.count, &edges);
    o.members = locate_members(l);
    l->overlaps = graph_build(count, add_overlaps, &o);
    graph_clear(&o.by_object);
    graph_clear(&o.members);
}

static bool any_overlaps(const Locations *l, SetId few, SetId many)
{
    VEC_EACH (id, set_members(&l->pt->sets, few))
        VEC_EACH (other, graph_next(&l->overlaps, *id))
            if (set_has(&l->pt->sets, many, *other))
                return true;
    return false;
}

/* It stops counting at `enough`. */
static size_t count_overlaps(const Locations *l, SetId set, size_t enough)
{
    Members members = set_members(&l->pt->sets, set);
    size_t count = 0;
    for (uint32_t i = 0; i < members.count && count < enough; i++)
        count += graph_next(&l->overlaps, members.at[i]).count;
    return count;
}

bool locations_meet_by(const Locations *l, IntMap *known, SetId a, SetId b)
{
    if (a == b || a == EMPTY_SET || b == EMPTY_SET)
        return a == b && a != EMPTY_SET;
    uint32_t *meets = intmap_slot(known, key_of(MIN(a, b), MAX(a, b)));
    if (*meets == NO_ID) {
        SetId few =
            set_members(&l->pt->sets, a).count <= set_members(&l->pt->sets, b).count ? a : b;
        SetId many = few == a ? b : a;
        size_t work = count_overlaps(l, few, SIZE_MAX);
        *meets = work <= count_overlaps(l, many, work) ? any_overlaps(l, few, many)
                                                       : any_overlaps(l, many, few);
    }
    return *meets;
}

bool locations_may_meet(Locations *l, SetId a, SetId b)
{
    return locations_meet_by(l, &l->meetings, a, b);
}

bool locations_are_pool(const Locations *l, SetId set)
{
    VEC_EACH (id, set_members(&l->pt->sets, set))
        if (location_footprint(l, *id)->object == HIDDEN_TYPED &&
            location_footprint(l, *id)->member == NO_ID)
            return true;
    return false;
}

static bool is_one_object(const Locations *l, ObjectId id)
{
    const CodeObject *object = &l->pt->code->objects.at[id];
    const Object *declared = &object->declared;
    if (solver_is_merged(&l->pt->solver, id))
        return false;
    if (declared->storage == STORAGE_STACK)
        return l->calls->runs_once[declared->owner];
    if (declared->storage == STORAGE_HEAP)
        return declared->owner != NO_ID && object->index != NO_ID &&
               spot_runs_once(l->calls, (Spot){declared->owner, object->index});
    return declared->storage == STORAGE_STATIC && id >= HIDDEN_COUNT;
}

static bool is_unique(const Locations *l, const Footprint *footprint)
{
    return footprint->starts.first == footprint->starts.last && is_one_object(l, footprint->object);
}

bool points_only_to_shared(const Locations *l, Spot spot)
{
    VEC_EACH (place, set_members(&l->pt->sets,
                                 points_to(l->pt, spot.body, spot_node(l->pt->code, spot)->a)))
        if (!l->is_shared[place_object(l->pt, *place)])
            return false;
    return true;
}

LocationId locations_unique(const Locations *l, Spot spot, SetId set)
{
    LocationId id = set_only(&l->pt->sets, set);
    return id != NO_ID && is_unique(l, location_footprint(l, id)) && points_only_to_shared(l, spot)
               ? id
               : NO_ID;
}

bool access_has_one_footprint(const Locations *l, Spot spot, Footprint *footprint)
{
    const Node *node = spot_node(l->pt->code, spot);
    PlaceId only = set_only(&l->pt->sets, points_to(l->pt, spot.body, node->a));
    if (only == NO_ID || node->imm == 0)
        return false;
    *footprint = footprint_at(l, only, node->imm);
    return is_unique(l, footprint);
}

bool access_may_touch(const Locations *l, Spot spot, const Footprint *footprint)
{
    const Node *node = spot_node(l->pt->code, spot);
    bool is_unknown = code_access_role(l->pt->code, node->detail) == ROLE_UNKNOWN;
    bool is_pooled = solver_is_pooled(&l->pt->solver, footprint->object);
    VEC_EACH (id, set_members(&l->pt->sets, points_to(l->pt, spot.body, node->a))) {
        Footprint touched = footprint_at(l, *id, node->imm);
        if (footprints_overlap(&touched, footprint) ||
            (is_pooled &&
             (is_unknown || touched.object == HIDDEN_EXTERNAL || touched.object == HIDDEN_TYPED)))
            return true;
    }
    return false;
}

void location_describe(const Locations *l, LocationId id, GString *out)
{
    const Footprint *footprint = location_footprint(l, id);
    const Object *object = &l->pt->code->objects.at[footprint->object].declared;
    if (footprint->member != NO_ID) {
        const Program *program = l->pt->code->program;
        g_string_append_printf(out, "any %s.%s", member_record(program, footprint->member)->name,
                               program->members.at[footprint->member].name);
        return;
    }
    g_string_append(out, object->name ? object->name : "a temporary");
    if (object->storage == STORAGE_HEAP && object->position.line > 0)
        g_string_append_printf(out, "@%u", object->position.line);
    g_string_append_printf(out, "+%d", footprint->starts.first);
    if (footprint->starts.stride != 0)
        g_string_append_printf(out, "+%dn", footprint->starts.stride);
    if (footprint->starts.first + footprint->width >= FAR)
        g_string_append(out, "..");
    else
        g_string_append_printf(out, ":%d", footprint->width);
}
