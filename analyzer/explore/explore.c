/* The work is shared among a fixed number of worlds, in rounds of a fixed number of steps. So the
 * result is the same on any number of processors. */
#include "analyzer/explore/explore.h"

#include "analyzer/explore/judge.h"
#include "analyzer/explore/library.h"
#include "analyzer/explore/trace.h"
#include "analyzer/explore/world.h"
#include "base/parallel.h"

enum {
    WORLDS = 32,
    FIRST_ROUND = 20 * 1000,
    LONGEST_ROUND = 500 * 1000, /* steps for each world */
    STEPS_AFTER_FAILURE = 30 * 1000 * 1000,
    STEPS_AFTER_NEW = 1000 * 1000,
    OPEN_SHARE = 4 /* a search with open counters gets this much less than the budget */
};

typedef struct {
    RunSetting setting;
    RunWorld *worlds[WORLDS];
    uint64_t earlier_steps, round, limit;
} Explorer;

static uint64_t steps_done(const Explorer *e)
{
    uint64_t steps = e->earlier_steps;
    for (unsigned i = 0; i < WORLDS && e->worlds[i]; i++)
        steps += e->worlds[i]->search.ordering.steps;
    return steps;
}

static void work(void *context, uint32_t world)
{
    Explorer *e = context;
    if (e->worlds[world])
        world_work(e->worlds[world], e->round);
}

static void run_round(Explorer *e, unsigned busy)
{
    parallel_for(CLAMP(busy, 1, jobs_to_threads(e->setting.request.jobs)), WORLDS, work, e);
}

/* Returns how many worlds have work. */
static unsigned share_work(Explorer *e)
{
    unsigned busy = 0;
    for (unsigned i = 0; i < WORLDS; i++) {
        Search *fullest = &e->worlds[0]->search;
        for (unsigned j = 1; j < WORLDS && e->worlds[j]; j++)
            fullest = e->worlds[j]->search.waiting.count > fullest->waiting.count
                          ? &e->worlds[j]->search
                          : fullest;
        if (fullest->waiting.count > 1 && steps_done(e) > e->earlier_steps + FIRST_ROUND) {
            e->worlds[i] = e->worlds[i] ? e->worlds[i] : world_new(&e->setting);
            if (e->worlds[i]->search.waiting.count == 0)
                search_share(fullest, &e->worlds[i]->search);
        }
        if (!e->worlds[i])
            break;
        busy += e->worlds[i]->search.waiting.count > 0;
    }
    return busy;
}

static bool has_trouble(const RunWorld *world)
{
    return world->sightings.count > 0 || world->cut.text || world->obstacle.text;
}

static bool is_excused(const Explorer *e, const Sighting *sighting)
{
    for (unsigned i = 0; i < WORLDS && e->worlds[i]; i++)
        if (sighting_is_excused(e->worlds[i], sighting))
            return true;
    return false;
}

/* What has seemed to be the target's alone may since have been seen on the reference. */
static bool has_target_failure(const Explorer *e)
{
    for (unsigned i = 0; i < WORLDS && e->worlds[i]; i++)
        VEC_EACH (sighting, e->worlds[i]->sightings)
            if (!sighting->on_reference && !is_excused(e, sighting))
                return true;
    return false;
}

/* Once it has something to show, it looks on only for a while. False if it must end at once. */
static bool take_stock(Explorer *e)
{
    const ExploreRequest *request = &e->setting.request;
    uint64_t executions = 0, steps = steps_done(e);
    bool may_go_on = true;
    for (unsigned i = 0; i < WORLDS && e->worlds[i]; i++) {
        const RunWorld *world = e->worlds[i];
        may_go_on &= !world->must_end &&
                     (request->wants_failures || !(world->doubt.text || world->cut.text)) &&
                     (e->setting.open_counters.count == 0 || !has_trouble(world));
        executions += world->executions;
        if (!request->wants_failures && (world->fresh > 0 || world->search.buffered_load.node))
            e->limit = MIN(e->limit, steps + STEPS_AFTER_NEW);
    }
    if (has_target_failure(e))
        e->limit = MIN(e->limit, 2 * steps + STEPS_AFTER_FAILURE);
    else if (request->wants_failures)
        e->limit = request->budget;
    if (request->progress)
        request->progress(executions, steps, request->budget);
    return may_go_on && steps < e->limit;
}

static void drop_worlds(Explorer *e)
{
    e->earlier_steps = steps_done(e);
    for (unsigned i = 0; i < WORLDS; i++)
        g_clear_pointer(&e->worlds[i], world_free);
}

