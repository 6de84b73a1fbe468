#include "analyzer/explore/judge.h"

#include "analyzer/explore/blocks.h"

enum { SIGHTINGS_OF_A_RANK = 64, MOST_CYCLES = 64 };

typedef struct {
    RunWorld *world;
    const RunGraph *graph;
    bool is_new;
    CallId fault;
} Judging;

static Sighting *sighting_like(const RunWorld *world, const Sighting *sighting, CallId fault)
{
    VEC_EACH (known, world->sightings)
        if (known->kind == sighting->kind && known->node == sighting->node &&
            known->other_node == sighting->other_node && known->fault == fault)
            return known;
    return NULL;
}

bool sighting_is_shown(const RunWorld *world, const Sighting *sighting)
{
    return sighting->fault == NO_ID ||
           (!sighting->on_reference && !sighting_like(world, sighting, NO_ID));
}

bool sighting_is_excused(const RunWorld *world, const Sighting *sighting)
{
    const Sighting *same = sighting_like(world, sighting, sighting->fault),
                   *faultless = sighting_like(world, sighting, NO_ID);
    return (same && same->on_reference) || (faultless && faultless->on_reference);
}

/* Those that matter less leave room for the others. */
static uint32_t room_for(const Sighting *sighting)
{
    return SIGHTINGS_OF_A_RANK * (!sighting->on_reference ? 4 : sighting->fault == NO_ID ? 3 : 2);
}

static bool is_news(const RunWorld *world, const Sighting *sighting)
{
    const Sighting *known = sighting_like(world, sighting, sighting->fault);
    return known ? sighting->on_reference && !known->on_reference
                 : world->sightings.count < room_for(sighting);
}

void keep_sighting(RunWorld *world, Sighting sighting)
{
    Sighting *known = sighting_like(world, &sighting, sighting.fault);
    if (!is_news(world, &sighting)) {
        VEC_FREE(sighting.events);
    } else if (known) {
        VEC_FREE(known->events);
        *known = sighting;
    } else {
        VEC_PUSH(world->sightings, sighting);
    }
}

static void sight(const Judging *j, FailureKind kind, const char *text, RunId at, RunId other)
{
    const RunEvents *events = &j->graph->events;
    bool is_pair = kind == FAILURE_RACE || kind == FAILURE_REORDERING;
    Sighting sighting = {kind,
                         text,
                         events->at[at].source.node,
                         is_pair ? events->at[other].source.node : NULL,
                         !j->is_new,
                         kind == FAILURE_REORDERING ? NO_ID : j->fault,
                         .at = at,
                         .other = other};
    if (!j->world->setting->request.wants_failures && kind != FAILURE_REORDERING) {
        /* What a program does after that is not known. */
        if (!j->world->doubt.text && j->fault == NO_ID)
            j->world->doubt = (RunRemark){events->at[at].source, .text = text};
        return;
    }
    if (!is_news(j->world, &sighting))
        return;
    sighting.events = (RunEvents){g_memdup2(events->at, events->count * sizeof(RunEvent)),
                                  events->count, events->count};
    keep_sighting(j->world, sighting);
}

/* Otherwise the thread would go on, and the graph is only the beginning of another. */
static bool waits_for_ever(const RunGraph *graph, const RunEvent *stop)
{
    for (uint32_t index = (uint32_t)stop->address; index < stop->index; index++) {
        const RunEvent *event = &graph->events.at[run_graph_at(graph, stop->thread, index)];
        RunId last =
            event->kind == RUN_READ ? graph->locations.at[event->location].last_write : NO_EVENT;
        bool is_locking =
            (event->flags & RUN_UPDATES) &&
            graph->events.at[run_graph_at(graph, stop->thread, index + 1)].kind == RUN_WRITE;
        if (event->kind == RUN_CHOICE && event->value.bits != 0 && event->value.bits != TIMED_OUT &&
            !run_is_open_branch(event))
            return false;
        if (event->kind == RUN_READ && event->from != last && !is_locking)
            return false;
    }
    return true;
}

/* NULL unless the thread has stopped short of its end. */
static const RunEvent *stop_of(const RunGraph *graph, uint32_t thread)
{
    const RunEvent *last = run_graph_last(graph, thread);
    return last && last->kind == RUN_STOP ? last : NULL;
}

/* Says whether there are any such waits. */
static bool judge_waits(const Judging *j, bool that_read)
{
    bool has_any = false;
    for (uint32_t thread = 0; thread < j->graph->thread_count; thread++) {
        const RunEvent *stop = stop_of(j->graph, thread);
        if (!stop || (stop->address < stop->index) != that_read)
            continue;
        has_any = true;
        /* A loop that spins for ever is an execution like any other. A misused lock may do
         * anything. */
        if (j->world->setting->request.wants_failures || stop->source.node->op == OP_CALL)
            sight(j, FAILURE_DEADLOCK, "this waits for ever", (RunId)(stop - j->graph->events.at),
                  NO_EVENT);
    }
    return has_any;
}

