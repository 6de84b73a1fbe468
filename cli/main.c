/* Reads the options, runs one command, and reports its failure. */
#include "cli/commands.h"
#include "cli/output.h"

#include <malloc.h>
#include <pthread.h>
#include <signal.h>

static ExitCode run(char *const *argv, GError **error)
{
    static ExitCode (*const commands[COMMAND_NONE])(const Options *, GError **) = {
        [COMMAND_SCAN] = command_scan,       [COMMAND_CHECK] = command_check,
        [COMMAND_EXPLORE] = command_explore, [COMMAND_FIX] = command_fix,
        [COMMAND_PRUNE] = command_prune,     [COMMAND_EXPLAIN] = command_explain,
        [COMMAND_REPORT] = command_report,   [COMMAND_DUMP] = command_dump,
    };
    g_auto(Options) options = {0};
    if (!options_parse(&options, argv, error))
        return CODE_ERROR;
    Command command = options.arguments.command;
    if (options_have(&options, FLAG_HELP)) {
        help_write(stdout, command);
    } else if (options_have(&options, FLAG_VERSION)) {
        puts("picket " PICKET_VERSION);
    } else if (command == COMMAND_NONE) {
        help_write(stderr, command);
        return CODE_ERROR;
    } else {
        return commands[command](&options, error);
    }
    return CODE_CLEAN;
}

/* Each file's parse takes and frees tens of megabytes, and getting them from the kernel again is
 * slow. */
static void keep_freed_memory(void)
{
#ifdef __GLIBC__
    mallopt(M_MMAP_THRESHOLD, 16 << 20);
    mallopt(M_TRIM_THRESHOLD, 512 << 20);
    mallopt(M_TOP_PAD, 16 << 20);
#endif
}

/* The analysis runs on other threads too, and their stacks are small if the first has no limit. */
static void give_threads_usual_stacks(void)
{
    const size_t usual = 8 << 20;
    pthread_attr_t attributes;
    size_t size = 0;
    if (pthread_getattr_default_np(&attributes) != 0)
        return;
    pthread_attr_getstacksize(&attributes, &size);
    pthread_attr_setstacksize(&attributes, MAX(size, usual));
    pthread_setattr_default_np(&attributes);
    pthread_attr_destroy(&attributes);
}

int main(int argc, char **argv)
{
    (void)argc;
    /* A limit on file sizes then fails the write, as a full disk does. */
    signal(SIGXFSZ, SIG_IGN);
    /* So that a line stays whole where both streams go to one place. */
    setvbuf(stderr, NULL, _IOLBF, 0);
    keep_freed_memory();
    give_threads_usual_stacks();
    output_fatal_errors();
    g_autoptr(GError) error = NULL;
    ExitCode code = run(argv, &error);
    if (code != CODE_ERROR && !output_flush(&error))
        code = CODE_ERROR;
    if (error)
        output_error(error);
    return (int)code;
}
