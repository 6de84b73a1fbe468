#include "analyzer/explore/frames.h"

#include "analyzer/explore/turns.h"

enum { MOST_FRAMES = 10000, MOST_LIKE_TURNS = 3 };

static const Liveness *liveness_of(RunSetting *setting, FunctionId id)
{
    Liveness **slot = &setting->liveness[id];
    if (g_once_init_enter(slot))
        g_once_init_leave(slot,
                          liveness_new(setting->program, &setting->program->functions.at[id]));
    return *slot;
}

const Function *frame_enter(RunThread *thread, FunctionId id)
{
    const Function *function = &thread_program(thread)->functions.at[id];
    RunFrame frame = {{&function->nodes.at[ENTRY_NODE], id, NO_ID, NO_ID},
                      liveness_of(thread->world->setting, id),
                      thread->registers.count,
                      thread->loops.count,
                      thread->blocks.count,
                      0};
    RunSource outer = thread->frames.count > 0 ? thread_source(thread) : frame.source;
    if (frame.liveness->is_wrapper && outer.node->op == OP_CALL) {
        frame.source.call = outer.call != NO_ID ? outer.call : outer.node->detail;
        frame.source.caller = outer.call != NO_ID ? outer.caller : outer.function;
    }
    if (thread->frames.count >= MOST_FRAMES)
        thread_cannot_run(thread, "calls are nested 10,000 deep here");
    VEC_RESERVE(thread->registers,
                (size_t)thread->registers.count + frame.liveness->register_count + 1);
    for (uint32_t i = 0; i < frame.liveness->register_count; i++)
        thread->registers.at[thread->registers.count++] = (RunValue){.taint = TAINT_UNSET};
    for (uint32_t i = 0; i < frame.liveness->headers.count; i++)
        VEC_PUSH(thread->loops, (RunLoop){0});
    VEC_PUSH(thread->frames, frame);
    if (function->varargs != NO_ID)
        frame_registers(thread)[function->varargs] = (RunValue){.taint = TAINT_LOST};
    return function;
}

FunctionId function_at(RunThread *thread, RunValue pointer)
{
    FunctionId id = address_offset(pointer.bits);
    if (thread_relies_on(thread, pointer) &&
        (!in_one_block(pointer.bits, address_value(OWNER_CODE, 0).bits) ||
         id >= thread_program(thread)->functions.count))
        thread_halt(thread, HALT_NULL);
    return is_running(thread) ? id : NO_ID;
}

bool frame_enter_with(RunThread *thread, RunValue pointer, RunValue argument)
{
    FunctionId id = function_at(thread, pointer);
    if (id != NO_ID && thread_program(thread)->functions.at[id].nodes.count == 0)
        thread_cannot_run(thread, "the function that this runs has no source");
    if (!is_running(thread))
        return false;
    const Function *function = frame_enter(thread, id);
    if (function->parameters.count > 0)
        frame_registers(thread)[function->parameters.at[0].var] = argument;
    return true;
}

void frame_leave(RunThread *thread)
{
    RunFrame frame = VEC_POP(thread->frames);
    thread->registers.count = frame.first_register;
    thread->loops.count = frame.first_loop;
}

static uint64_t state_at(const RunThread *thread, uint32_t loop)
{
    const RunValue *registers = frame_registers(thread);
    uint64_t state = thread->now.digest;
    VEC_EACH (live, graph_next(&VEC_LAST(thread->frames).liveness->live, loop))
        state = hash_mix(state + registers[*live].taint) ^ registers[*live].bits;
    return state;
}

/* It reads the same writes again and again, but counts its turns. */
static void cut_loop(RunThread *thread, const RunLoop *last)
{
    if (!thread->world->cut.text && !thread->world->is_alone)
        thread->world->cut = (RunRemark){
            thread_source(thread),
            "this loop changes its own state while it waits, so only its first turns were run",
            .is_loop = true};
    emit_wait(thread, last->events, HALT_RESTING);
}

/* Says whether the thread goes on after an idle turn. One such turn will do, since any of them is
 * the first in some execution. */
static bool keep_turn(RunThread *thread, const RunLoop *last)
{
    bool has_traces = thread->now.traces != last->traces;
    if (thread->now.has_kept_turn || thread->world->is_alone ||
        !(has_traces || turn_may_linger(thread, last->events)))
        return false;
    thread->now.has_kept_turn = true;
    if (!has_traces)
        emit_event(thread, (RunEvent){.kind = RUN_IDLED});
    return true;
}

/* A turn that reads nothing shared can be ended only from outside. If that is by the time or by
 * chance, the next may well be the last. */
static void end_idle_turn(RunThread *thread, const RunLoop *last, const RunLoop *now)
{
    bool is_left_to_outside = now->events == last->events && now->guesses != last->guesses;
    if (!(is_left_to_outside && now->draws != last->draws) && !keep_turn(thread, last))
        emit_wait(thread, last->events, is_left_to_outside ? HALT_RESTING : HALT_WAITING);
}

static RunLoop loop_now(const RunThread *thread, uint32_t loop, const RunLoop *last)
{
    return (RunLoop){.state = state_at(thread, loop),
                     .seen = thread->now.seen,
                     .turn_seen = thread->now.seen - last->seen,
                     .draws = thread->now.random + thread->now.clock,
                     .effects = thread->now.effects,
                     .sleeps = thread->now.sleeps,
                     .polls = thread->now.polls,
                     .traces = thread->now.traces,
                     .guesses = thread->now.guesses,
                     .events = thread->now.events,
                     .visits = last->visits + 1};
}

void loop_begins(RunThread *thread, uint32_t loop)
{
    RunLoop *last = &thread->loops.at[VEC_LAST(thread->frames).first_loop + loop];
    RunLoop now = loop_now(thread, loop, last);
    bool is_quiet = last->visits > 0 && now.effects == last->effects,
         is_same = is_quiet && now.state == last->state, has_slept = now.sleeps != last->sleeps;
    thread->now.is_repeating = is_same;
    thread->now.turn_start = last->events;
    if (is_quiet && !is_same && !has_slept && now.polls != last->polls &&
        now.turn_seen == last->turn_seen)
        now.like_turns = last->like_turns + 1;
    if (is_same && now.traces != last->traces)
        thread_doubt(thread, "this loop prints, stores an unknown value or holds a lock that "
                             "another thread tries, and only its first turns were run");
    if (is_same && !has_slept)
        end_idle_turn(thread, last, &now);
    else if (now.like_turns >= MOST_LIKE_TURNS)
        cut_loop(thread, last);
    now.events = thread->now.events;
    /* Main, if it has paused here, comes to the loop afresh. */
    *last = is_running(thread) ? now : (RunLoop){0};
}

RunSource busiest_loop(const RunThread *thread)
{
    RunSource source = thread_source(thread);
    uint32_t most = 1;
    VEC_EACH (frame, thread->frames)
        for (uint32_t loop = 0; loop < frame->liveness->headers.count; loop++) {
            uint32_t visits = thread->loops.at[frame->first_loop + loop].visits;
            if (visits <= most)
                continue;
            most = visits;
            source = frame->source;
            source.node = &thread_program(thread)
                               ->functions.at[source.function]
                               .nodes.at[frame->liveness->headers.at[loop]];
        }
    return source;
}
