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
    g_autoptr(GPtrArray) kept = g_ptr_array_new_with_free_func(g_free);
    flags_from_command(kept, (const char *const *)words, NULL);
    const char *first = kept->len ? kept->pdata[0] : "";
    if (g_str_has_prefix(first, "-M") || g_str_has_prefix(first, "-o"))
        abort();
    return 0;
}
