/* What the functions of POSIX threads and <threads.h> do. All of them return 0 for success. */
#include "alias/library/library.h"

static void draft_spawn(Draft *d, const CallSite *site, uint32_t function)
{
    Node spawn = call_access(d, site, OP_SPAWN, NO_ID, ROLE_LIBRARY);
    spawn.a = call_argument(site, function);
    spawn.b = call_argument(site, function + 1);
    spawn.dest = draft_variable(d);
    if (spawn.a == NO_ID)
        return;
    draft_node(d, spawn);
    draft_poke(d, call_argument(site, 0), spawn.dest, pointer_size(d));
}

static void draft_join(Draft *d, const CallSite *site)
{
    VarId handle = call_argument(site, 0);
    draft_sync(d, site, SYNC_JOIN, SYNC_BY_UPDATE, handle);
    draft_poke(d, handle, draft_peek(d, draft_address(d, HIDDEN_EXIT_VALUES), 0), 0);
    Node result = call_access(d, site, OP_STORE, 1, ROLE_LIBRARY);
    result.b = draft_peek(d, handle, 0);
    result.imm = pointer_size(d);
    draft_node(d, result);
}

/* An operation that may fail: two paths, each with its own result. */
typedef struct {
    VarId result;
    NodeId choice, failure;
} Attempt;

/* Drafts the failure, which is a fence if `order` says so; what follows is the success. */
static Attempt begin_attempt(Draft *d, const CallSite *site, MemoryOrder order)
{
    Attempt attempt = {draft_variable(d), draft_choice(d), NO_ID};
    Node fence = call_access(d, site, OP_FENCE, NO_ID, ROLE_LIBRARY);
    VEC_LAST(d->code->accesses).access.order = order;
    draft_node(d, fence);
    Node error = node_new(OP_UNKNOWN);
    error.imm = 1;
    error.dest = attempt.result;
    attempt.failure = draft_node(d, error);
    d->last = NO_ID;
    draft_merge(d, attempt.choice);
    return attempt;
}

static VarId end_attempt(Draft *d, Attempt attempt)
{
    draft_constant(d, 0);
    VEC_LAST(d->body->nodes).dest = attempt.result;
    NodeId end = draft_node(d, node_new(OP_NOP));
    d->body->nodes.at[attempt.failure].next = end;
    return attempt.result;
}

/* A try that fails orders nothing on the target, and tells the thread nothing: C17 lets a try-lock
 * fail for no reason. */
static VarId draft_try(Draft *d, const CallSite *site, Sync sync)
{
    Attempt attempt = begin_attempt(d, site, ORDER_POSSIBLE);
    if (sync == SYNC_JOIN)
        draft_join(d, site);
    else
        draft_sync(d, site, sync, SYNC_BY_UPDATE, call_argument(site, 0));
    return end_attempt(d, attempt);
}

static VarId draft_create(Draft *d, const CallSite *site, uint32_t function)
{
    /* glibc stores the handle before the thread can run. */
    Node handle = call_access(d, site, OP_STORE, 0, ROLE_LIBRARY);
    handle.imm = pointer_size(d);
    draft_node(d, handle);
    Attempt attempt = begin_attempt(d, site, ORDER_SEQ_CST);
    draft_spawn(d, site, function);
    return end_attempt(d, attempt);
}

/* The function runs as if under a write lock, and its callers hold the read lock ever after. */
static void draft_once(Draft *d, const CallSite *site)
{
    VarId control = call_argument(site, 0);
    NodeId is_first = draft_choice(d);
    draft_sync(d, site, SYNC_LOCK, SYNC_BY_UPDATE, control);
    draft_call(d, call_argument(site, 1), NULL, 0);
    draft_sync(d, site, SYNC_UNLOCK, SYNC_BY_STORE, control);
    draft_merge(d, is_first);
    draft_sync(d, site, SYNC_LOCK_SHARED, SYNC_BY_LOAD, control);
}

/* sem_getvalue and sem_trywait make a semaphore's count a variable that can be polled. */
static void draft_count_access(Draft *d, const CallSite *site, unsigned op, MemoryOrder order)
{
    Node node = call_access(d, site, op, 0, ROLE_SEMAPHORE_COUNT);
    Access *access = &VEC_LAST(d->code->accesses).access;
    access->style = ACCESS_ATOMIC;
    access->order = order;
    access->is_record = false;
    node.imm = sizeof(int);
    draft_node(d, node);
}

static void draft_semaphore_peek(Draft *d, const CallSite *site)
{
    draft_count_access(d, site, OP_LOAD, ORDER_RELAXED);
    Node result = call_access(d, site, OP_STORE, 1, ROLE_LIBRARY);
    result.imm = sizeof(int);
    draft_node(d, result);
}

