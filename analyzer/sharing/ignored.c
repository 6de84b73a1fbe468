/* The accesses to objects that the user has told us to ignore. */
#include "analyzer/sharing/passes.h"

#include <string.h>

static bool is_called(const char *object, const char *variable, const char *name)
{
    const char *member = strrchr(variable, '.');
    return strcmp(variable, name) == 0 || strcmp(object, name) == 0 ||
           (member && strcmp(member + 1, name) == 0);
}

/* A member of an ignored variable is ignored too. */
static bool is_part_of(const Events *events, const Event *event, const char *name)
{
    VEC_EACH (location, set_members(events_sets(events), event->locations)) {
        const Object *object =
            &events_code(events)
                 ->objects.at[location_footprint(events->locations, *location)->object]
                 .declared;
        if (object->storage != STORAGE_STATIC || g_strcmp0(object->name, name) != 0)
            return false;
    }
    return true;
}

bool *find_ignored_accesses(Naming *naming, const char *const *names)
{
    const Events *events = naming->events;
    bool *is_ignored = g_new0(bool, events->all.count + 1);
    for (EventId id = 0; names && *names && id < events->all.count; id++) {
        const Event *event = &events->all.at[id];
        if (!event_is_access(event))
            continue;
        Endpoint endpoint = naming_describe(naming, event);
        for (const char *const *name = names; *name; name++)
            is_ignored[id] |= is_called(endpoint.object, endpoint.variable, *name) ||
                              is_called(endpoint.inner_object, endpoint.inner_variable, *name) ||
                              is_part_of(events, event, *name);
    }
    return is_ignored;
}