static void judge_stops(const Judging *j)
{
    static const char *const texts[] = {[HALT_ASSERTION] = "this assertion fails",
                                        [HALT_ERROR_CODE] = "the program ends with an error code",
                                        [HALT_ABORT] = "the program aborts here",
                                        [HALT_NULL] = "this uses a null pointer",
                                        [HALT_OUT_OF_BOUNDS] = "this access is out of bounds",
                                        [HALT_DANGLING] = "this uses memory that was freed",
                                        [HALT_BAD_FREE] = "this frees what malloc did not give",
                                        [HALT_DIVISION] = "this divides by zero"};
    bool ends = false;
    for (uint32_t thread = 0; thread < j->graph->thread_count; thread++) {
        const RunEvent *stop = stop_of(j->graph, thread);
        if (!stop)
            continue;
        ends |= stop->size != HALT_WAITING;
        if (stop->size >= HALT_ASSERTION &&
            (stop->size != HALT_ERROR_CODE || j->world->setting->request.wants_failures))
            sight(j, stop->size <= HALT_ERROR_CODE ? FAILURE_ASSERTION : FAILURE_CRASH,
                  texts[stop->size], (RunId)(stop - j->graph->events.at), NO_EVENT);
    }
    /* A loop that reads nothing, as in a thread that only sleeps, is the last to be blamed. */
    if (!ends && !judge_waits(j, true))
        judge_waits(j, false);
}

/* Each event's past, as run_graph_past gives it. A read may have been added before its write. */
static void find_pasts(RunWorld *world)
{
    const RunGraph *graph = &world->search.graph;
    RunPast done = {0};
    VEC_RESERVE(world->pasts, (size_t)graph->events.count + 1);
    for (uint32_t left = graph->events.count; left > 0;)
        for (uint32_t thread = 0; thread < graph->thread_count; thread++)
            for (uint16_t *index = &done.of[thread]; *index < graph->of_thread[thread].count;
                 left--) {
                RunId id = run_graph_at(graph, thread, *index);
                const RunEvent *event = &graph->events.at[id];
                RunPast *past = &world->pasts.at[id];
                if (run_has_source(event) && !past_has(&done, &graph->events.at[event->from]))
                    break;
                *past = *index > 0 ? world->pasts.at[run_graph_at(graph, thread, *index - 1U)]
                                   : (RunPast){0};
                for (uint32_t other = 0; run_has_source(event) && other < graph->thread_count;
                     other++)
                    past->of[other] = MAX(past->of[other], world->pasts.at[event->from].of[other]);
                past->of[thread] = ++*index;
            }
    world->search.ordering.steps += graph->events.count;
}

static bool leads_to(const Judging *j, RunId earlier, RunId later)
{
    return past_has(&j->world->pasts.at[later], &j->graph->events.at[earlier]);
}

/* A read lies just after its write. */
static uint32_t place_in_order(const RunGraph *graph, RunId id)
{
    const RunEvent *event = &graph->events.at[id];
    return event->kind == RUN_WRITE  ? 2U * event->rank
           : event->from == NO_EVENT ? 1
                                     : 2U * graph->events.at[event->from].rank + 1;
}

/* Two accesses race unless the one that takes effect first leads to what comes before the other. */
static void judge_pair(const Judging *j, RunId a, RunId b)
{
    const RunEvent *first = &j->graph->events.at[a], *second = &j->graph->events.at[b];
    if (first->thread == second->thread || !((first->flags | second->flags) & RUN_IS_PLAIN) ||
        (first->kind == RUN_READ && second->kind == RUN_READ))
        return;
    bool is_a_first = place_in_order(j->graph, a) < place_in_order(j->graph, b);
    RunId earlier = is_a_first ? a : b, later = is_a_first ? b : a;
    const RunEvent *last = &j->graph->events.at[later];
    if (last->index > 0 &&
        leads_to(j, earlier, run_graph_at(j->graph, last->thread, last->index - 1U)))
        return;
    bool is_a_shown = first->source.node > second->source.node;
    sight(j, FAILURE_RACE, "this access races with another", is_a_shown ? a : b,
          is_a_shown ? b : a);
}

static void judge_races(const Judging *j)
{
    const RunLinks *links = j->graph->links.at;
    VEC_EACH (location, j->graph->locations) {
        uint8_t flags = 0;
        for (RunId a = location->last_access; a != NO_EVENT; a = links[a].earlier_access)
            flags |= j->graph->events.at[a].flags;
        for (RunId a = location->last_access;
             a != NO_EVENT && (flags & RUN_IS_PLAIN) && location->last_write != NO_EVENT;
             a = links[a].earlier_access)
            for (RunId b = links[a].earlier_access; b != NO_EVENT; b = links[b].earlier_access) {
                judge_pair(j, a, b);
                j->world->search.ordering.steps++;
            }
    }
}

