#include "analyzer/sharing/conflicts.h"

bool may_pass_through(const Event *event)
{
    Half half = leaving_half(event->kind);
    return half == HALF_WRITE || (half == HALF_READ && event->has_parts);
}

static Channel channel_of(const Event *event)
{
    static const Channel channels[] = {
        [EVENT_LOCK] = CHANNEL_LOCK,       [EVENT_UNLOCK] = CHANNEL_LOCK,
        [EVENT_WAIT] = CHANNEL_SIGNAL,     [EVENT_POST] = CHANNEL_SIGNAL,
        [EVENT_BARRIER] = CHANNEL_BARRIER, [EVENT_CREATE] = CHANNEL_BIRTH,
        [EVENT_START] = CHANNEL_BIRTH,     [EVENT_EXIT] = CHANNEL_DEATH,
        [EVENT_JOIN] = CHANNEL_DEATH,
    };
    if (event->role == ROLE_LOCK_STATE)
        return CHANNEL_LOCK_STATE;
    if (event->role == ROLE_SEMAPHORE_COUNT)
        return CHANNEL_SEMAPHORE_COUNT;
    return event_is_guarded_data(event) ? CHANNEL_GUARDED_DATA : channels[event->kind];
}

Half signatures_link(const Conflicts *c, const Signature *from, const Signature *to)
{
    /* Nobody can tell in which order two posts have come. */
    bool commute = from->channel == CHANNEL_SEMAPHORE_COUNT && from->kind == to->kind;
    if (from->channel != to->channel || commute ||
        guards_exclude(events_sets(c->events), from->guards, to->guards))
        return HALF_NONE;
    return entering_half((EventKind)to->kind, leaving_half((EventKind)from->kind));
}

bool threads_link(const Conflicts *c, const Signature *from, ThreadId sender, const Signature *to,
                  ThreadId receiver)
{
    if (from->channel == CHANNEL_BIRTH || from->channel == CHANNEL_DEATH)
        return sender != receiver || c->threads->all[sender].is_many;
    ThreadId outsider = events_code(c->events)->other_program;
    if (sender == outsider || receiver == outsider)
        return sender != receiver;
    if (processes_differ(events_sets(c->events), from->processes, to->processes))
        return true;
    return !from->is_alone && !to->is_alone &&
           threads_may_overlap(c->threads, (Moment){sender, from->running},
                               (Moment){receiver, to->running});
}

bool thread_has_twin(const Conflicts *c, ThreadId thread)
{
    return c->threads->all[thread].is_many || c->processes->meet;
}

static bool any_threads_link(const Conflicts *c, const Signature *a, const Signature *b)
{
    VEC_EACH (sender, set_members(events_sets(c->events), a->threads))
        VEC_EACH (receiver, set_members(events_sets(c->events), b->threads))
            if (threads_link(c, a, *sender, b, *receiver))
                return true;
    return false;
}

static bool link_either_way(const Conflicts *c, IntMap *concurrent, uint32_t first, uint32_t second)
{
    const Signature *a = interned(&c->signatures, first);
    const Signature *b = interned(&c->signatures, second);
    if (signatures_link(c, a, b) == HALF_NONE && signatures_link(c, b, a) == HALF_NONE)
        return false;
    uint32_t *known = intmap_slot(concurrent, key_of(MIN(first, second), MAX(first, second)));
    if (*known == NO_ID)
        *known = any_threads_link(c, a, b);
    return *known;
}

bool conflicts_link_either_way(Conflicts *c, uint32_t first, uint32_t second)
{
    return link_either_way(c, &c->concurrent, first, second);
}

static GroupId group_for(Conflicts *c, EventId id)
{
    const Event *event = &c->events->all.at[id];
    Channel channel = channel_of(event);
    Signature signature = {event->kind == EVENT_FAILED_CAS ? EVENT_LOAD : event->kind,
                           channel,
                           channel == CHANNEL_GUARDED_DATA ? EMPTY_SET
                                                           : c->guards->of_event[event->id],
                           c->events->locations->calls->threads[event->spot.body],
                           c->threads->running[event->id],
                           c->processes->of_event[id],
                           c->processes->is_alone[id]};
    Group group = {event->locations, intern(&c->signatures, &signature, sizeof signature),
                   c->is_fresh[event->id]};
    return intern(&c->groups, &group, sizeof group);
}

Conflicts conflicts_new(const Guards *guards, const Processes *processes, const bool *is_fresh,
                        const bool *is_ignored)
{
    const Events *events = guards->threads->events;
    Conflicts c = {events, guards->threads, processes,
                   guards, is_fresh,        .group = ids_new_unset(events->all.count)};
    for (EventId id = 0; id < events->all.count; id++) {
        const Event *event = &events->all.at[id];
        if (event->locations != EMPTY_SET && c.threads->is_reachable[event->id] &&
            event->kind != EVENT_FENCE && event->means != SYNC_BY_USER_CODE && !is_ignored[id])
            c.group[event->id] = group_for(&c, id);
    }
    bool *has_link = find_linked_groups(&c);
    EdgeVec edges = {0};
    for (EventId id = 0; id < events->all.count; id++) {
        GroupId *group = &c.group[id];
        if (*group != NO_ID && has_link[*group])
            edges_add(&edges, *group, id);
        else
            *group = NO_ID;
    }
    c.members = graph_take(c.groups.values.count, &edges);
    for (GroupId id = 0; id < c.groups.values.count; id++)
        if (has_link[id])
            VEC_EACH (location,
                      set_members(events_sets(events), conflicts_group(&c, id)->locations))
                edges_add(&edges, *location, id);
    c.at_location = graph_take(events->locations->overlaps.count, &edges);
    g_free(has_link);
    return c;
}

void conflicts_clear(Conflicts *c)
{
    g_free(c->group);
    interner_clear(&c->signatures);
    interner_clear(&c->groups);
    intmap_clear(&c->concurrent);
    graph_clear(&c->members);
    graph_clear(&c->at_location);
}

bool conflicts_find_partner(const Conflicts *c, IntMap *known, GroupId group, EventId *partner,
                            ThreadId *thread)
{
    const Sets *sets = events_sets(c->events);
    ThreadId own = set_members(sets, group_signature(c, group)->threads).at[0];
    VEC_EACH (location, set_members(sets, conflicts_group(c, group)->locations))
        VEC_EACH (other, graph_next(&c->events->locations->overlaps, *location))
            VEC_EACH (id, graph_next(&c->at_location, *other)) {
                if (!link_either_way(c, known, conflicts_group(c, group)->signature,
                                     conflicts_group(c, *id)->signature))
                    continue;
                Members threads = set_members(sets, group_signature(c, *id)->threads);
                bool is_own = threads.at[0] == own;
                *thread = threads.at[is_own ? threads.count - 1 : 0];
                *partner = graph_next(&c->members, *id).at[0];
                return true;
            }
    return false;
}
