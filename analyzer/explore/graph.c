#include "analyzer/explore/graph.h"

static const RunLocation unused_location = {0, 0, NO_EVENT, NO_EVENT, NO_EVENT, NO_EVENT};

static RunId *last_reader_of(RunGraph *graph, uint16_t location, RunId write)
{
    return write == NO_EVENT ? &graph->locations.at[location].last_initial_reader
                             : &graph->links.at[write].last_reader;
}

static void index_event(RunGraph *graph, RunId id)
{
    const RunEvent *event = &graph->events.at[id];
    graph->links.at[id] = (RunLinks){NO_EVENT, NO_EVENT, NO_EVENT, NO_EVENT, NO_EVENT};
    VEC_PUSH(graph->of_thread[event->thread], id);
    graph->thread_count = MAX(graph->thread_count, event->thread + 1U);
    if (event->kind == RUN_ALLOCATE)
        VEC_PUSH(graph->allocations, id);
    if (event->kind > RUN_WRITE)
        return;
    while (graph->locations.count <= event->location)
        VEC_PUSH(graph->locations, unused_location);
    RunLocation *location = &graph->locations.at[event->location];
    location->address = event->address;
    location->size = event->size;
    graph->links.at[id].earlier_access = location->last_access;
    location->last_access = id;
}

static void link_write(RunGraph *graph, RunId write, RunId after)
{
    RunLocation *location = &graph->locations.at[graph->events.at[write].location];
    RunId *from_earlier =
        after == NO_EVENT ? &location->first_write : &graph->links.at[after].later_write;
    RunId later = *from_earlier;
    graph->links.at[write].earlier_write = after;
    graph->links.at[write].later_write = later;
    *from_earlier = *(later == NO_EVENT ? &location->last_write
                                        : &graph->links.at[later].earlier_write) = write;
}

static void link_by_rank(RunGraph *graph, RunId write)
{
    const RunEvent *events = graph->events.at;
    RunId after = graph->locations.at[events[write].location].last_write;
    while (after != NO_EVENT && events[after].rank > events[write].rank)
        after = graph->links.at[after].earlier_write;
    link_write(graph, write, after);
}

void run_graph_adopt(RunGraph *graph, RunEvents *events)
{
    RunEvents old = graph->events;
    graph->events = *events;
    *events = old;
    for (uint32_t thread = 0; thread < graph->thread_count; thread++)
        graph->of_thread[thread].count = 0;
    graph->thread_count = graph->locations.count = graph->allocations.count = 0;
    while (graph->links.count < graph->events.count)
        VEC_PUSH(graph->links, (RunLinks){0});
    for (RunId id = 0; id < (RunId)graph->events.count; id++) {
        index_event(graph, id);
        if (graph->events.at[id].kind == RUN_WRITE && graph->events.at[id].rank != UNDECIDED)
            link_by_rank(graph, id);
    }
    for (RunId id = 0; id < (RunId)graph->events.count; id++)
        if (graph->events.at[id].kind == RUN_READ && graph->events.at[id].from != UNDECIDED)
            run_graph_attach(graph, id, graph->events.at[id].from);
}

void run_graph_clear(RunGraph *graph)
{
    VEC_FREE(graph->events);
    VEC_FREE(graph->links);
    VEC_FREE(graph->locations);
    VEC_FREE(graph->allocations);
    for (uint32_t thread = 0; thread < MAX_RUN_THREADS; thread++)
        VEC_FREE(graph->of_thread[thread]);
}

uint16_t run_graph_locate(RunGraph *graph, uint64_t address, uint32_t size)
{
    uint32_t found = graph->locations.count;
    for (uint32_t i = graph->locations.count; i-- > 0;) {
        const RunLocation *location = &graph->locations.at[i];
        if (address < location->address + location->size && location->address < address + size)
            return (uint16_t)i;
        found = location->size == 0 ? i : found;
    }
    if (found == graph->locations.count)
        VEC_PUSH(graph->locations, unused_location);
    graph->locations.at[found].address = address;
    graph->locations.at[found].size = size;
    return (uint16_t)found;
}

RunId run_graph_add(RunGraph *graph, const RunEvent *event)
{
    RunId id = (RunId)VEC_PUSH(graph->events, *event);
    if (graph->links.count <= id)
        VEC_PUSH(graph->links, (RunLinks){0});
    index_event(graph, id);
    return id;
}

void run_graph_attach(RunGraph *graph, RunId read, RunId write)
{
    RunId *last = last_reader_of(graph, graph->events.at[read].location, write);
    graph->events.at[read].from = write;
    graph->links.at[read].earlier_reader = *last;
    *last = read;
}

void run_graph_detach(RunGraph *graph, RunId read)
{
    RunEvent *event = &graph->events.at[read];
    *last_reader_of(graph, event->location, event->from) = graph->links.at[read].earlier_reader;
    event->from = UNDECIDED;
}

void run_graph_place(RunGraph *graph, RunId write, RunId after)
{
    link_write(graph, write, after);
    uint16_t rank = after == NO_EVENT ? 0 : graph->events.at[after].rank;
    for (RunId id = write; id != NO_EVENT; id = graph->links.at[id].later_write)
        graph->events.at[id].rank = ++rank;
}

void run_graph_unplace(RunGraph *graph, RunId write)
{
    RunLocation *location = &graph->locations.at[graph->events.at[write].location];
    RunLinks *links = &graph->links.at[write];
    *(links->earlier_write == NO_EVENT ? &location->first_write
                                       : &graph->links.at[links->earlier_write].later_write) =
        links->later_write;
    *(links->later_write == NO_EVENT ? &location->last_write
                                     : &graph->links.at[links->later_write].earlier_write) =
        links->earlier_write;
    links->earlier_write = links->later_write = NO_EVENT;
    graph->events.at[write].rank = UNDECIDED;
}

static bool is_wake_up(const RunEvent *event)
{
    return (event->flags & RUN_IS_HIDDEN) && (event->flags & RUN_ACQUIRES);
}

static inline RunPast find_past(const RunGraph *graph, RunId id, bool follows_wake_ups)
{
    RunPast past = {0}, done = {0};
    past.of[graph->events.at[id].thread] = graph->events.at[id].index + 1U;
    for (bool has_grown = true; has_grown;) {
        has_grown = false;
        for (uint32_t thread = graph->thread_count; thread-- > 0;)
            for (; done.of[thread] < past.of[thread]; done.of[thread]++) {
                const RunEvent *event =
                    &graph->events.at[run_graph_at(graph, thread, done.of[thread])];
                const RunEvent *source =
                    run_has_source(event) ? &graph->events.at[event->from] : NULL;
                if (source && !past_has(&past, source) &&
                    (follows_wake_ups || !is_wake_up(event))) {
                    past.of[source->thread] = source->index + 1U;
                    has_grown = true;
                }
            }
    }
    return past;
}

RunPast run_graph_past(const RunGraph *graph, RunId id)
{
    return find_past(graph, id, true);
}

RunPast run_graph_causes(const RunGraph *graph, RunId id)
{
    return find_past(graph, id, false);
}
