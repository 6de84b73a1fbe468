/* Follows creates and joins through the program, to find which threads may be running where.
 *
 *     config = 1;  pthread_create(&t, ...);  ...  pthread_join(t, ...);  use(result);
 *
 * Neither the first statement nor the last can meet the thread. */

#include "analyzer/events/dataflow.h"
#include "analyzer/threads/joins.h"

enum { MAX_NESTING_FOLLOWED = 3 };

typedef struct {
    Threads *threads;
    const Events *events;
    Sets *sets;
    const Flow *flow;
    IntMap ends;    /* see find_thread_ends */
    bool *spawns;   /* for each body: it or something it calls starts a thread */
    SetId *outlive; /* for each thread, the descendants that may still run when it has ended */
} Lifetimes;

static void find_families(Threads *threads, Sets *sets)
{
    const Code *code = events_code(threads->events);
    const Calls *calls = threads->events->locations->calls;
    for (ThreadId id = 0; id < code->threads.count; id++) {
        const Spawn *spawn = &code->threads.at[id];
        ThreadId parent =
            spawn->creator == NO_ID ? NO_ID : set_only(sets, calls->threads[spawn->creator]);
        bool runs_once = calls->runs_once[spawn->body];
        threads->all[id] = (Thread){parent < id ? parent : NO_ID, set_single(sets, id), EMPTY_SET,
                                    runs_once, !runs_once};
    }
    for (bool has_grown = true; has_grown;) {
        has_grown = false;
        for (ThreadId id = code->threads.count; --id != MAIN_THREAD;)
            VEC_EACH (creator,
                      set_members(sets, id == code->other_program
                                            ? EMPTY_SET
                                            : calls->threads[code->threads.at[id].creator])) {
                SetId *family = &threads->all[*creator].family;
                SetId grown = set_union(sets, *family, threads->all[id].family);
                has_grown |= grown != *family;
                *family = grown;
            }
    }
}

static bool is_event_or_end(const void *context, Spot spot, const Node *node, const Event *event)
{
    (void)node;
    return event || intmap_get(context, key_of(spot.body, spot.node)) != NO_ID;
}

static Effect step(void *context, PointId point, Effect effect)
{
    Lifetimes *l = context;
    const Node *node = flow_node(l->flow, point);
    if (node->op == OP_SPAWN)
        return (Effect){set_union(l->sets, effect.gen, l->threads->all[node->imm].family),
                        effect.kill};
    Spot spot = l->flow->points.at[point].spot;
    SetId ended = intmap_get(&l->ends, key_of(spot.body, spot.node));
    if (ended == NO_ID)
        return effect;
    VEC_EACH (thread, set_members(l->sets, ended)) {
        SetId over = set_difference(l->sets, l->threads->all[*thread].family, l->outlive[*thread]);
        effect = (Effect){set_difference(l->sets, effect.gen, over),
                          set_union(l->sets, effect.kill, over)};
    }
    return effect;
}

static SetId survivors(void *context, SetId running, SetId over)
{
    return set_difference(((Lifetimes *)context)->sets, running, over);
}

static void note_solitary_call(Lifetimes *l, PointId point)
{
    Spot spot = l->flow->points.at[point].spot;
    Members callees = graph_next(&l->flow->callees, point);
    bool is_solitary =
        callees.count > 0 &&
        set_only(l->sets, l->events->locations->calls->threads[spot.body]) == MAIN_THREAD;
    VEC_EACH (callee, callees)
        is_solitary &= !l->spawns[*callee];
    if (is_solitary)
        intmap_add(&l->threads->solitary_calls, key_of(spot.body, spot.node));
}

static bool *find_spawning_bodies(const Events *events)
{
    bool *spawns = g_new0(bool, events_code(events)->bodies.count);
    VEC_EACH (spawn, events_code(events)->threads)
        if (spawn->creator != NO_ID)
            spawns[spawn->creator] = true;
    graph_spread(&events->locations->calls->callers, spawns);
    return spawns;
}

