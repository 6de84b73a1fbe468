#include "cli/output.h"

#include "report/formats/formats.h"

#include <errno.h>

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

void output_error(const GError *error)
{
    Terminal terminal = terminal_for(stderr);
    terminal_put(&terminal, INK_BAD, "picket: error: ");
    terminal_lines(&terminal, error->message, NULL);
}
