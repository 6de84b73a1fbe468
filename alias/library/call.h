/* Drafting the accesses and the synchronisation that a call without source stands for. */
#pragma once

#include "alias/library/code.h"

void draft_assumption(Draft *d, Position position, const char *text);

static inline int64_t pointer_size(const Draft *d)
{
    return d->code->program->pointer_size;
}

bool call_passes_pointer(const Code *code, const CallSite *site, uint32_t index);

/* A load, store, sync or spawn of what an argument points to, at the position of the call. */
Node call_access(Draft *d, const CallSite *site, unsigned op, uint32_t index, AccessRole role);

void draft_sync(Draft *d, const CallSite *site, Sync sync, SyncMeans means, VarId object);

/* One end of a link through a file descriptor. */
void draft_kernel_sync(Draft *d, const CallSite *site, Sync sync);

/* unknown_code.c. Returns the result. */
VarId draft_unknown_code(Draft *d, const Function *function, const CallSite *site);

/* processes.c. Each returns the call's result. `memory` is what a mapping returns if it is a new
 * one. */
VarId draft_fork(Draft *d, const CallSite *site);
VarId draft_mapping(Draft *d, const CallSite *site, VarId memory);
VarId draft_named_memory(Draft *d, const CallSite *site, VarId memory);

/* It reads and writes anywhere in the mapped files, and keeps its own accesses in order. */
Body *build_other_program(Code *code, BodyId id);

/* declared_locks.c. These go after and before a call, and add nothing unless the function has that
 * role. */
void draft_declared_acquire(Draft *d, FunctionId function, const CallSite *site);
void draft_declared_release(Draft *d, FunctionId function, const CallSite *site);

/* For the start of a function's own body, which a call through a pointer reaches directly. */
void draft_release_by_pointer(Draft *d, FunctionId function, const CallSite *site);

LockRole declared_lock_role(const Code *code, FunctionId function);

/* startup.c */
Body *build_thread(Code *code, ThreadId thread);
Body *build_callbacks(Code *code);

/* The end of a thread, and of the process. */
void draft_thread_exit(Draft *d, const CallSite *site);
void draft_exit_handlers(Draft *d);
