#include "report/paths.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

const char *path_below(const char *folder, const char *path)
{
    size_t length = strcmp(folder, "/") == 0 ? 0 : strlen(folder);
    return strncmp(path, folder, length) == 0 && path[length] == '/' ? path + length + 1 : NULL;
}

char *path_find_upwards(const char *folder, const char *name)
{
    char *at = g_strdup(folder);
    for (;;) {
        g_autofree char *entry = g_build_filename(at, name, NULL);
        if (g_file_test(entry, G_FILE_TEST_EXISTS))
            return at;
        g_autofree char *child = at;
        at = g_path_get_dirname(child);
        if (strcmp(at, child) == 0) {
            g_free(at);
            return NULL;
        }
    }
}

char *path_current(void)
{
    char *real = realpath(".", NULL);
    return real ? real : g_get_current_dir();
}

bool path_check_folder(const char *path, GError **error)
{
    g_autofree char *folder = g_path_get_dirname(path);
    return access(folder, W_OK) == 0 ||
           error_set(error, "%s: cannot write in its folder: %s", path, g_strerror(errno));
}
