/* Reads the options, runs one command, and reports its failure. */
#include "cli/commands.h"
#include "cli/session.h"

#include <signal.h>

static ExitCode run(char *const *argv, GError **error)
{
    static ExitCode (*const commands[COMMAND_NONE])(const Options *, GError **) = {
        [COMMAND_CHECK] = command_check,   [COMMAND_FIX] = command_fix,
        [COMMAND_PRUNE] = command_prune,   [COMMAND_EXPLAIN] = command_explain,
        [COMMAND_REPORT] = command_report, [COMMAND_DUMP] = command_dump,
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

/* A compiler's diagnostics come on several lines, and are passed on as they are. */
static void print_error(const char *message)
{
    Terminal terminal = terminal_for(stderr);
    g_auto(GStrv) lines = g_strsplit(message, "\n", -1);
    terminal_put(&terminal, INK_BAD, "picket: error: ");
    for (char **line = lines; *line && (**line || line[1]); line++)
        terminal_line(&terminal, INK_PLAIN, "%s", *line);
}

int main(int argc, char **argv)
{
    (void)argc;
    /* A limit on file sizes then fails the write, as a full disk does. */
    signal(SIGXFSZ, SIG_IGN);
    g_autoptr(GError) error = NULL;
    ExitCode code = run(argv, &error);
    if (code != CODE_ERROR && !output_flush(&error))
        code = CODE_ERROR;
    if (error)
        print_error(error->message);
    return (int)code;
}
