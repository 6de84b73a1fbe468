/* Starting, ending and joining threads, and running something once. */
#include "analyzer/explore/library.h"

enum { ONCE_UNDONE, ONCE_UNDER_WAY, ONCE_DONE };

/* A pthread_t is an address that leads nowhere, so that what is computed from it is in doubt. */
static RunValue handle_of(uint32_t thread)
{
    return address_value(OWNER_CODE, thread + 1);
}
/* Too large if it is none. */
static uint64_t thread_of(uint64_t handle)
{
    return (handle - handle_of(0).bits) >> OFFSET_BITS;
}

static uint32_t unused_thread(const RunGraph *graph)
{
    uint64_t used = 1;
    VEC_EACH (event, graph->events)
        used |= event->kind == RUN_CREATE ? (uint64_t)1 << event->size : 0;
    return (uint32_t)__builtin_ctzll(~used);
}

static void create(RunCall *call)
{
    RunThread *thread = call->thread;
    RunGraph *graph = &thread->world->search.graph;
    uint32_t first = call_is_c11(call) ? 1 : 2;
    RunValue argument = argument_value(call, first + 1);
    call->result = number_value(call->fails ? ERROR_AGAIN : 0);
    if (call->fails || thread_leaves_start(thread))
        return;
    FunctionId function = function_at(thread, argument_value(call, first));
    uint32_t index = thread->now.events;
    bool is_known = index < graph->of_thread[thread->id].count;
    uint32_t child = is_known ? graph->events.at[run_graph_at(graph, thread->id, index)].size
                              : unused_thread(graph);
    if (child >= MAX_RUN_THREADS)
        thread_cannot_run(thread, "this starts more than 32 threads");
    if (function != NO_ID && thread_program(thread)->functions.at[function].nodes.count == 0)
        thread_cannot_run(thread, "the function that this runs has no source");
    block_escapes(thread, &argument, sizeof(uint64_t));
    emit_event(thread,
               (RunEvent){.kind = RUN_CREATE,
                          .address = function,
                          .value = {argument.bits, .taint = argument.taint, .call = argument.call},
                          .size = child});
    memory_store(thread, argument_value(call, 0), sizeof(uint64_t), PLAIN_STORE, handle_of(child));
    thread->now.effects++;
}

void library_exit_thread(RunThread *thread, RunValue result)
{
    block_escapes(thread, &result, sizeof(uint64_t));
    blocks_leave(thread, 0);
    emit_event(thread,
               (RunEvent){.kind = RUN_EXIT,
                          .value = {result.bits, .taint = result.taint, .call = result.call}});
    thread_halt(thread, HALT_FINISHED);
}

static void exit_thread(RunCall *call)
{
    if (!thread_leaves_start(call->thread))
        library_exit_thread(call->thread, argument_value(call, 0));
}

static void join(RunCall *call)
{
    RunThread *thread = call->thread;
    const RunGraph *graph = &thread->world->search.graph;
    uint64_t other = thread_of(call_number(call, 0));
    if (thread_leaves_start(thread))
        return;
    if (other >= MAX_RUN_THREADS)
        thread_halt(thread, HALT_NULL);
    const RunEvent *last = is_running(thread) ? run_graph_last(graph, (uint32_t)other) : NULL;
    if (!last || last->kind != RUN_EXIT) {
        thread->now.awaited = (uint32_t)other;
        emit_pending(thread);
        thread_halt(thread, HALT_JOINING);
        return;
    }
    RunValue result = last->value;
    emit_event(thread, (RunEvent){.kind = RUN_JOIN, .from = (RunId)(last - graph->events.at)});
    if (call_number(call, 1) != 0)
        memory_store(thread, argument_value(call, 1),
                     call_is_c11(call) ? sizeof(int32_t) : sizeof(uint64_t), PLAIN_STORE, result);
    thread->now.effects++;
}

static void self(RunCall *call)
{
    call->result = handle_of(call->thread->id);
}
static void equal(RunCall *call)
{
    call->result = number_value(call_number(call, 0) == call_number(call, 1));
}
static void do_nothing(RunCall *call)
{
    emit_library_call(call->thread);
    call->result = number_value(call->fails ? ERROR_BUSY : 0);
}

static void once(RunCall *call)
{
    RunThread *thread = call->thread;
    SyncWord word = {argument_value(call, 0), {EVENT_WAIT, .means = SYNC_BY_LOAD}, RUN_UPDATES};
    int32_t state = word_read(thread, word);
    if (state == ONCE_UNDONE)
        word_write(thread, word, ONCE_UNDER_WAY);
    else
        word_leave(thread, word);
    if (state == ONCE_UNDER_WAY)
        word_wait(thread, HALT_WAITING);
    if (state == ONCE_UNDONE && is_running(thread) &&
        frame_enter_with(thread, argument_value(call, 1), (RunValue){0}))
        VEC_LAST(thread->frames).once = word.address.bits;
}

void library_finish_once(RunThread *thread, uint64_t flag)
{
    word_write(thread, (SyncWord){{.bits = flag}, {EVENT_POST, .means = SYNC_BY_STORE}, 0},
               ONCE_DONE);
}

const RunBuiltin thread_builtins[] = {
    {"pthread_create", create, true, "-r"},
    {"thrd_create", create, true, NULL},
    {"pthread_exit thrd_exit", exit_thread, false, NULL},
    {"pthread_join thrd_join", join, false, NULL},
    {"pthread_self thrd_current", self, false, NULL},
    {"pthread_equal thrd_equal", equal, false, NULL},
    {"pthread_once call_once", once, false, NULL},
    {"pthread_detach thrd_detach sched_yield thrd_yield pthread_yield", do_nothing, false, NULL},
    {"pthread_attr_init pthread_attr_destroy pthread_attr_setstacksize pthread_attr_setdetachstate "
     "pthread_mutexattr_destroy pthread_condattr_init pthread_condattr_destroy "
     "pthread_condattr_setclock pthread_mutex_destroy mtx_destroy pthread_spin_destroy "
     "pthread_rwlock_destroy pthread_cond_destroy cnd_destroy pthread_barrier_destroy sem_destroy",
     do_nothing, true, "w"},
    {NULL, NULL, false, NULL},
};
