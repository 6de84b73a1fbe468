#include "analyzer/explore/search.h"

enum { EVENTS_PER_STEP = 2 /* that are copied */ };

void search_init(Search *search, ModelPair models)
{
    *search = (Search){.ordering = {.graph = &search->graph, .models = models}};
}

void search_clear(Search *search)
{
    VEC_EACH (events, search->waiting)
        VEC_FREE(*events);
    VEC_EACH (events, search->spare)
        VEC_FREE(*events);
    VEC_FREE(search->waiting);
    VEC_FREE(search->spare);
    ordering_clear(&search->ordering);
    run_graph_clear(&search->graph);
}

/* Sets aside the first `count` events, with room for all. */
static RunEvents *set_aside(Search *search, uint32_t count)
{
    const RunEvents *events = &search->graph.events;
    RunEvents copy = search->spare.count > 0 ? VEC_POP(search->spare) : (RunEvents){0};
    VEC_RESERVE(copy, events->count);
    memcpy(copy.at, events->at, count * sizeof(RunEvent));
    copy.count = count;
    search->ordering.steps += events->count / EVENTS_PER_STEP;
    search->waiting_events += copy.capacity;
    VEC_PUSH(search->waiting, copy);
    return &VEC_LAST(search->waiting);
}

void search_share(Search *from, Search *to)
{
    VEC_PUSH(to->waiting, from->waiting.at[0]);
    from->waiting_events -= from->waiting.at[0].capacity;
    to->waiting_events += from->waiting.at[0].capacity;
    memmove(from->waiting.at, from->waiting.at + 1, --from->waiting.count * sizeof(RunEvents));
}

/* The write that the event's own thread has last made or seen there: it can see no earlier one. */
static RunId last_seen(const RunGraph *graph, RunId id)
{
    uint8_t thread = graph->events.at[id].thread;
    do
        id = graph->links.at[id].earlier_access;
    while (id != NO_EVENT && graph->events.at[id].thread != thread);
    return id == NO_EVENT || graph->events.at[id].kind == RUN_WRITE ? id
                                                                    : graph->events.at[id].from;
}

/* The earliest write that `id`, and `other` unless that is NO_EVENT, may directly follow. */
static RunId earliest_allowed(Search *search, RunId id, RunId other)
{
    const RunGraph *graph = &search->graph;
    RunId write = graph->locations.at[graph->events.at[id].location].last_write;
    RunId seen = last_seen(graph, id),
          other_seen = other == NO_EVENT ? NO_EVENT : last_seen(graph, other);
    bool is_bounded = ordering_is_global(&search->ordering);
    if (write == seen || write == other_seen)
        return write;
    if (is_bounded)
        ordering_begin(&search->ordering, id, other);
    while (write != NO_EVENT && write != seen && write != other_seen &&
           !(is_bounded && ordering_reaches(&search->ordering, write)))
        write = graph->links.at[write].earlier_write;
    return write;
}

RunId search_add_read(Search *search, const RunEvent *event)
{
    RunGraph *graph = &search->graph;
    RunId id = run_graph_add(graph, event), last = graph->locations.at[event->location].last_write;
    for (RunId write = earliest_allowed(search, id, NO_EVENT); write != last;
         write = run_graph_later_write(graph, event->location, write)) {
        /* Reading its own thread's write may order it further. */
        const RunEvent *source = write == NO_EVENT ? NULL : &graph->events.at[write];
        bool is_sure =
            ordering_is_global(&search->ordering) &&
            !(source && source->thread == event->thread &&
              ((source->flags & RUN_UPDATES) || source->addressed_by || source->computed_from));
        run_graph_attach(graph, id, write);
        if (is_sure || ordering_allows(&search->ordering, false))
            set_aside(search, graph->events.count);
        run_graph_detach(graph, id);
    }
    run_graph_attach(graph, id, last);
    return id;
}

RunId search_add_choice(Search *search, const RunEvent *event, uint32_t count)
{
    RunId id = run_graph_add(&search->graph, event);
    for (uint32_t choice = 1; choice < count; choice++)
        set_aside(search, search->graph.events.count)->at[id].value.bits = choice;
    return id;
}

