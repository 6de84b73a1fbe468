/* From the files that the user names to one parse command each. */
#include "cfg/input/command.h"

#include "base/error.h"
#include "cfg/program.h"

bool commands_collect(Commands *commands, const ParseRequest *request, Program *program,
                      GError **error)
{
    (void)program;
    for (const char *const *file = request->files; file && *file; file++) {
        if (!g_file_test(*file, G_FILE_TEST_IS_REGULAR) &&
            !(request->overlays && g_hash_table_contains(request->overlays, *file)))
            return error_set(error, "%s: no such file", *file);
        GStrv flags = request->flags ? g_strdupv((GStrv)request->flags) : g_new0(char *, 1);
        VEC_PUSH(*commands, (Command){path_resolve(NULL, *file), NULL, flags});
    }
    return commands->count > 0 || error_set(error, "no input files");
}

void commands_clear(Commands *commands)
{
    VEC_EACH (command, *commands) {
        g_free(command->file);
        g_free(command->directory);
        g_strfreev(command->flags);
    }
    VEC_FREE(*commands);
}