static bool compares_pointers(const RunGraph *graph)
{
    VEC_EACH (event, graph->events)
        if ((event->flags & RUN_UPDATES) && (event->value.taint & TAINT_ADDRESS))
            return true;
    return false;
}

/* No block is used again here, but a real allocator might, and a stale pointer then compare equal.
 */
static void doubt_reuse(const Judging *j, RunId free)
{
    const Program *program = j->world->setting->program;
    VEC_EACH (id, j->graph->allocations)
        if (!j->world->doubt.text && j->graph->events.at[free].source.node->op == OP_CALL &&
            site_is_heap(program, j->graph->events.at[*id].size) && !leads_to(j, *id, free) &&
            (j->world->setting->learnt.compares_blocks || compares_pointers(j->graph)))
            j->world->doubt = (RunRemark){
                j->graph->events.at[free].source,
                .text = "a later allocation might get this memory again, and that was not tried"};
}

/* The update of an open counter has no write, which might have come later than its read. */
static bool is_done_before(const Judging *j, RunId id)
{
    const RunEvent *event = &j->graph->events.at[id];
    Ordering *ordering = &j->world->search.ordering;
    return is_open_update(&j->world->setting->open_counters, event)
               ? ordering_reaches_all_up_to(ordering, id)
               : ordering_reaches(ordering, id);
}

/* Freeing is as a write to all of the block. Says whether the target alone lets a use come after
 * it. */
static bool judge_free(Judging j, RunId free)
{
    const RunGraph *graph = j.graph;
    Ordering *ordering = &j.world->search.ordering;
    bool is_late = false;
    bool may_reorder = !model_orders_after_load(ordering->models.target);
    if (may_reorder)
        ordering_begin_chain(ordering, free);
    for (RunId id = 0; id < (RunId)graph->events.count; id++) {
        const RunEvent *event = &graph->events.at[id];
        if (id == free || (event->kind > RUN_WRITE && event->kind != RUN_FREE) ||
            !in_one_block(event->address, graph->events.at[free].address))
            continue;
        bool is_after = !leads_to(&j, id, free),
             may_be_after = !is_after && may_reorder &&
                            event->thread != graph->events.at[free].thread &&
                            !is_done_before(&j, id);
        Judging this = {j.world, graph, j.is_new || may_be_after, j.fault};
        is_late |= may_be_after;
        if (is_after || may_be_after)
            sight(&this, FAILURE_CRASH,
                  event->kind == RUN_FREE ? "this frees memory twice"
                                          : "this uses memory that another step has freed",
                  id, free);
    }
    doubt_reuse(&j, free);
    return is_late;
}

bool may_overtake(Search *search, RunId earlier, RunId later)
{
    const RunEvent *a = &search->graph.events.at[earlier], *b = &search->graph.events.at[later];
    if (a->thread != b->thread || a->index >= b->index ||
        (a->kind <= RUN_WRITE && b->kind <= RUN_WRITE && a->location == b->location))
        return false;
    ordering_begin_chain(&search->ordering, later);
    return !ordering_reaches(&search->ordering, earlier);
}

static void sight_reordering(const Judging *j)
{
    Search *search = &j->world->search;
    IdVec cycle = ordering_find_cycle(&search->ordering);
    for (uint32_t i = 0; i < cycle.count; i++) {
        RunId earlier = (RunId)cycle.at[i], later = (RunId)cycle.at[(i + 1) % cycle.count];
        if (may_overtake(search, earlier, later)) {
            sight(j, FAILURE_REORDERING, "this takes effect out of order", later, earlier);
            break;
        }
    }
    VEC_FREE(cycle);
}

void judge_execution(RunWorld *world)
{
    Judging j = {world, &world->search.graph, false, NO_ID};
    bool frees = false, wants_failures = world->setting->request.wants_failures, is_late = false,
         has_idled = false;
    VEC_EACH (event, j.graph->events) {
        if (event->kind == RUN_STOP && !waits_for_ever(j.graph, event))
            return;
        if (event->kind == RUN_CHOICE && event->size && event->value.bits)
            j.fault = MIN(j.fault, event->source.node->detail);
        frees |= event->kind == RUN_FREE;
        has_idled |= event->kind == RUN_IDLED;
    }
    j.is_new = !ordering_allows(&world->search.ordering, true);
    if (frees || wants_failures)
        find_pasts(world);
    for (RunId id = 0; frees && id < j.graph->events.count; id++)
        is_late |= j.graph->events.at[id].kind == RUN_FREE && judge_free(j, id);
    judge_stops(&j);
    if (wants_failures)
        judge_races(&j);
    /* The same execution without its idle turns is judged as well, and it is that which counts. */
    if (has_idled && !is_late)
        return;
    if (!wants_failures && j.is_new && world->fresh < MOST_CYCLES)
        sight_reordering(&j);
    world->executions++;
    world->fresh += j.is_new || is_late;
}
