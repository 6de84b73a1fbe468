/* Other processes: the child of a fork, and programs that map the same file or device. They share
 * only the memory that is mapped for that. */
#ifndef PICKET_ALIAS_PROCESSES_H
#define PICKET_ALIAS_PROCESSES_H

#include "alias/draft.h"

/* Each returns the call's result. `memory` is what a mapping returns if it is a new one. */
VarId draft_fork(Draft *d, const CallSite *site);
VarId draft_mapping(Draft *d, const CallSite *site, VarId memory);
VarId draft_named_memory(Draft *d, const CallSite *site, VarId memory);

/* It reads and writes anywhere in the mapped files, and keeps its own accesses in order. */
Body *build_other_program(Code *code, BodyId id);

#endif
