/* Locks that the user declares, with --lock or Clang's capability attributes.
 *
 * The accesses that such a lock guards conflict with nothing, so they cannot show whether the lock
 * orders them. One made-up access inside each end of the critical section does that for them. */
#include "alias/library/call.h"

#include <string.h>

/* The first pair that names the function. */
static const LockPair *pair_of(const Code *code, FunctionId function)
{
    VEC_EACH (pair, code->roots->locks)
        if (pair->acquire == function || pair->release == function)
            return pair;
    return NULL;
}

LockRole declared_lock_role(const Code *code, FunctionId function)
{
    const LockPair *pair = pair_of(code, function);
    if (pair)
        return pair->acquire == function ? LOCK_ROLE_ACQUIRE : LOCK_ROLE_RELEASE;
    return code->program->functions.at[function].lock_role;
}

static bool is_lock_type(const Function *function, uint32_t index)
{
    const char *type =
        index < function->parameters.count ? function->parameters.at[index].pointee : NULL;
    return type && (strstr(type, "lock") || strstr(type, "mutex"));
}

static bool is_text(const Function *function, uint32_t index)
{
    return index > 0 && index < function->parameters.count &&
           g_strcmp0(function->parameters.at[index].pointee, "char") == 0;
}

/* The pointer argument that is the lock, by its type or else the first; NO_ID if there is none. */
static uint32_t find_lock_argument(Draft *d, const Function *function, const CallSite *site)
{
    uint32_t found = NO_ID;
    uint32_t pointers = 0;
    for (uint32_t i = site->arguments.count; i-- > 0;)
        if (call_passes_pointer(d->code, site, i) && !is_text(function, i)) {
            pointers++;
            found = found == NO_ID || is_lock_type(function, i) || !is_lock_type(function, found)
                        ? i
                        : found;
        }
    if (pointers > 1 && site->call != NO_ID)
        draft_assumption(
            d, site->position,
            code_format(d->code, "'%s' takes several pointers; argument %u is taken to be the lock",
                        function->name, found + 1));
    return found;
}

/* An integer may pick one of many locks, unless it follows a text, as __LINE__ does __FILE__. */
static bool picks_by_number(const Draft *d, const Function *function, const CallSite *site)
{
    for (uint32_t i = 0; i < site->arguments.count && !is_text(function, i); i++)
        if (!call_passes_pointer(d->code, site, i))
            return true;
    return false;
}

/* The lock is what the attribute names, else a pointer argument, else the only one. */
static VarId draft_lock_address(Draft *d, FunctionId id, const CallSite *site)
{
    Code *code = d->code;
    const Function *function = &code->program->functions.at[id];
    const LockPair *pair = pair_of(code, id);
    if (!pair && function->lock_parameter != NO_ID)
        return call_argument(site, function->lock_parameter);
    if (!pair && function->lock_object != NO_ID)
        return draft_address(d, code_object_of(function->lock_object));
    VarId lock = call_argument(site, find_lock_argument(d, function, site));
    if (lock == NO_ID) {
        ObjectId *object = intmap_slot(&code->lock_objects, pair ? pair->release : id);
        if (*object == NO_ID)
            *object = code_add_object(code, function->name, STORAGE_STATIC, NO_ID);
        lock = draft_address(d, *object);
    }
    return picks_by_number(d, function, site) ? draft_value(d, OP_INSIDE, lock, NO_ID) : lock;
}

static bool has_source(const Draft *d, FunctionId function)
{
    return d->code->program->functions.at[function].nodes.count > 0;
}

static void draft_guarded(Draft *d, const CallSite *site, unsigned op, AccessRole role, VarId lock)
{
    Node node = call_access(d, site, op, NO_ID, role);
    MadeUpAccess *made_up = &VEC_LAST(d->code->accesses);
    made_up->access.name.text = made_up->access.name.variable = "guarded data";
    made_up->library = NULL;
    node.a = lock;
    node.imm = 1;
    draft_node(d, node);
}

void draft_declared_acquire(Draft *d, FunctionId function, const CallSite *site)
{
    LockRole role = declared_lock_role(d->code, function);
    if (role != LOCK_ROLE_ACQUIRE && role != LOCK_ROLE_ACQUIRE_SHARED)
        return;
    VarId lock = draft_lock_address(d, function, site);
    Sync sync = role == LOCK_ROLE_ACQUIRE ? SYNC_LOCK : SYNC_LOCK_SHARED;
    draft_sync(d, site, sync, has_source(d, function) ? SYNC_BY_USER_CODE : SYNC_BY_UPDATE, lock);
    if (has_source(d, function))
        draft_guarded(d, site, OP_LOAD, ROLE_ENTERED, lock);
}

void draft_declared_release(Draft *d, FunctionId function, const CallSite *site)
{
    if (declared_lock_role(d->code, function) != LOCK_ROLE_RELEASE)
        return;
    VarId lock = draft_lock_address(d, function, site);
    if (has_source(d, function)) {
        draft_guarded(d, site, OP_LOAD, ROLE_LEAVING, lock);
        draft_guarded(d, site, OP_STORE, ROLE_LEAVING, lock);
    }
    draft_sync(d, site, SYNC_UNLOCK, has_source(d, function) ? SYNC_BY_USER_CODE : SYNC_BY_STORE,
               lock);
}

void draft_release_by_pointer(Draft *d, FunctionId function, const CallSite *site)
{
    if (declared_lock_role(d->code, function) == LOCK_ROLE_RELEASE)
        draft_sync(d, site, SYNC_UNLOCK, SYNC_BY_USER_CODE, draft_lock_address(d, function, site));
}
