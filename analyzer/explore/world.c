#include "analyzer/explore/world.h"

#include "alias/library/sections.h"
#include "analyzer/explore/interpret.h"
#include "analyzer/explore/judge.h"

enum { MOST_STEPS = 50 * 1000 * 1000 /* of one execution */, MOST_WAITING_BYTES = 1 << 26 };

RunWorld *world_new(RunSetting *setting)
{
    RunWorld *world = g_new0(RunWorld, 1);
    world->setting = setting;
    search_init(&world->search, setting->request.models);
    for (uint32_t id = 0; id < MAX_RUN_THREADS; id++)
        world->threads[id] = (RunThread){.world = world, .id = (uint8_t)id};
    return world;
}

void world_free(RunWorld *world)
{
    if (!world)
        return;
    for (uint32_t id = 0; id < MAX_RUN_THREADS; id++)
        thread_clear(&world->threads[id]);
    VEC_EACH (sighting, world->sightings)
        VEC_FREE(sighting->events);
    VEC_FREE(world->sightings);
    VEC_FREE(world->lessons);
    VEC_FREE(world->pasts);
    search_clear(&world->search);
    g_free(world);
}

/* Says whether other threads may go on. */
static bool run(RunThread *thread)
{
    RunWorld *world = thread->world;
    thread_run(thread);
    if (!world->is_alone)
        emit_stop(thread);
    if (world->steps_left == 0 ||
        world->search.waiting_events * sizeof(RunEvent) > MOST_WAITING_BYTES) {
        RunSource source = busiest_loop(thread);
        world->cut =
            (RunRemark){source,
                        source.node == thread_source(thread).node && thread->loops.count == 0
                            ? "an execution grows too long here"
                            : "this loop does not end, or turns too often to explore; try a test "
                              "with fewer turns",
                        .is_loop = true};
        world->must_end = true;
    }
    world->must_end |= thread->now.halt == HALT_ABANDONED;
    return !world->must_end && thread->now.halt != HALT_DROPPED;
}

/* Each lies on the stack above what is to run after it. */
static void enter_main(RunThread *thread, FunctionId main)
{
    const Program *program = thread_program(thread);
    const Function *entered = frame_enter(thread, main);
    VEC_EACH (parameter, entered->parameters)
        frame_registers(thread)[parameter->var] = (RunValue){.bits = 1, .taint = TAINT_OUTSIDE};
    for (int is_initializer = 0; is_initializer <= 1; is_initializer++)
        for (FunctionId id = program->functions.count; id-- > 0;) {
            const Function *function = &program->functions.at[id];
            if (function->nodes.count > 0 &&
                (is_initializer ? function->is_initializer
                                : function->is_constructor || function->is_destructor))
                frame_enter(thread, id);
            if (function->nodes.count > 0 && function->is_destructor)
                thread_cannot_run(thread, "picket does not run destructors");
        }
    VEC_EACH (object, program->objects)
        if (section_runs_at_start(object) || section_runs_at_exit(object))
            thread_cannot_run(thread,
                              "picket does not run the functions that a linker section lists");
    if (program->pointer_size != sizeof(uint64_t) || program->bypasses_cache)
        thread_cannot_run(thread,
                          "picket runs only code with 64-bit pointers and no streaming stores");
}

void world_begin(RunWorld *world, FunctionId main)
{
    RunSetting *setting = world->setting;
    RunThread *thread = &world->threads[0];
    for (ObjectId id = 0; id < setting->program->objects.count; id++)
        g_clear_pointer(&setting->statics[id], g_free);
    thread_copy(&setting->start, thread);
    world->is_alone = true;
    world->steps_left = MIN(setting->request.budget, MOST_STEPS);
    enter_main(thread, main);
    run(thread);
    world->is_alone = false;
    /* Whatever has halted it will do so again, and then be recorded. */
    thread->now.halt = HALT_NONE;
    VEC_EACH (loop, thread->loops)
        *loop = (RunLoop){0};
    thread_copy(&setting->start, thread);
    VEC_PUSH(world->search.waiting, (RunEvents){0});
}

