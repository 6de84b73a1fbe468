#include "cli/output.h"

#include "cli/commands.h"
#include "report/formats/formats.h"

#include <errno.h>
#include <unistd.h>

void output_report(const Report *report, const Options *options)
{
    Terminal terminal = terminal_for(stdout);
    if (options->format == FORMAT_JSON)
        json_write(stdout, report);
    else if (options->format == FORMAT_SARIF)
        sarif_write(stdout, report);
    else if (options->format == FORMAT_HTML)
        html_write(stdout, report);
    else
        text_write(&terminal, report, &options->text);
}

bool output_flush(GError **error)
{
    return (fflush(stdout) == 0 && !ferror(stdout)) ||
           error_set(error, "cannot write to standard output: %s", g_strerror(errno));
}

void output_warning(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    Terminal terminal = terminal_for(stderr);
    terminal_put(&terminal, INK_WARNING, "picket: warning: ");
    terminal_line(&terminal, INK_PLAIN, "%s", text);
}

static bool erase_progress(void)
{
    return isatty(STDERR_FILENO) && g_strcmp0(g_getenv("TERM"), "dumb") != 0 &&
           fputs("\r\033[K", stderr) >= 0;
}

void output_progress(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (erase_progress())
        vfprintf(stderr, format, arguments);
    fflush(stderr);
    va_end(arguments);
}

void output_progress_end(void)
{
    if (erase_progress())
        fflush(stderr);
}

void output_error(const GError *error)
{
    Terminal terminal = terminal_for(stderr);
    terminal_put(&terminal, INK_BAD, "picket: error: ");
    terminal_lines(&terminal, error->message, NULL);
}

static void on_fatal_error(const char *domain, GLogLevelFlags level, const char *message,
                           void *data)
{
    (void)domain, (void)level, (void)data;
    fprintf(stderr,
            "picket: error: out of memory, so there is no verdict; try fewer files, or a lower "
            "--max-pairs (%s)\n",
            message);
    _exit(CODE_ERROR);
}

void output_fatal_errors(void)
{
    GLogLevelFlags fatal = G_LOG_LEVEL_ERROR | G_LOG_FLAG_FATAL | G_LOG_FLAG_RECURSION;
    g_log_set_handler("GLib", fatal, on_fatal_error, NULL);
    g_log_set_handler(NULL, fatal, on_fatal_error, NULL);
}
