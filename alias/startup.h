/* Bodies for what runs outside any function of the program: the life of a thread, the callers of a
 * library, and the callbacks that code without source may make. */
#ifndef PICKET_ALIAS_STARTUP_H
#define PICKET_ALIAS_STARTUP_H

#include "alias/draft.h"

Body *build_thread(Code *code, ThreadId thread);
Body *build_callbacks(Code *code);

/* The end of a thread, and of the process. */
void draft_thread_exit(Draft *d, const CallSite *site);
void draft_exit_handlers(Draft *d);

#endif
