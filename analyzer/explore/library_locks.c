/* Mutexes, spin locks and reader-writer locks. Each is its first word: 0 if it is free, -1 if it is
 * held alone, else the number of its readers. Taking one and letting it go again leaves a turn of a
 * loop idle. */
#include "analyzer/explore/library.h"

enum { HELD_ALONE = -1 };
/* Where glibc keeps a mutex's kind, so that its static initialisers work, and the kinds. */
enum { KIND_OFFSET = 16, KIND_RECURSIVE = 1, KIND_CHECKING = 2 };

static RunLock *held_lock(const RunThread *thread, RunValue address)
{
    VEC_EACH (lock, thread->locks)
        if (lock->address == address.bits)
            return lock;
    return NULL;
}

static void change_word(RunThread *thread, SyncWord word, int32_t value)
{
    uint32_t effects = thread->now.effects;
    word_write(thread, word, value);
    thread->now.effects = effects;
}

static void note_held(RunThread *thread, RunValue address, bool is_taken)
{
    RunLock *lock = held_lock(thread, address);
    if (!is_running(thread))
        return;
    if (!lock) {
        VEC_PUSH(thread->locks, (RunLock){address.bits, 0});
        lock = &VEC_LAST(thread->locks);
    }
    lock->depth += is_taken;
    thread->now.digest ^= hash_mix(address.bits + lock->depth);
    lock->depth -= !is_taken;
    if (lock->depth == 0)
        *lock = VEC_POP(thread->locks);
}

/* To hold a lock, however briefly, leaves a mark on a thread that tries it meanwhile. */
static void note_attempt(RunThread *thread, uint64_t address, bool is_free, bool only_tries)
{
    if (intmap_get(&thread->world->setting->learnt.refused_locks, address) != NO_ID)
        thread->now.traces += is_free;
    else if (only_tries && !is_free && is_running(thread))
        thread_learn(thread, (Lesson){LESSON_REFUSED, address, 0});
}

/* An attempt that fails promises no order, so a try has its acquire only once it has succeeded. */
static bool take(RunThread *thread, RunValue address, bool is_shared, bool only_tries)
{
    SyncWord word = {address,
                     only_tries ? (Shape){.kind = EVENT_UPDATE} : (Shape){.kind = EVENT_LOCK},
                     RUN_UPDATES};
    int32_t state = word_read(thread, word);
    bool is_free = state == 0 || (is_shared && state > 0);
    note_attempt(thread, address.bits, is_free, only_tries);
    RunId read = memory_last_read(thread);
    if (only_tries && read != NO_EVENT) {
        uint8_t *flags = &thread->world->search.graph.events.at[read].flags;
        *flags = (uint8_t)(*flags & ~RUN_ACQUIRES) | (is_free ? RUN_ACQUIRES : 0);
    }
    if (is_free) {
        word.shape = (Shape){.kind = EVENT_LOCK};
        change_word(thread, word, is_shared ? state + 1 : HELD_ALONE);
        note_held(thread, address, true);
    } else if (only_tries) {
        word_leave(thread, word);
    } else {
        word_wait(thread, HALT_WAITING);
    }
    return is_free;
}

static void give(RunThread *thread, RunValue address, SyncMeans means)
{
    SyncWord word = {address,
                     {EVENT_UNLOCK, .means = (uint8_t)means},
                     means == SYNC_BY_UPDATE ? RUN_UPDATES : 0};
    if (!held_lock(thread, address))
        thread_cannot_run(thread, "this lets go of a lock that the thread does not hold");
    int32_t state = word.flags ? word_read(thread, word) : 0;
    change_word(thread, word, MAX(state - 1, 0));
    note_held(thread, address, false);
}

void mutex_take(RunThread *thread, RunValue mutex)
{
    take(thread, mutex, false, false);
}
void mutex_give(RunThread *thread, RunValue mutex)
{
    give(thread, mutex, SYNC_BY_UPDATE);
}

