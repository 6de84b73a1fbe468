/* The handler runs on a stack of its own, since the usual crash is that the real one is full. */
#include "cfg/front/crash.h"

#include <glib.h>
#include <string.h>
#include <unistd.h>

enum {
    HANDLER_STACK_SIZE = 256 * 1024,
    EXIT_NO_VERDICT = 2,
};

static const int crash_signals[CRASH_SIGNAL_COUNT] = {SIGSEGV, SIGBUS,  SIGILL,
                                                      SIGFPE,  SIGABRT, SIGTRAP};

/* A signal handler takes no context, so this cannot be passed along. */
static _Thread_local const char *last_words;

static void on_crash(int number)
{
    if (!last_words) {
        signal(number, SIG_DFL);
        raise(number);
        return;
    }
    ssize_t written = write(STDERR_FILENO, last_words, strlen(last_words));
    (void)written;
    _exit(EXIT_NO_VERDICT);
}

void crash_guard_install(CrashGuard *guard)
{
    struct sigaction action = {.sa_handler = on_crash, .sa_flags = SA_ONSTACK};
    for (int i = 0; i < CRASH_SIGNAL_COUNT; i++)
        sigaction(crash_signals[i], &action, &guard->previous[i]);
}

void crash_guard_remove(const CrashGuard *guard)
{
    for (int i = 0; i < CRASH_SIGNAL_COUNT; i++)
        sigaction(crash_signals[i], &guard->previous[i], NULL);
}

void crash_guard_run(const char *path, void (*work)(void *context), void *context)
{
    g_autofree char *message =
        g_strdup_printf("picket: error: %s: libclang crashed on this file, so there is no verdict; "
                        "extreme nesting or a lack of memory can cause that\n",
                        path);
    g_autofree void *memory = g_malloc(HANDLER_STACK_SIZE);
    stack_t stack = {.ss_sp = memory, .ss_size = HANDLER_STACK_SIZE};
    stack_t previous;
    sigaltstack(&stack, &previous);
    last_words = message;
    work(context);
    last_words = NULL;
    sigaltstack(&previous, NULL);
}