/* An update's write follows the one that it read, with nothing between. */
static bool may_follow(const RunGraph *graph, RunId id, RunId after)
{
    const RunEvent *write = &graph->events.at[id];
    RunId later = run_graph_later_write(graph, write->location, after);
    if (later != NO_EVENT && (graph->events.at[later].flags & RUN_UPDATES))
        return false;
    return !(write->flags & RUN_UPDATES) ||
           graph->events.at[run_graph_at(graph, write->thread, write->index - 1U)].from == after;
}

/* Sets aside a graph for each place of the write but the last, where it leaves it. `read`, unless
 * NO_EVENT, takes it. */
static bool place(Search *search, RunId write, RunId read)
{
    RunGraph *graph = &search->graph;
    uint16_t location = graph->events.at[write].location;
    RunId after = earliest_allowed(search, write, read);
    for (bool is_last = false; !is_last; after = run_graph_later_write(graph, location, after)) {
        is_last = run_graph_later_write(graph, location, after) == NO_EVENT;
        if (!may_follow(graph, write, after))
            continue;
        run_graph_place(graph, write, after);
        if (read != NO_EVENT)
            run_graph_attach(graph, read, write);
        bool is_allowed = is_last || ordering_is_global(&search->ordering) ||
                          ordering_allows(&search->ordering, false);
        if (is_allowed && (is_last || (graph->events.at[write].flags & RUN_UPDATES)))
            return true;
        if (is_allowed)
            set_aside(search, graph->events.count);
        if (read != NO_EVENT)
            run_graph_detach(graph, read);
        run_graph_unplace(graph, write);
    }
    return false;
}

static bool was_there(const RunGraph *graph, RunId id, RunId when, const RunPast *past)
{
    return id == NO_EVENT || id <= when || past_has(past, &graph->events.at[id]);
}

/* Whether the event made the first choice, among the events before it and those that lead to the
 * new write. */
static bool is_first_choice(const RunGraph *graph, RunId id, const RunPast *past)
{
    const RunEvent *event = &graph->events.at[id];
    if (event->kind > RUN_WRITE)
        return event->kind != RUN_CHOICE || event->value.bits == 0;
    RunId write = event->kind == RUN_READ ? event->from : id;
    if (!was_there(graph, write, id, past))
        return false;
    for (RunId reader = graph->links.at[id].last_reader; reader != NO_EVENT;
         reader = graph->links.at[reader].earlier_reader)
        if (reader < id)
            return false;
    while ((write = run_graph_later_write(graph, event->location, write)) != NO_EVENT)
        if (was_there(graph, write, id, past))
            return false;
    return true;
}

bool search_is_settled(const Search *search, RunId id)
{
    const RunEvent *event = &search->graph.events.at[id];
    bool was_revisited = event->kind == RUN_READ && event->from != NO_EVENT && event->from > id;
    return event->kind != RUN_WRITE && !was_revisited && !run_is_open_branch(event) &&
           !is_first_choice(&search->graph, id, &(RunPast){0});
}

static void set_aside_revisit(Search *search, RunId read, const RunPast *past)
{
    const RunEvents *events = &search->graph.events;
    RunEvents *kept = set_aside(search, read + 1U);
    IdVec *moved_to = &search->ordering.work;
    moved_to->count = 0;
    for (RunId id = read; id < (RunId)events->count; id++) {
        VEC_PUSH(*moved_to, kept->count);
        if (id > read && past_has(past, &events->at[id]))
            kept->at[kept->count++] = events->at[id];
    }
    VEC_EACH (event, *kept)
        if (run_has_source(event) && event->from > read)
            event->from = (RunId)moved_to->at[event->from - read];
    kept->at[read].from = UNDECIDED;
}

static bool is_cause(const RunGraph *graph, const RunEvent *read, RunId write)
{
    RunPast causes = run_graph_causes(graph, write);
    return past_has(&causes, read);
}

/* Such graphs are not built, so they must be known to be forbidden: see docs/explore.md. The reads
 * that led to the thread's own last write there were judged with that one. */