static void lock(RunCall *call)
{
    RunThread *thread = call->thread;
    RunValue address = argument_value(call, 0);
    bool is_timed = strstr(call->name, "timed"), only_tries = is_timed || strstr(call->name, "try");
    bool is_mutex = !strstr(call->name, "rwlock") && !strstr(call->name, "spin");
    int32_t kind =
        is_mutex && held_lock(thread, address)
            ? word_read(thread, (SyncWord){value_plus(address, KIND_OFFSET), PLAIN_LOAD.shape, 0})
            : 0;
    int64_t error = is_timed            ? (call_is_c11(call) ? C11_TIMEOUT : ERROR_TIMEOUT)
                    : call_is_c11(call) ? C11_BUSY
                                        : ERROR_BUSY;
    if (kind == KIND_RECURSIVE) {
        note_held(thread, address, true);
        emit_library_call(thread);
    } else if (kind == KIND_CHECKING && !only_tries) {
        call->result = number_value(ERROR_DEADLOCK);
    } else if (!take(thread, address, strstr(call->name, "rdlock"), only_tries)) {
        call->result = number_value(error);
    }
}

static void unlock_mutex(RunCall *call)
{
    const RunLock *held = held_lock(call->thread, argument_value(call, 0));
    call->thread->now.is_repeating = false;
    if (held && held->depth > 1) {
        note_held(call->thread, argument_value(call, 0), false);
        emit_library_call(call->thread);
    } else {
        mutex_give(call->thread, argument_value(call, 0));
    }
}

static void unlock_shared(RunCall *call)
{
    give(call->thread, argument_value(call, 0), SYNC_BY_UPDATE);
}
static void unlock_spin(RunCall *call)
{
    give(call->thread, argument_value(call, 0), SYNC_BY_STORE);
}

static void clear_word(RunCall *call)
{
    memory_store(call->thread, argument_value(call, 0), sizeof(int32_t), PLAIN_STORE,
                 number_value(0));
    call->result = number_value(call->fails ? ERROR_MEMORY : 0);
}
static void set_kind(RunCall *call)
{
    memory_store(call->thread, argument_value(call, 0), sizeof(int32_t), PLAIN_STORE,
                 argument_value(call, 1));
}

static void init_mutex(RunCall *call)
{
    RunValue kind =
        number_value(call_is_c11(call) ? (int64_t)(call_number(call, 1) & KIND_RECURSIVE) : 0);
    if (!call_is_c11(call) && call_number(call, 1) != 0)
        kind = memory_load(call->thread, argument_value(call, 1), sizeof(int32_t), PLAIN_LOAD);
    clear_word(call);
    memory_store(call->thread, value_plus(argument_value(call, 0), KIND_OFFSET), sizeof(int32_t),
                 PLAIN_STORE, kind);
}

const RunBuiltin lock_builtins[] = {
    {"pthread_mutex_lock pthread_mutex_trylock pthread_mutex_timedlock mtx_lock mtx_trylock "
     "mtx_timedlock pthread_spin_lock pthread_spin_trylock pthread_rwlock_rdlock "
     "pthread_rwlock_tryrdlock pthread_rwlock_wrlock pthread_rwlock_trywrlock",
     lock, false, "-r"},
    {"pthread_mutex_unlock mtx_unlock", unlock_mutex, false, NULL},
    {"pthread_rwlock_unlock", unlock_shared, false, NULL},
    {"pthread_spin_unlock", unlock_spin, false, NULL},
    {"pthread_mutex_init mtx_init", init_mutex, true, NULL},
    {"pthread_mutexattr_settype", set_kind, false, NULL},
    {"pthread_mutexattr_init pthread_spin_init cnd_init", clear_word, true, NULL},
    {"pthread_rwlock_init pthread_cond_init", clear_word, true, "-r"},
    {NULL, NULL, false, NULL},
};
