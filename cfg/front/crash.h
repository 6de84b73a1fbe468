/* Turns a crash while a file is being parsed into a message that names the file, and exit 2.
 * libclang's own recovery does not survive a stack overflow, and covers only some of its calls. */
#pragma once

#include <signal.h>

enum { CRASH_SIGNAL_COUNT = 6 };

typedef struct {
    struct sigaction previous[CRASH_SIGNAL_COUNT];
} CrashGuard;

/* For the whole process, around the life of the parsing threads. */
void crash_guard_install(CrashGuard *guard);
void crash_guard_remove(const CrashGuard *guard);

/* Calls `work`, blaming `path` for any crash of this thread meanwhile. */
void crash_guard_run(const char *path, void (*work)(void *context), void *context);
