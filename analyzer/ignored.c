#include "analyzer/ignored.h"

#include <string.h>

static bool is_called(const Endpoint *endpoint, const char *name)
{
    const char *member = strrchr(endpoint->variable, '.');
    return strcmp(endpoint->variable, name) == 0 || strcmp(endpoint->object, name) == 0 ||
           (member && strcmp(member + 1, name) == 0);
}

/* A member of an ignored variable is ignored too. */
static bool is_part_of(const Facts *facts, const Event *event, const char *name)
{
    VEC_EACH (location, set_members(&facts->pt->sets, event->locations)) {
        const Object *object =
            &facts->code->objects.at[location_footprint(&facts->locations, *location)->object]
                 .declared;
        if (object->storage != STORAGE_STATIC || g_strcmp0(object->name, name) != 0)
            return false;
    }
    return true;
}

bool *find_ignored_accesses(Facts *facts, const char *const *names)
{
    bool *is_ignored = g_new0(bool, facts->events.all.count + 1);
    for (EventId id = 0; names && *names && id < facts->events.all.count; id++) {
        const Event *event = &facts->events.all.at[id];
        if (!event_is_access(event))
            continue;
        Endpoint endpoint = naming_describe(&facts->naming, event);
        for (const char *const *name = names; *name; name++)
            is_ignored[id] |= is_called(&endpoint, *name) || is_part_of(facts, event, *name);
    }
    return is_ignored;
}
