/* Condition variables, futexes, semaphores and barriers. The first two have a count of wake-ups,
 * and a sleeper waits for that to change. So a signal wakes all sleepers, as spurious wake-ups
 * might. */
#include "analyzer/explore/library.h"

enum {
    FUTEX_WAIT_OP = 0,
    FUTEX_WAKE_OP = 1,
    FUTEX_OP_MASK = 127,
    FUTEX_ON_X86_64 = 202,
    FUTEX_ON_OTHERS = 98
};

typedef enum { COUNT_BEFORE_SLEEP, COUNT_TO_WAKE_UP, COUNT_ONE_MORE } Counting;

/* A futex has no room for its count, which therefore lies at an address that no program has. */
static int32_t count_wake_ups(RunThread *thread, uint64_t address, Counting counting)
{
    bool adds = counting == COUNT_ONE_MORE;
    Shape load = {EVENT_LOAD,
                  .order = counting == COUNT_TO_WAKE_UP ? ORDER_ACQUIRE : ORDER_RELAXED};
    RunCell cell = {{.bits = address | (uint64_t)1 << ADDRESS_BITS},
                    1,
                    RUN_IS_HIDDEN | (adds ? RUN_UPDATES : 0)};
    RunLocation clash = {0};
    RunId id = thread->world->is_alone ? NO_EVENT : emit_read(thread, cell, load, &clash);
    if (id == NO_EVENT)
        return 0;
    RunEvent *events = thread->world->search.graph.events.at;
    RunValue count = events[id].value =
        events[id].from == NO_EVENT ? number_value(0) : events[events[id].from].value;
    if (adds)
        emit_write(thread, cell, PLAIN_STORE.shape, value_plus(count, 1), &clash);
    return (int32_t)count.bits;
}

static Awakening sleep_on(RunThread *thread, uint64_t address, int32_t count, bool is_timed)
{
    bool times_out_in_vain = is_timed && repeats_last_turn(thread);
    Awakening how = may_be_spurious(thread)
                        ? emit_outcome(thread, is_timed ? TIMED_OUT + 1 : SPURIOUSLY + 1, false)
                        : WOKEN;
    note_outcome(thread, how != WOKEN);
    if (how != WOKEN || count_wake_ups(thread, address, COUNT_TO_WAKE_UP) != count)
        return how;
    if (times_out_in_vain)
        emit_wait(thread, thread->now.turn_start, HALT_WAITING);
    else
        word_wait(thread, is_timed ? HALT_RESTING : HALT_WAITING);
    return how;
}

static void wait_for_condition(RunCall *call)
{
    RunThread *thread = call->thread;
    uint64_t condition = call_number(call, 0);
    if (thread_leaves_start(thread))
        return;
    int32_t count = count_wake_ups(thread, condition, COUNT_BEFORE_SLEEP);
    mutex_give(thread, argument_value(call, 1));
    if (sleep_on(thread, condition, count, strstr(call->name, "timed")) == TIMED_OUT)
        call->result = number_value(call_is_c11(call) ? C11_TIMEOUT : ERROR_TIMEOUT);
    mutex_take(thread, argument_value(call, 1));
    thread->now.sleeps++;
}

static void signal_condition(RunCall *call)
{
    emit_library_call(call->thread);
    count_wake_ups(call->thread, call_number(call, 0), COUNT_ONE_MORE);
    emit_library_call(call->thread);
}

/* The kernel has a full fence on each side, so that no wake-up is lost between the two. */
static void futex(RunCall *call)
{
    RunThread *thread = call->thread;
    Shape fence = {EVENT_FENCE, .order = ORDER_SEQ_CST};
    uint64_t number = g_str_has_prefix(thread_program(thread)->triple, "x86_64") ? FUTEX_ON_X86_64
                                                                                 : FUTEX_ON_OTHERS;
    if (call_number(call, 0) != number || (call_number(call, 2) & FUTEX_OP_MASK) > FUTEX_WAKE_OP)
        thread_cannot_run(thread,
                          "of all system calls, picket runs only FUTEX_WAIT and FUTEX_WAKE");
    if (thread_leaves_start(thread))
        return;
    bool wakes = (call_number(call, 2) & FUTEX_OP_MASK) == FUTEX_WAKE_OP;
    if (wakes)
        emit_barrier(thread, fence);
    int32_t count =
        count_wake_ups(thread, call_number(call, 1), wakes ? COUNT_ONE_MORE : COUNT_BEFORE_SLEEP);
    call->result = (RunValue){.taint = wakes ? TAINT_OUTSIDE : 0};
    if (wakes) {
        emit_library_call(thread);
        return;
    }
    emit_barrier(thread, fence);
    if (word_read(thread, (SyncWord){argument_value(call, 1), PLAIN_LOAD.shape, 0}) !=
        (int32_t)call_number(call, 3)) {
        call_sets_errno(call, ERROR_AGAIN);
        return;
    }
    if (call_number(call, 4) != 0)
        memory_load(thread, argument_value(call, 4), sizeof(int32_t), PLAIN_LOAD);
    Awakening how = sleep_on(thread, call_number(call, 1), count, call_number(call, 4) != 0);
    if (how == WOKEN)
        emit_barrier(thread, fence);
    if (how == TIMED_OUT)
        call_sets_errno(call, ERROR_TIMEOUT);
}

