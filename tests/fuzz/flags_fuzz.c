/* A compile command. No response file is read, and no output flag may come through. */
#include "cfg/input/flags.h"

#include <stdint.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autofree char *command = g_strdelimit(g_strndup((const char *)data, size), "@", '_');
    g_auto(GStrv) words = NULL;
    if (!command || !g_shell_parse_argv(command, NULL, &words, NULL))
        return 0;
    g_auto(CommandLine) line = command_line_read((const char *const *)words, NULL);
    if (flags_find((const char *const *)line.flags->pdata, (const char *[]){"-M*", "-o*", NULL}))
        abort();
    return 0;
}