/* Says whether there were any. */
static bool learn_lessons(Explorer *e)
{
    Learning *learnt = &e->setting.learnt;
    bool has_learnt = false;
    for (unsigned i = 0; i < WORLDS && e->worlds[i]; i++)
        VEC_EACH (lesson, e->worlds[i]->lessons) {
            has_learnt = true;
            if (lesson->kind == LESSON_SHARED) {
                learnt->is_shared[lesson->key] = true;
            } else if (lesson->kind == LESSON_TESTED) {
                learnt->is_tested[lesson->key] = true;
            } else if (lesson->kind == LESSON_COMPARED) {
                learnt->compares_blocks = true;
            } else if (lesson->kind == LESSON_REFUSED) {
                intmap_add(&learnt->refused_locks, lesson->key);
            } else {
                uint32_t *ends = intmap_slot(&learnt->splits, lesson->key);
                *ends = (*ends == NO_ID ? 0 : *ends) | lesson->bytes;
            }
        }
    return has_learnt;
}

static void search_all(Explorer *e, FunctionId main)
{
    do {
        drop_worlds(e);
        e->worlds[0] = world_new(&e->setting);
        e->limit = e->setting.request.budget;
        e->round = FIRST_ROUND;
        world_begin(e->worlds[0], main);
        for (unsigned busy; take_stock(e) && (busy = share_work(e)) > 0;) {
            e->round = MIN(e->round, (e->limit - MIN(steps_done(e), e->limit)) / busy + 1);
            run_round(e, busy);
            e->round = MIN(e->round + e->round / 2, LONGEST_ROUND);
        }
    } while (learn_lessons(e) && steps_done(e) < e->setting.request.budget);
}

static void note_ending(const Program *program, Exploration *result, Ending ending,
                        RunRemark remark)
{
    if (!remark.text || ending <= result->ending)
        return;
    result->ending = ending;
    g_autofree char *named =
        remark.name ? g_strdup_printf("%s '%s'", remark.text, remark.name) : NULL;
    result->reason = named ? g_string_chunk_insert(result->strings, named) : remark.text;
    result->position = remark.source.node ? source_position(program, remark.source) : (Position){0};
}

static void add_world(Explorer *e, RunWorld *world, Exploration *result)
{
    const Program *program = e->setting.program;
    result->executions += world->executions;
    result->fresh += world->fresh;
    note_ending(program, result, ENDING_IN_DOUBT, world->doubt);
    note_ending(program, result, ENDING_CUT_SHORT, world->cut);
    note_ending(program, result, ENDING_CANNOT_RUN, world->obstacle);
    if (world->search.buffered_load.node && result->buffered_load.line == 0)
        result->buffered_load = source_position(program, world->search.buffered_load);
    if (world == e->worlds[0])
        return;
    VEC_EACH (sighting, world->sightings)
        keep_sighting(e->worlds[0], *sighting);
    world->sightings.count = 0;
}

static int compare_failures(const void *left, const void *right)
{
    const Failure *a = left, *b = right;
    uint64_t keys[][2] = {{a->on_reference, b->on_reference},
                          {a->kind, b->kind},
                          {a->position.file, b->position.file},
                          {a->position.line, b->position.line},
                          {a->position.column, b->position.column}};
    for (size_t i = 0; i < G_N_ELEMENTS(keys); i++)
        if (keys[i][0] != keys[i][1])
            return keys[i][0] > keys[i][1] ? 1 : -1;
    return 0;
}

/* A line that races with several others, or in both halves of `x++`, is one failure. */
static void drop_repeats(Failures *failures)
{
    uint32_t kept = 0;
    VEC_EACH (failure, *failures)
        if (kept > 0 && compare_failures(&failures->at[kept - 1], failure) == 0)
            VEC_FREE(failure->steps);
        else
            failures->at[kept++] = *failure;
    failures->count = kept;
}

static Exploration conclude(Explorer *e)
{
    Exploration result = {true, e->setting.request.models, .steps = steps_done(e),
                          .strings = g_string_chunk_new(1 << 10)};
    bool is_unfinished = false;
    for (unsigned i = 0; i < WORLDS && e->worlds[i]; i++) {
        add_world(e, e->worlds[i], &result);
        is_unfinished |= e->worlds[i]->search.waiting.count + e->worlds[i]->lessons.count > 0;
    }
    if (is_unfinished)
        note_ending(e->setting.program, &result, ENDING_CUT_SHORT,
                    (RunRemark){.text = e->limit < e->setting.request.budget
                                            ? "it stopped soon after the first failure"
                                            : "the budget ran out"});
    VEC_EACH (sighting, e->worlds[0]->sightings)
        if (sighting_is_shown(e->worlds[0], sighting))
            VEC_PUSH(result.failures, trace_sighting(e->worlds[0], sighting, &result));
    VEC_SORT(result.failures, compare_failures);
    if (e->setting.request.wants_failures)
        drop_repeats(&result.failures);
    return result;
}

