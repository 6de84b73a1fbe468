/* Code of which nothing is known: it is taken to do whatever it could with its arguments. */
#include "alias/library/call.h"

static void draft_unknown_accesses(Draft *d, const CallSite *site, unsigned op)
{
    for (uint32_t i = 0; i < site->arguments.count; i++)
        if (call_passes_pointer(d->code, site, i))
            draft_node(d, call_access(d, site, op, i, ROLE_UNKNOWN));
}

static bool is_lock_type(const char *type)
{
    static const char *const types[] = {"pthread_mutex_t", "pthread_rwlock_t", "mtx_t", NULL};
    return type && g_strv_contains(types, type);
}

static void draft_releases(Draft *d, const CallSite *site)
{
    for (uint32_t i = 0; i < site->arguments.count; i++) {
        const Name *name = call_argument_name(d->code->program, site, i);
        if (name && is_lock_type(name->type))
            draft_sync(d, site, SYNC_UNLOCK, SYNC_BY_USER_CODE, site->arguments.at[i]);
    }
}

VarId draft_unknown_code(Draft *d, const Function *function, const CallSite *site)
{
    const char *text =
        function->is_assembly
            ? "this assembly is not understood: it is taken to read and write what its operands "
              "reach, and to order nothing"
            : code_format(
                  d->code,
                  "'%s' has no source: it is taken to read and write only what its arguments "
                  "reach, to order nothing, to release only locks that it is handed and to start "
                  "no thread",
                  function->name);
    draft_assumption(d, site->position, text);
    VarId external = draft_address(d, HIDDEN_EXTERNAL);
    VEC_EACH (value, site->arguments)
        draft_poke(d, external, *value, 0);
    draft_possible_fence(d, site->call);
    /* It may be one end of a queue, and so carry a cycle from one thread to another. */
    if (!function->is_assembly) {
        draft_sync(d, site, SYNC_POST, SYNC_BY_KERNEL, external);
        draft_sync(d, site, SYNC_WAIT, SYNC_BY_KERNEL, external);
    }
    draft_releases(d, site);
    draft_unknown_accesses(d, site, OP_LOAD);
    draft_unknown_accesses(d, site, OP_STORE);
    if (function->is_assembly)
        draft_possible_fence(d, site->call);
    else
        draft_call(d, draft_value(d, OP_FUNCTION, NO_ID, d->code->callbacks), NULL, 0);
    return external;
}