static void draft_simple_sync(Draft *d, Behaviour behaviour, const CallSite *site)
{
    static const struct {
        Behaviour behaviour;
        Sync sync;
        SyncMeans means;
    } syncs[] = {
        {DOES_CANCEL, SYNC_CANCEL, SYNC_BY_KERNEL},
        {DOES_LOCK, SYNC_LOCK, SYNC_BY_UPDATE},
        {DOES_READ_LOCK, SYNC_LOCK_SHARED, SYNC_BY_UPDATE},
        {DOES_UNLOCK, SYNC_UNLOCK, SYNC_BY_UPDATE},
        {DOES_SPIN_UNLOCK, SYNC_UNLOCK, SYNC_BY_STORE},
        {DOES_SEMAPHORE_WAIT, SYNC_WAIT, SYNC_BY_UPDATE},
        {DOES_SEMAPHORE_POST, SYNC_POST, SYNC_BY_UPDATE},
        {DOES_BARRIER, SYNC_BARRIER, SYNC_BY_UPDATE},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(syncs); i++)
        if (syncs[i].behaviour == behaviour)
            draft_sync(d, site, syncs[i].sync, syncs[i].means, call_argument(site, 0));
}

bool behaviour_uses_lock(Behaviour behaviour)
{
    return (behaviour >= DOES_LOCK && behaviour <= DOES_TRY_READ_LOCK) ||
           (behaviour >= DOES_CONDITION_WAIT && behaviour <= DOES_BARRIER);
}

/* A lock must be used after it is initialised and before it is destroyed, like any other data. */
static void draft_lock_state(Draft *d, Behaviour behaviour, const CallSite *site)
{
    bool is_use = behaviour_uses_lock(behaviour);
    if (behaviour != DOES_LOCK_INIT && !(is_use && d->code->may_end_locks))
        return;
    Node node = call_access(d, site, is_use ? OP_LOAD : OP_STORE, 0, ROLE_LOCK_STATE);
    VEC_LAST(d->code->accesses).access.is_record = false;
    node.imm = 1;
    draft_node(d, node);
}

VarId draft_thread_behaviour(Draft *d, Behaviour behaviour, const CallSite *site)
{
    draft_lock_state(d, behaviour, site);
    switch (behaviour) {
    case DOES_CREATE:
    case DOES_CREATE_C11:
        return draft_create(d, site, behaviour == DOES_CREATE ? 2 : 1);
    case DOES_JOIN:
        draft_join(d, site);
        break;
    case DOES_TRY_JOIN:
        return draft_try(d, site, SYNC_JOIN);
    case DOES_THREAD_EXIT:
        draft_poke(d, draft_address(d, HIDDEN_EXIT_VALUES), call_argument(site, 0), 0);
        draft_thread_exit(d, site);
        break;
    case DOES_TRY_LOCK:
        return draft_try(d, site, SYNC_LOCK);
    case DOES_TRY_READ_LOCK:
        return draft_try(d, site, SYNC_LOCK_SHARED);
    case DOES_TRY_SEMAPHORE_WAIT:
        return draft_try(d, site, SYNC_WAIT);
    case DOES_SEMAPHORE_POLL:
        /* A failure tells only that a post has not come yet, so nothing after it can be early. */
        draft_count_access(d, site, OP_LOAD, ORDER_ACQUIRE);
        return draft_try(d, site, SYNC_WAIT);
    case DOES_LOCK_KIND:
        draft_value(d, OP_LOCK_KIND, call_argument(site, 1), NO_ID);
        break;
    case DOES_CONDITION_WAIT:
        draft_sync(d, site, SYNC_UNLOCK, SYNC_BY_UPDATE, call_argument(site, 1));
        draft_sync(d, site, SYNC_LOCK, SYNC_BY_UPDATE, call_argument(site, 1));
        break;
    case DOES_CONDITION_SIGNAL:
        draft_possible_fence(d, site->call);
        break;
    case DOES_SEMAPHORE_PEEK:
        draft_semaphore_peek(d, site);
        break;
    case DOES_ONCE:
        draft_once(d, site);
        break;
    case DOES_KEY_CREATE:
        draft_poke(d, draft_address(d, HIDDEN_KEY_DESTRUCTORS), call_argument(site, 1), 0);
        draft_possible_fence(d, site->call);
        break;
    case DOES_KEY_SET:
        draft_poke(d, draft_address(d, HIDDEN_SPECIFIC), call_argument(site, 1), 0);
        break;
    case DOES_KEY_GET:
        return draft_peek(d, draft_address(d, HIDDEN_SPECIFIC), 0);
    default:
        if (behaviour == DOES_SEMAPHORE_POST && d->code->peeks_at_semaphores)
            draft_count_access(d, site, OP_UPDATE, ORDER_RELEASE);
        draft_simple_sync(d, behaviour, site);
    }
    return NO_ID;
}