/* Says whether the search had any trouble, and if so closes a counter. */
static bool close_a_counter(Explorer *e)
{
    for (unsigned i = 0; i < WORLDS && e->worlds[i]; i++) {
        const RunWorld *world = e->worlds[i];

        if (!has_trouble(world))
            continue;
        if (world->sightings.count > 0)
            counters_close(&e->setting.open_counters, &world->sightings.at[0].events,
                           world->sightings.at[0].at);
        else
            counters_close(&e->setting.open_counters, &world->search.graph.events, NO_EVENT);
        return true;
    }
    return false;
}

/* The result is of a search that was cut short. It keeps its counts, which are of real executions.
 */
static void try_open_counters(Explorer *e, FunctionId main, Exploration *result)
{
    RunCounters *open = &e->setting.open_counters;
    for (unsigned i = 0; i < WORLDS && e->worlds[i]; i++)
        counters_collect(open, &e->worlds[i]->search.graph.events);
    e->setting.request.budget = steps_done(e) + e->setting.request.budget / OPEN_SHARE;
    e->setting.request.progress = NULL;
    while (open->count > 0) {
        search_all(e, main);
        if (!close_a_counter(e))
            break;
    }
    if (open->count == 0)
        return;
    Exploration coarse = conclude(e);
    note_ending(e->setting.program, &coarse, ENDING_IN_DOUBT,
                (RunRemark){open->at[0].source,
                            .text =
                                "the updates of this counter have too many orders to run each, but "
                                "nothing fails whatever value it has"});
    if (coarse.ending == ENDING_IN_DOUBT) {
        result->ending = coarse.ending;
        result->reason = coarse.reason;
        result->position = coarse.position;
        result->buffered_load = coarse.buffered_load;
    }
    exploration_clear(&coarse);
}

/* NO_ID unless there is just one. */
static FunctionId find_main(const Program *program)
{
    FunctionId main = NO_ID;
    uint32_t count = 0;
    for (FunctionId id = 0; id < program->functions.count; id++)
        if (program->functions.at[id].nodes.count > 0 &&
            g_str_equal(program->functions.at[id].name, "main") && count++ == 0)
            main = id;
    return count == 1 ? main : NO_ID;
}

static Exploration explore_once(const ExploreRequest *request, FunctionId main)
{
    const Program *program = request->program;
    Explorer e = {.setting = {*request, program,
                              .learnt.is_shared =
                                  g_new0(bool, program->objects.count + program->calls.count + 1),
                              .liveness = g_new0(Liveness *, program->functions.count),
                              .statics = g_new0(RunWord *, program->objects.count + 1)}};
    library_prepare(&e.setting);
    search_all(&e, main);
    Exploration result = conclude(&e);
    if (request->wants_failures && result.ending == ENDING_CUT_SHORT && result.failures.count == 0)
        try_open_counters(&e, main, &result);
    drop_worlds(&e);
    for (FunctionId id = 0; id < program->functions.count; id++)
        liveness_free(e.setting.liveness[id]);
    for (ObjectId id = 0; id < program->objects.count; id++)
        g_free(e.setting.statics[id]);
    g_free((void *)e.setting.liveness);
    g_free((void *)e.setting.statics);
    g_free((void *)e.setting.builtins);
    g_free(e.setting.call_numbers);
    g_free(e.setting.learnt.is_shared);
    VEC_FREE(e.setting.open_counters);
    intmap_clear(&e.setting.learnt.splits);
    intmap_clear(&e.setting.learnt.refused_locks);
    thread_clear(&e.setting.start);
    return result;
}

/* An exploration that was cut short may have missed the same failure in an execution of the
 * reference. */
static void ask_reference(const ExploreRequest *request, FunctionId main, Exploration *result)
{
    ExploreRequest again = *request;
    again.models.target = again.models.reference;
    again.budget = MIN(request->budget, STEPS_AFTER_FAILURE);
    again.progress = NULL;
    Exploration reference = explore_once(&again, main);
    VEC_EACH (failure, result->failures)
        VEC_EACH (other, reference.failures)
            failure->on_reference |=
                failure->kind == other->kind && position_equal(failure->position, other->position);
    VEC_SORT(result->failures, compare_failures);
    exploration_clear(&reference);
}

Exploration explore(const ExploreRequest *request)
{
    FunctionId main = find_main(request->program);
    if (main == NO_ID)
        return (Exploration){true, request->models, ENDING_CANNOT_RUN,
                             .reason = "it needs one main, in a test that starts the threads"};
    Exploration result = explore_once(request, main);
    if (request->wants_failures && result.ending == ENDING_CUT_SHORT &&
        exploration_count_faults(&result) > 0)
        ask_reference(request, main, &result);
    return result;
}
