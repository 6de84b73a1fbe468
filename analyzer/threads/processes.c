#include "analyzer/threads/processes.h"

#include "analyzer/events/dataflow.h"

/* What surely holds. */
enum { IS_CHILD, IS_ALONE };

typedef struct {
    const Events *events;
    Sets *sets;
    Flow flow;
    const Threads *threads;
} Forks;

static bool is_event_or_fork(const void *context, Spot spot, const Node *node, const Event *event)
{
    (void)context, (void)spot;
    return event || node->op == OP_FORKED;
}

static SetId survivors(void *context, SetId facts, SetId killed)
{
    return set_difference(((Forks *)context)->sets, facts, killed);
}

/* Most points are accesses, whose nodes need not be fetched. */
static const Node *node_unless_access(const Forks *f, PointId point)
{
    const Event *event = flow_event(&f->flow, point);
    return event && event_is_access(event) ? NULL : flow_node(&f->flow, point);
}

/* A parent gets ORIGINAL_PROCESS too, which then says that it has forked. */
static Effect step_possible(void *context, PointId point, Effect effect)
{
    Forks *f = context;
    const Node *node = node_unless_access(f, point);
    if (!node || node->op != OP_FORKED)
        return effect;
    bool has_many = !spot_runs_once(f->events->locations->calls, f->flow.points.at[point].spot);
    uint32_t process = node->imm ? 2 * (node->detail + 1) + has_many : ORIGINAL_PROCESS;
    return (Effect){set_union(f->sets, effect.gen, set_single(f->sets, process)), effect.kill};
}

static Effect step_sure(void *context, PointId point, Effect effect)
{
    Forks *f = context;
    const Node *node = node_unless_access(f, point);
    if (!node)
        return effect;
    SetId alone = set_single(f->sets, IS_ALONE);
    if (node->op == OP_SPAWN)
        return (Effect){set_difference(f->sets, effect.gen, alone),
                        set_union(f->sets, effect.kill, alone)};
    if (node->op == OP_FORKED && node->imm)
        effect.gen = set_union(f->sets, alone, set_single(f->sets, IS_CHILD));
    return effect;
}

/* A thread is in whichever process has created it, and its own facts do not say which that is. */
static SetId processes_at(const Forks *f, const Event *event, SetId possible, SetId sure, SetId all)
{
    SetId original = set_single(f->sets, ORIGINAL_PROCESS);
    if (set_has(f->sets, sure, IS_CHILD))
        return set_difference(f->sets, possible, original);
    bool is_main =
        set_only(f->sets, f->events->locations->calls->threads[event->spot.body]) == MAIN_THREAD;
    if (is_main && possible == EMPTY_SET && f->threads->started[event->id] == EMPTY_SET)
        return EMPTY_SET;
    return set_union(f->sets, is_main ? possible : all, original);
}

/* The children that may start threads. */
static SetId threaded_children(const Forks *f, const SetId *possible)
{
    SetId all = EMPTY_SET;
    for (PointId point = 0; point < f->flow.points.count; point++)
        if (possible[point] != NO_ID && flow_node(&f->flow, point)->op == OP_SPAWN)
            all = set_union(f->sets, all, possible[point]);
    return all;
}

static bool may_reach_other_process(const Forks *f, const Processes *p, const Event *event)
{
    return event->means == SYNC_BY_KERNEL ||
           locations_may_meet(f->events->locations, event->locations, p->shared);
}

static void follow_forks(Forks *f, Processes *p)
{
    g_autofree SetId *possible = dataflow_solve(
        &f->flow, &(Problem){.context = f, .step = step_possible, .survivors = survivors});
    g_autofree SetId *sure = dataflow_solve(
        &f->flow,
        &(Problem){.is_must = true, .context = f, .step = step_sure, .survivors = survivors});
    SetId threaded = threaded_children(f, possible);
    for (PointId point = 0; point < f->flow.points.count; point++) {
        EventId id = f->flow.points.at[point].event;
        if (id == NO_ID || possible[point] == NO_ID)
            continue;
        const Event *event = &f->events->all.at[id];
        p->is_alone[id] = set_has(f->sets, sure[point], IS_ALONE);
        if (p->meet && may_reach_other_process(f, p, event))
            p->of_event[id] = processes_at(f, event, possible[point], sure[point],
                                           set_union(f->sets, threaded, possible[point]));
    }
}

Processes processes_new(const Threads *threads)
{
    const Events *events = threads->events;
    Processes p = {.of_event = g_new0(SetId, events->all.count + 1),
                   .is_alone = g_new0(bool, events->all.count + 1),
                   .shared = events->locations->mappings};
    if (!events_code(events)->forks)
        return p;
    p.meet = p.shared != EMPTY_SET;
    Forks forks = {events, events_sets(events), flow_new(events, is_event_or_fork, NULL), threads};
    follow_forks(&forks, &p);
    flow_clear(&forks.flow);
    return p;
}

void processes_clear(Processes *processes)
{
    g_free(processes->of_event);
    g_free(processes->is_alone);
}

bool processes_differ(const Sets *sets, SetId a, SetId b)
{
    uint32_t only = set_only(sets, a);
    return a != EMPTY_SET && b != EMPTY_SET && (a != b || only == NO_ID || only % 2 == 1);
}
