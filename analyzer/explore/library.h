/* The part of the C library that the explorer can run. */
#pragma once

#include "analyzer/explore/frames.h"

struct RunCall {
    RunThread *thread;
    const char *name;
    Members arguments;
    RunValue result;
    bool fails; /* this time, as it may */
};

/* Sets `builtins` and `call_numbers`. */
void library_prepare(RunSetting *setting);
RunValue library_run(RunThread *thread, FunctionId id, Members arguments);
/* Whether it only prints, or ends the program. */
bool library_only_reports(const RunBuiltin *builtin);

/* library_threads.c */
void library_exit_thread(RunThread *thread, RunValue result);
void library_finish_once(RunThread *thread, uint64_t flag);

/* What the library's files share. Each table ends with a NULL name, and a name is several, between
 * spaces. */
extern const RunBuiltin thread_builtins[], lock_builtins[], wait_builtins[], memory_builtins[],
    outside_builtins[];

RunValue argument_value(const RunCall *call, uint32_t index);
/* One that decides what the call does. */
uint64_t call_number(RunCall *call, uint32_t index);
/* The call gives -1, and this in errno. */
void call_sets_errno(RunCall *call, int64_t error);
RunValue errno_address(RunThread *thread);
/* Reads a string as far as its end or `most`, and gives its length. `text` may be NULL. */
uint64_t read_string(RunThread *thread, RunValue pointer, uint64_t most, GString *text);

/* A word that the library synchronises through. An update is `word_read` and then one of the next
 * two. */
typedef struct {
    RunValue address;
    Shape shape;
    uint8_t flags;
} SyncWord;
int32_t word_read(RunThread *thread, SyncWord word);
void word_write(RunThread *thread, SyncWord word, int32_t value);
void word_leave(RunThread *thread, SyncWord word);
/* Waits for ever on what it has just read, unless a later write revisits that. */
void word_wait(RunThread *thread, Halt halt);

/* library_locks.c: for a condition wait. */
void mutex_take(RunThread *thread, RunValue mutex);
void mutex_give(RunThread *thread, RunValue mutex);

/* As Linux numbers them, and glibc for C11 threads. */
enum {
    ERROR_AGAIN = 11,
    ERROR_INTERRUPTED = 4,
    ERROR_MEMORY = 12,
    ERROR_BUSY = 16,
    ERROR_INVALID = 22,
    ERROR_DEADLOCK = 35,
    ERROR_TIMEOUT = 110,
    C11_BUSY = 1,
    C11_TIMEOUT = 4
};
static inline bool call_is_c11(const RunCall *call)
{
    return !g_str_has_prefix(call->name, "pthread_");
}
