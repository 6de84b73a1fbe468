/* Which groups of events have any link. What is done to fresh memory counts only if its address is
 * exposed to a thread that has not synchronised, and that in turn depends on the links. */
#include "analyzer/sharing/conflicts.h"

enum { MAX_PUBLICATION_ROUNDS = 8 };

typedef struct {
    Conflicts *c;
    bool *is_exposed; /* for each object: its address may reach a thread that is not synchronised */
    SetId *users;     /* for each object, the threads that touch it once it is published */
    SetId *contents;  /* for each location, or NO_ID until it is asked for */
    bool *has_link;   /* for each group */
    Graph writers, readers; /* location -> signatures */
    IntMap linked;          /* key_of(location, signature) */
    IntMap expanded;        /* key_of(locations, threads) */
    IntMap considered;      /* key_of(places, threads) */
    bool has_exposed_more;
} Search;

/* Whoever gets the address of memory that is not exposed has synchronised with its maker, so
 * what was done while it was fresh conflicts with nothing. */
static bool is_in_play(const Search *s, const Group *group)
{
    if (!group->is_fresh)
        return true;
    VEC_EACH (location, set_members(events_sets(s->c->events), group->locations))
        if (s->is_exposed[location_footprint(s->c->events->locations, *location)->object])
            return true;
    return false;
}

static void list_signatures(Search *s)
{
    const Conflicts *c = s->c;
    EdgeVec writers = {0};
    EdgeVec readers = {0};
    IntMap seen = {0};
    for (GroupId id = 0; id < c->groups.values.count; id++) {
        const Group *group = conflicts_group(c, id);
        bool writes = leaving_half((EventKind)group_signature(c, id)->kind) == HALF_WRITE;
        if (is_in_play(s, group))
            VEC_EACH (location, set_members(events_sets(c->events), group->locations))
                if (intmap_add(&seen, key_of(*location, group->signature)))
                    edges_add(writes ? &writers : &readers, *location, group->signature);
    }
    s->writers = graph_take(c->events->locations->overlaps.count, &writers);
    s->readers = graph_take(c->events->locations->overlaps.count, &readers);
    intmap_clear(&seen);
}

static bool links_with_any(Conflicts *c, uint32_t signature, Members others)
{
    VEC_EACH (other, others)
        if (conflicts_link_either_way(c, signature, *other))
            return true;
    return false;
}

static bool has_link_at(Search *s, LocationId location, uint32_t signature)
{
    uint32_t *known = intmap_slot(&s->linked, key_of(location, signature));
    if (*known != NO_ID)
        return *known;
    const Signature *own = interned(&s->c->signatures, signature);
    bool writes = leaving_half((EventKind)own->kind) == HALF_WRITE;
    *known = false;
    VEC_EACH (other, graph_next(&s->c->events->locations->overlaps, location))
        *known = *known || links_with_any(s->c, signature, graph_next(&s->writers, *other)) ||
                 (writes && links_with_any(s->c, signature, graph_next(&s->readers, *other)));
    return *known;
}

static void find_links(Search *s)
{
    list_signatures(s);
    intmap_reset(&s->linked);
    for (GroupId id = 0; id < s->c->groups.values.count; id++) {
        const Group *group = conflicts_group(s->c, id);
        if (!s->has_link[id] && is_in_play(s, group))
            VEC_EACH (location, set_members(events_sets(s->c->events), group->locations))
                s->has_link[id] = s->has_link[id] || has_link_at(s, *location, group->signature);
    }
    graph_clear(&s->writers);
    graph_clear(&s->readers);
}

static SetId *find_users(const Events *events, const bool *is_fresh)
{
    Sets *sets = events_sets(events);
    SetId *users = g_new0(SetId, events_code(events)->objects.count);
    IntMap seen = {0};
    VEC_EACH (event, events->all)
        if (!is_fresh[event->id] &&
            intmap_add(&seen, key_of(event->locations, event_threads(events, event))))
            VEC_EACH (location, set_members(sets, event->locations)) {
                SetId *threads = &users[location_footprint(events->locations, *location)->object];
                *threads = set_union(sets, *threads, event_threads(events, event));
            }
    intmap_clear(&seen);
    return users;
}

