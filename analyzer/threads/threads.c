#include "analyzer/threads/threads.h"

void threads_clear(Threads *threads)
{
    g_free(threads->all);
    g_free(threads->started);
    g_free(threads->running);
    g_free(threads->is_reachable);
    intmap_clear(&threads->solitary_calls);
}

bool threads_may_overlap(const Threads *threads, Moment a, Moment b)
{
    const Thread *all = threads->all;
    if (a.thread == b.thread)
        return all[a.thread].is_many;
    /* Climb to the nearest common ancestor; parents have lower ids. On the way, `running` becomes
     * what that ancestor saw as it created the branch. */
    ThreadId first = a.thread;
    ThreadId second = b.thread;
    while (a.thread != b.thread) {
        Moment *younger = a.thread > b.thread ? &a : &b;
        *younger = (Moment){all[younger->thread].parent, all[younger->thread].alongside};
        if (younger->thread == NO_ID)
            return true;
    }
    const Sets *sets = events_sets(threads->events);
    return !all[a.thread].runs_once || (second != a.thread && set_has(sets, a.running, second)) ||
           (first != a.thread && set_has(sets, b.running, first));
}

/* With a child that shares memory, main is never known to be alone. */
static bool shares_with_child(const Events *events)
{
    return events_code(events)->forks && events->locations->mappings != EMPTY_SET;
}

bool event_is_solitary(const Threads *threads, const Event *event)
{
    const Events *events = threads->events;
    return threads->running[event->id] == EMPTY_SET &&
           set_only(events_sets(events), event_threads(events, event)) == MAIN_THREAD &&
           !shares_with_child(events);
}

bool event_is_before_threads(const Threads *threads, const Event *event)
{
    return threads->started[event->id] == EMPTY_SET && event_is_solitary(threads, event);
}

bool call_is_solitary(const Threads *threads, Spot call)
{
    return intmap_get(&threads->solitary_calls, key_of(call.body, call.node)) != NO_ID &&
           !shares_with_child(threads->events);
}
