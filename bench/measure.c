#include "bench/measure.h"

#include <glib/gstdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>

void fail(const char *subject, const char *cause)
{
    g_printerr("bench: %s: %s\n", subject, cause);
    exit(2);
}

static double seconds_of(struct timeval time)
{
    return (double)time.tv_sec + (double)time.tv_usec / 1e6;
}

Cost run(GStrvBuilder *command, const char *folder, int output)
{
    g_auto(GStrv) words = g_strv_builder_end(command);
    GSpawnFlags flags = G_SPAWN_SEARCH_PATH | G_SPAWN_DO_NOT_REAP_CHILD |
                        G_SPAWN_STDERR_TO_DEV_NULL | (output < 0 ? G_SPAWN_STDOUT_TO_DEV_NULL : 0);
    GError *error = NULL;
    GPid child;
    gint64 start = g_get_monotonic_time();
    if (!g_spawn_async_with_fds(folder, words, NULL, flags, NULL, NULL, &child, -1, output, -1,
                                &error))
        fail(words[0], error->message);
    int status;
    struct rusage usage;
    if (wait4(child, &status, 0, &usage) < 0 || !WIFEXITED(status) || WEXITSTATUS(status) == 2)
        fail("this command failed", g_strjoinv(" ", words));
    return (Cost){
        .seconds = (double)(g_get_monotonic_time() - start) / 1e6,
        .processor_seconds = seconds_of(usage.ru_utime) + seconds_of(usage.ru_stime),
        .megabytes = (double)usage.ru_maxrss / 1024,
        .status = WEXITSTATUS(status),
    };
}

Cost run_for_output(GStrvBuilder *command, const char *folder, GBytes **bytes)
{
    g_autofree char *path = NULL;
    GError *error = NULL;
    int output = g_file_open_tmp("picket-speed-XXXXXX", &path, &error);
    if (output < 0)
        fail("no file for the output", error->message);
    g_unlink(path);
    Cost cost = run(command, folder, output);
    g_autoptr(GMappedFile) text = g_mapped_file_new_from_fd(output, FALSE, &error);
    if (!text)
        fail("the output is lost", error->message);
    *bytes = g_mapped_file_get_bytes(text);
    g_close(output, NULL);
    return cost;
}