static void find_running(Lifetimes *l, const Flow *flow)
{
    l->flow = flow;
    Problem problem = {.context = l, .step = step, .survivors = survivors};
    SetId *running = dataflow_solve(flow, &problem);
    for (PointId point = 0; point < flow->points.count; point++) {
        EventId id = flow->points.at[point].event;
        if (running[point] == EMPTY_SET)
            note_solitary_call(l, point);
        if (id == NO_ID)
            continue;
        l->threads->is_reachable[id] = running[point] != NO_ID;
        l->threads->running[id] = running[point] == NO_ID ? EMPTY_SET : running[point];
    }
    g_free(running);
}

/* A descendant that someone else may also create is never known to be over. */
static SetId shared_descendants(const Lifetimes *l, ThreadId thread)
{
    SetId shared = EMPTY_SET;
    VEC_EACH (id, set_members(l->sets, l->threads->all[thread].family))
        if (*id != thread && l->threads->all[*id].parent == NO_ID)
            shared = set_union(l->sets, shared, l->threads->all[*id].family);
    return shared;
}

/* Says whether it has learnt something. */
static bool find_outliving(Lifetimes *l)
{
    uint32_t count = events_code(l->events)->threads.count;
    SetId *outlive = g_new0(SetId, count);
    VEC_EACH (event, l->events->all)
        if (event->kind == EVENT_EXIT && l->threads->running[event->id] != EMPTY_SET)
            VEC_EACH (thread,
                      set_members(l->sets, l->events->locations->calls->threads[event->spot.body]))
                outlive[*thread] =
                    set_union(l->sets, outlive[*thread], l->threads->running[event->id]);
    bool has_changed = false;
    for (ThreadId id = MAIN_THREAD + 1; id < count; id++) {
        SetId found = set_union(l->sets, outlive[id], shared_descendants(l, id));
        has_changed |= found != l->outlive[id];
        l->outlive[id] = found;
    }
    g_free(outlive);
    return has_changed;
}

static void follow_joins(Lifetimes *l)
{
    VEC_EACH (event, l->events->all)
        l->threads->started[event->id] = l->threads->running[event->id];
    l->ends = find_thread_ends(l->threads);
    if (l->ends.count == 0)
        return;
    Flow flow = flow_new(l->events, is_event_or_end, &l->ends);
    find_outliving(l);
    for (unsigned round = 0; round == 0 || (round < MAX_NESTING_FOLLOWED && find_outliving(l));
         round++)
        find_running(l, &flow);
    flow_clear(&flow);
}

/* A thread that is started again only once it has been joined is one at a time. */
static void note_creation(Threads *threads, const Event *create)
{
    ThreadId id = (ThreadId)event_node(threads->events, create)->imm;
    Thread *thread = &threads->all[id];
    thread->alongside = threads->running[create->id];
    if (thread->parent != NO_ID && threads->all[thread->parent].runs_once &&
        !events_code(threads->events)->threads.at[id].is_client)
        thread->is_many &= set_has(events_sets(threads->events), thread->alongside, id);
}

Threads threads_new(const Events *events)
{
    uint32_t count = events_code(events)->threads.count;
    Threads threads = {events,
                       g_new0(Thread, count),
                       g_new0(SetId, events->all.count + 1),
                       g_new0(SetId, events->all.count + 1),
                       g_new0(bool, events->all.count + 1),
                       {0}};
    Lifetimes l = {.threads = &threads,
                   .events = events,
                   .sets = events_sets(events),
                   .outlive = g_new0(SetId, count)};
    l.spawns = find_spawning_bodies(events);
    find_families(&threads, l.sets);
    Flow flow = flow_new(events, is_event_or_end, &l.ends);
    find_running(&l, &flow);
    flow_clear(&flow);
    follow_joins(&l);
    VEC_EACH (event, events->all)
        if (event->kind == EVENT_CREATE)
            note_creation(&threads, event);
    intmap_clear(&l.ends);
    g_free(l.outlive);
    g_free(l.spawns);
    return threads;
}
