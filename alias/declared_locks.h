/* Locks that the user declares, with --lock or Clang's capability attributes.
 *
 * The accesses that such a lock guards conflict with nothing, so they cannot show whether the lock
 * orders them. One made-up access inside each end of the critical section does that for them. */
#ifndef PICKET_ALIAS_DECLARED_LOCKS_H
#define PICKET_ALIAS_DECLARED_LOCKS_H

#include "alias/draft.h"

/* These go after and before a call, and add nothing unless the function has that role. */
void draft_declared_acquire(Draft *d, FunctionId function, const CallSite *site);
void draft_declared_release(Draft *d, FunctionId function, const CallSite *site);

/* For the start of a function's own body, which a call through a pointer reaches directly. */
void draft_release_by_pointer(Draft *d, FunctionId function, const CallSite *site);

LockRole declared_lock_role(const Code *code, FunctionId function);

#endif