static bool has_conflict(const Search *s, const Event *event)
{
    return event_is_access(event) && s->c->group[event->id] != NO_ID &&
           s->has_link[s->c->group[event->id]];
}

/* Exposes the places' objects, if one of `readers` uses them; NO_ID stands for any thread. */
static void expose(Search *s, SetId places, SetId readers)
{
    PointsTo *pt = s->c->events->locations->pt;
    if (!intmap_add(&s->considered, key_of(places, readers)))
        return;
    VEC_EACH (place, set_members(&pt->sets, places)) {
        ObjectId object = place_object(pt, *place);
        if (!s->is_exposed[object] &&
            (readers == NO_ID ||
             set_intersection(&pt->sets, readers, s->users[object]) != EMPTY_SET))
            s->is_exposed[object] = s->has_exposed_more = true;
    }
}

static void expose_contents(Search *s, SetId locations, SetId readers)
{
    const Locations *l = s->c->events->locations;
    VEC_EACH (id, set_members(&l->pt->sets, locations)) {
        if (s->contents[*id] == NO_ID)
            s->contents[*id] = solver_contents(&l->pt->solver, location_footprint(l, *id));
        expose(s, s->contents[*id], readers);
    }
}

/* A write that does not release exposes what it writes, if that may be read in a race. */
static void expose_written(Search *s, const Event *write, SetId read)
{
    Locations *l = s->c->events->locations;
    const Node *node = event_node(s->c->events, write);
    bool is_one_pointer = node->b != NO_ID && node->imm == l->pt->code->program->pointer_size &&
                          !event_access(s->c->events, write)->is_record;
    if (!is_one_pointer && !intmap_add(&s->expanded, key_of(write->locations, NO_ID)))
        return;
    if (!locations_may_meet(l, write->locations, read))
        return;
    if (is_one_pointer)
        expose(s, points_to(l->pt, write->spot.body, node->b), NO_ID);
    else
        expose_contents(s, write->locations, NO_ID);
}

/* A read that does not acquire exposes what it reads, if its thread follows the pointer. One that
 * only passes it on, as a push onto a stack does, has to release it in turn. */
static void expose_read(Search *s, const Event *read)
{
    const Events *events = s->c->events;
    if (intmap_add(&s->expanded, key_of(read->locations, event_threads(events, read))))
        expose_contents(s, read->locations, event_threads(events, read));
}

/* Says whether anything is newly exposed. */
static bool expose_racy_pointers(Search *s)
{
    const Events *events = s->c->events;
    Gathering locations = {0};
    VEC_EACH (event, events->all)
        if (has_conflict(s, event) && event_reads(event))
            gather_set(&locations, events_sets(events), event->locations);
    SetId read = set_gathered(events_sets(events), &locations);
    s->has_exposed_more = false;
    intmap_reset(&s->expanded);
    VEC_EACH (event, events->all) {
        if (has_conflict(s, event) && event_writes(event) && !order_releases(event->order))
            expose_written(s, event, read);
        if (has_conflict(s, event) && event_reads(event) && !order_acquires(event->order))
            expose_read(s, event);
    }
    return s->has_exposed_more;
}

bool *find_linked_groups(Conflicts *c)
{
    const PointsTo *pt = c->events->locations->pt;
    uint32_t objects = pt->code->objects.count;
    Search s = {.c = c,
                .is_exposed = g_new0(bool, objects),
                .users = find_users(c->events, c->is_fresh),
                .contents = ids_new_unset(c->events->locations->overlaps.count),
                .has_link = g_new0(bool, c->groups.values.count + 1)};
    unsigned round = 0;
    do {
        for (ObjectId id = 0; id < objects; id++)
            s.is_exposed[id] |=
                round == MAX_PUBLICATION_ROUNDS || solver_is_pooled(&pt->solver, id);
        find_links(&s);
    } while (round++ < MAX_PUBLICATION_ROUNDS && expose_racy_pointers(&s));
    g_free(s.is_exposed);
    g_free(s.users);
    g_free(s.contents);
    intmap_clear(&s.linked);
    intmap_clear(&s.expanded);
    intmap_clear(&s.considered);
    return s.has_link;
}