static void look_for_load_buffering(Search *search, RunId write, const RunPast *past)
{
    const RunGraph *graph = &search->graph;
    const RunEvent *events = graph->events.at;
    RunId own = write;
    while (own != NO_EVENT && (own == write || events[own].kind != RUN_WRITE ||
                               events[own].thread != events[write].thread))
        own = graph->links.at[own].earlier_access;
    RunPast judged = own == NO_EVENT ? (RunPast){0} : run_graph_causes(graph, own);
    bool has_begun = false;
    for (RunId id = write; id != NO_EVENT && !search->buffered_load.node;
         id = graph->links.at[id].earlier_access) {
        const RunEvent *read = &events[id];
        if (read->kind != RUN_READ || read->thread == events[write].thread ||
            !past_has(past, read) || past_has(&judged, read) || (read->flags & RUN_IS_HIDDEN))
            continue;
        if (!has_begun)
            ordering_begin_chain(&search->ordering, write);
        has_begun = true;
        if (!ordering_reaches(&search->ordering, id) && is_cause(graph, read, write))
            search->buffered_load = read->source;
    }
}

/* An update has just one place. That is no good if a rival keeps it, or the reader has seen past
 * it. */
static bool could_take(const RunGraph *graph, RunId read, RunId write, const RunPast *past)
{
    const RunEvent *events = graph->events.at, *own = &events[write];
    if (!(own->flags & RUN_UPDATES))
        return true;
    RunId source = events[run_graph_at(graph, own->thread, own->index - 1U)].from;
    RunId rival = run_graph_later_write(graph, own->location, source),
          seen = last_seen(graph, read);
    if (rival != NO_EVENT && (events[rival].flags & RUN_UPDATES) &&
        was_there(graph, rival, read, past))
        return false;
    return seen == NO_EVENT || (source != NO_EVENT && events[seen].rank <= events[source].rank);
}

static void revisit_reads(Search *search, RunId write)
{
    const RunGraph *graph = &search->graph;
    const RunEvent *events = graph->events.at;
    RunId read = write;
    while (read != NO_EVENT &&
           (events[read].kind != RUN_READ || events[read].thread == events[write].thread))
        read = graph->links.at[read].earlier_access;
    if (read == NO_EVENT)
        return;
    RunPast past = run_graph_past(graph, write);
    search->ordering.steps += graph->events.count / EVENTS_PER_STEP;
    if (!model_orders_after_load(search->ordering.models.target))
        look_for_load_buffering(search, write, &past);
    for (RunId id = write; id-- > 0;) {
        if (past_has(&past, &events[id]))
            continue;
        if (!is_first_choice(graph, id, &past))
            return;
        if (events[id].kind == RUN_READ && events[id].location == events[write].location &&
            could_take(graph, id, write, &past))
            set_aside_revisit(search, id, &past);
    }
}

bool search_add_write(Search *search, const RunEvent *event)
{
    RunId id = run_graph_add(&search->graph, event);
    revisit_reads(search, id);
    return place(search, id, NO_EVENT);
}

/* A revisit is set aside with its write last, and with both its ends undecided. */
static bool finish_revisit(Search *search)
{
    const RunGraph *graph = &search->graph;
    if (graph->events.count == 0 || VEC_LAST(graph->events).kind != RUN_WRITE ||
        VEC_LAST(graph->events).rank != UNDECIDED)
        return true;
    RunId write = (RunId)(graph->events.count - 1), read = write;
    while (graph->events.at[read].kind != RUN_READ || graph->events.at[read].from != UNDECIDED)
        read = graph->links.at[read].earlier_access;
    return place(search, write, read);
}

bool search_next(Search *search)
{
    while (search->waiting.count > 0) {
        RunEvents events = VEC_POP(search->waiting);
        search->waiting_events -= events.capacity;
        search->ordering.steps += events.count;
        run_graph_adopt(&search->graph, &events);
        VEC_PUSH(search->spare, events);
        if (finish_revisit(search))
            return true;
    }
    return false;
}