static void start_thread(RunThread *thread, RunId create)
{
    RunWorld *world = thread->world;
    thread_copy(thread, thread->id == 0 ? &world->setting->start : &(RunThread){0});
    world->search.ordering.steps += thread->words.count;
    if (thread->id == 0)
        return;
    const RunEvent *event = &world->search.graph.events.at[create];
    frame_enter_with(thread, value_plus(address_value(OWNER_CODE, 0), (int64_t)event->address),
                     event->value);
    emit_event(thread, (RunEvent){.kind = RUN_START, .from = create});
}

typedef struct {
    RunId create[MAX_RUN_THREADS];
    uint32_t existing, begun, scanned;
} Schedule;

static void find_threads(const RunGraph *graph, Schedule *schedule)
{
    for (; schedule->scanned < graph->events.count; schedule->scanned++) {
        const RunEvent *event = &graph->events.at[schedule->scanned];
        if (event->kind != RUN_CREATE)
            continue;
        schedule->create[event->size] = (RunId)schedule->scanned;
        schedule->existing |= 1U << event->size;
    }
}

static bool has_ended(const RunGraph *graph, uint32_t thread, bool must_exit)
{
    const RunEvent *last = run_graph_last(graph, thread);
    return last && (last->kind == RUN_EXIT || (last->kind == RUN_STOP && !must_exit));
}

/* The first that can go on; NULL if none can. One that has ended is not run again. */
static RunThread *next_thread(RunWorld *world, Schedule *schedule)
{
    const RunGraph *graph = &world->search.graph;
    find_threads(graph, schedule);
    for (uint32_t left = schedule->existing; left; left &= left - 1) {
        uint32_t id = (uint32_t)__builtin_ctz(left);
        RunThread *thread = &world->threads[id];
        if (has_ended(graph, id, false) ||
            ((schedule->begun >> id & 1) && !has_ended(graph, thread->now.awaited, true)))
            continue;
        if (schedule->begun >> id & 1)
            thread->now.halt = HALT_NONE;
        else
            start_thread(thread, schedule->create[id]);
        schedule->begun |= 1U << id;
        return thread;
    }
    return NULL;
}

/* An update whose read was revisited gets its write before anything else is added. */
static bool finish_updates(RunWorld *world, Schedule *schedule)
{
    const RunGraph *graph = &world->search.graph;
    uint32_t unfinished = 0;
    for (uint32_t id = 0; id < graph->thread_count; id++) {
        const RunEvent *last = run_graph_last(graph, id);
        unfinished |= last && last->kind == RUN_READ && (last->flags & RUN_UPDATES) ? 1U << id : 0;
    }
    for (; unfinished; unfinished &= unfinished - 1) {
        uint32_t id = (uint32_t)__builtin_ctz(unfinished);
        RunThread *thread = &world->threads[id];
        bool is_last = unfinished == 1U << id;
        start_thread(thread, schedule->create[id]);
        thread->now.pauses_after_event = !is_last;
        schedule->begun |= is_last ? 1U << id : 0;
        if (!run(thread))
            return false;
    }
    return true;
}

static void finish_execution(RunWorld *world)
{
    Schedule schedule = {.existing = 1};
    world->steps_left = MIN(world->setting->request.budget, MOST_STEPS);
    find_threads(&world->search.graph, &schedule);
    if (!finish_updates(world, &schedule))
        return;
    for (RunThread *thread; (thread = next_thread(world, &schedule));)
        if (!run(thread))
            return;
    judge_execution(world);
}

void world_work(RunWorld *world, uint64_t steps)
{
    uint64_t end = world->search.ordering.steps + steps;
    while (!world->must_end && world->search.ordering.steps < end && search_next(&world->search))
        finish_execution(world);
}