static void init_semaphore(RunCall *call)
{
    if (call->fails)
        call_sets_errno(call, ERROR_INVALID);
    else
        memory_store(call->thread, argument_value(call, 0), sizeof(int32_t), PLAIN_STORE,
                     argument_value(call, 2));
}

static void post_semaphore(RunCall *call)
{
    SyncWord word = {argument_value(call, 0), {.kind = EVENT_POST}, RUN_UPDATES};
    word_write(call->thread, word, word_read(call->thread, word) + 1);
}

static void wait_for_semaphore(RunCall *call)
{
    RunThread *thread = call->thread;
    bool only_tries = !g_str_equal(call->name, "sem_wait");
    SyncWord word = {argument_value(call, 0), {.kind = EVENT_WAIT}, RUN_UPDATES};
    if (call->fails) {
        call_sets_errno(call, !only_tries                 ? ERROR_INTERRUPTED
                              : strstr(call->name, "try") ? ERROR_AGAIN
                                                          : ERROR_TIMEOUT);
        return;
    }
    int32_t count = word_read(thread, word);
    if (count > 0)
        word_write(thread, word, count - 1);
    else if (!only_tries)
        word_wait(thread, HALT_WAITING);
    else {
        word_leave(thread, word);
        call_sets_errno(call, strstr(call->name, "try") ? ERROR_AGAIN : ERROR_TIMEOUT);
    }
}

/* A barrier is a count of arrivals, and then the number that it waits for. */
static void init_barrier(RunCall *call)
{
    call->result = number_value(call->fails ? ERROR_MEMORY : 0);
    memory_store(call->thread, argument_value(call, 0), sizeof(int32_t), PLAIN_STORE,
                 number_value(0));
    memory_store(call->thread, value_plus(argument_value(call, 0), sizeof(int32_t)),
                 sizeof(int32_t), PLAIN_STORE, argument_value(call, 2));
}

static void wait_at_barrier(RunCall *call)
{
    RunThread *thread = call->thread;
    Shape fence = {.kind = EVENT_BARRIER};
    SyncWord arrivals = {argument_value(call, 0), {.kind = EVENT_UPDATE}, RUN_UPDATES};
    if (thread_leaves_start(thread))
        return;
    int32_t size = word_read(
        thread, (SyncWord){value_plus(arrivals.address, sizeof(int32_t)), PLAIN_LOAD.shape, 0});
    if (size <= 0) {
        thread_cannot_run(thread, "this barrier is not set up");
        return;
    }
    emit_barrier(thread, fence);
    int32_t before = word_read(thread, arrivals);
    bool is_last = before % size == size - 1;
    word_write(thread, arrivals, before + 1);
    if (!is_last && word_read(thread, (SyncWord){arrivals.address, PLAIN_LOAD.shape, 0}) / size ==
                        before / size)
        word_wait(thread, HALT_WAITING);
    emit_barrier(thread, fence);
    /* Any one of them may be told that it is the serial thread. */
    call->result = (RunValue){is_last ? UINT64_MAX : 0, .taint = TAINT_OUTSIDE};
}

const RunBuiltin wait_builtins[] = {
    {"pthread_cond_wait pthread_cond_timedwait cnd_wait cnd_timedwait", wait_for_condition, false,
     "r-r"},
    {"pthread_cond_signal pthread_cond_broadcast cnd_signal cnd_broadcast", signal_condition, false,
     "r"},
    {"syscall", futex, false, NULL},
    {"sem_init", init_semaphore, true, NULL},
    {"sem_post", post_semaphore, false, NULL},
    {"sem_wait sem_trywait sem_timedwait", wait_for_semaphore, true, "-r"},
    {"pthread_barrier_init", init_barrier, true, "-r"},
    {"pthread_barrier_wait", wait_at_barrier, false, NULL},
    {NULL, NULL, false, NULL},
};
