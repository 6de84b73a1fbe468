/* Executions a second on one processor, and peak memory, as their number grows.
 *
 *     executions PICKET FILE */
#include "bench/measure.h"

#include <jansson.h>

static void measure(const char *picket, const char *file, const char *rounds)
{
    g_autoptr(GStrvBuilder) command = g_strv_builder_new();
    g_autoptr(GBytes) bytes = NULL;
    g_strv_builder_add_many(command, picket, "explore", "--no-db", "--format", "json", "-j", "1",
                            file, "--", rounds, NULL);
    Cost cost = run_for_output(command, NULL, &bytes);
    json_t *report = json_loadb(g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes), 0, NULL);
    json_int_t count = 0;
    if (json_unpack(report, "{s[{s{sI}}]}", "results", "exploration", "executions", &count) != 0)
        fail(file, "the report has no exploration");
    g_print("%-12s %9lld executions %6.2f s %7.0f a second  peak %4.0f MB%s\n", rounds, count,
            cost.seconds, (double)count / cost.seconds, cost.megabytes,
            cost.status ? "  unfinished" : "");
    json_decref(report);
}

int main(int argc, char **argv)
{
    static const char *const rounds[] = {"-DROUNDS=1", "-DROUNDS=2", "-DROUNDS=3", "-DROUNDS=4"};
    if (argc != 3)
        fail("usage", "executions PICKET FILE");
    for (size_t i = 0; i < G_N_ELEMENTS(rounds); i++)
        measure(argv[1], argv[2], rounds[i]);
    return 0;
}
