#include "analyzer/linked_groups.h"

enum {
    MAX_PUBLICATION_ROUNDS = 8
};

typedef struct {
    Conflicts *c;
    bool *is_exposed; /* for each object: its address may reach a thread that is not synchronised */
    bool *has_link;   /* for each group */
    Graph writers, readers; /* location -> signatures */
    IntMap linked;          /* key_of(location, signature) */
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

/* The locations of the accesses with a conflict that read, or write, without synchronising. */
static bool *find_weak_locations(const Search *s, bool writing, bool of_any_order)
{
    const Events *events = s->c->events;
    bool *is_weak = g_new0(bool, events->locations->overlaps.count);
    IntMap seen = {0};
    VEC_EACH (event, events->all) {
        bool synchronises = writing ? order_releases(event->order) : order_acquires(event->order);
        if (event->group != NO_ID && s->has_link[event->group] &&
            (writing ? event_writes(event) : event_reads(event)) &&
            (of_any_order || !synchronises) && intmap_add(&seen, event->locations))
            VEC_EACH (location, set_members(events_sets(events), event->locations))
                is_weak[*location] = true;
    }
    intmap_clear(&seen);
    return is_weak;
}

/* Exposes what is pointed to from memory that is read in a race, unless that race is between
 * releases and acquires. Says whether anything is newly exposed. */
static bool expose_racy_pointers(Search *s)
{
    const Locations *l = s->c->events->locations;
    bool *read = find_weak_locations(s, false, true);
    bool *weakly_read = find_weak_locations(s, false, false);
    bool *weakly_written = find_weak_locations(s, true, false);
    bool has_grown = false;
    for (LocationId id = 0; id < l->overlaps.count; id++) {
        bool is_weak = weakly_read[id];
        VEC_EACH (other, graph_next(&l->overlaps, id))
            is_weak |= read[id] && weakly_written[*other];
        SetId contents =
            is_weak ? solver_contents(&l->pt->solver, location_footprint(l, id)) : EMPTY_SET;
        VEC_EACH (place, set_members(&l->pt->sets, contents)) {
            bool *is_exposed = &s->is_exposed[place_object(l->pt, *place)];
            has_grown |= !*is_exposed;
            *is_exposed = true;
        }
    }
    g_free(read);
    g_free(weakly_read);
    g_free(weakly_written);
    return has_grown;
}

bool *find_linked_groups(Conflicts *c)
{
    const PointsTo *pt = c->events->locations->pt;
    uint32_t objects = pt->code->objects.count;
    Search s = {.c = c,
                .is_exposed = g_new0(bool, objects),
                .has_link = g_new0(bool, c->groups.values.count + 1)};
    unsigned round = 0;
    do {
        for (ObjectId id = 0; id < objects; id++)
            s.is_exposed[id] |=
                round == MAX_PUBLICATION_ROUNDS || solver_has_escaped(&pt->solver, id);
        find_links(&s);
    } while (round++ < MAX_PUBLICATION_ROUNDS && expose_racy_pointers(&s));
    g_free(s.is_exposed);
    intmap_clear(&s.linked);
    return s.has_link;
}
