/* Times picket against the compiler on projects that have a compile_commands.json.
 *
 *     speed PICKET CLANG ROUNDS 'PICKET-FLAGS' FOLDER...
 *
 * Times are shown as ratios to `CLANG -fsyntax-only`, run file by file just before. A busy
 * machine changes its speed, so `scan` and `check` show the median ratio of some rounds. With
 * several folders, it also shows how time and memory grow from the first to the last. */
#include "bench/measure.h"

#include <jansson.h>
#include <stdbool.h>

enum { MOST_ROUNDS = 25 };

typedef struct {
    const char *picket, *clang;
    unsigned rounds;
    char **flags; /* may be NULL */
} Tools;

static GStrv words_of(const json_t *entry)
{
    const char *command = json_string_value(json_object_get(entry, "command"));
    GStrv words = NULL;
    if (command && g_shell_parse_argv(command, NULL, &words, NULL))
        return words;
    const json_t *arguments = json_object_get(entry, "arguments");
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    for (size_t i = 0; i < json_array_size(arguments); i++)
        g_strv_builder_add(builder, json_string_value(json_array_get(arguments, i)));
    return g_strv_builder_end(builder);
}

static double time_file(const Tools *tools, const json_t *entry, const char *file)
{
    static const char *const with_output[] = {"-o", "-MF", "-MT", "-MQ", NULL};
    g_autoptr(GStrvBuilder) command = g_strv_builder_new();
    g_strv_builder_add_many(command, tools->clang, "-fsyntax-only", "-w", NULL);
    g_auto(GStrv) words = words_of(entry);
    for (guint i = 1; i < g_strv_length(words); i++)
        if (g_strv_contains(with_output, words[i]))
            i++;
        else if (!g_str_has_prefix(words[i], "-M"))
            g_strv_builder_add(command, words[i]);
    Cost cost = run(command, json_string_value(json_object_get(entry, "directory")), -1);
    if (cost.status != 0)
        fail(file, "it does not compile");
    return cost.seconds;
}

/* A file that is listed twice counts once, as it does for picket. */
static double time_compiler(const Tools *tools, const char *folder)
{
    g_autofree char *path = g_build_filename(folder, "compile_commands.json", NULL);
    json_error_t error;
    json_t *entries = json_load_file(path, 0, &error);
    if (!entries)
        fail(path, error.text);
    g_autoptr(GHashTable) seen = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    double seconds = 0;
    for (size_t i = 0; i < json_array_size(entries); i++) {
        const json_t *entry = json_array_get(entries, i);
        const char *file = json_string_value(json_object_get(entry, "file"));
        const char *directory = json_string_value(json_object_get(entry, "directory"));
        if (file && g_str_has_suffix(file, ".c") &&
            g_hash_table_add(seen, g_canonicalize_filename(file, directory)))
            seconds += time_file(tools, entry, file);
    }
    json_decref(entries);
    return seconds;
}

/* `jobs` and `digest` may be NULL. Sets `digest` to a checksum of the output, for the caller to
 * free. */
static Cost time_picket(const Tools *tools, const char *folder, const char *verb, const char *jobs,
                        char **digest)
{
    g_autoptr(GStrvBuilder) command = g_strv_builder_new();
    g_strv_builder_add_many(command, tools->picket, verb, "--no-db", "-p", ".", NULL);
    if (jobs)
        g_strv_builder_add_many(command, "-j", jobs, NULL);
    for (char **flag = tools->flags; flag && *flag; flag++)
        if (!g_str_equal(verb, "scan") || !g_str_equal(*flag, "--assume-race-free"))
            g_strv_builder_add(command, *flag);

    g_autoptr(GBytes) bytes = NULL;
    Cost cost = run_for_output(command, folder, &bytes);
    if (digest)
        *digest = g_compute_checksum_for_bytes(G_CHECKSUM_SHA256, bytes);
    return cost;
}

typedef struct {
    Cost cost;
    double ratio;
} Timing;

static Timing against(double compiler, Cost cost)
{
    return (Timing){cost, cost.seconds / compiler};
}

static void print_row(const char *label, Timing timing)
{
    Cost cost = timing.cost;
    g_print("  %-20s %8.2f s  ratio %5.2f  processor %8.2f s  peak %6.0f MB  exit %d\n", label,
            cost.seconds, timing.ratio, cost.processor_seconds, cost.megabytes, cost.status);
}

static int compare_ratios(const void *left, const void *right)
{
    const Timing *a = left, *b = right;
    return (a->ratio > b->ratio) - (a->ratio < b->ratio);
}

static Cost print_median(const char *label, Timing *timings, unsigned count)
{
    qsort(timings, count, sizeof *timings, compare_ratios);
    print_row(label, timings[count / 2]);
    return timings[count / 2].cost;
}

typedef struct {
    Cost scan, check;
} Costs;

static void print_growth(const char *verb, Cost first, Cost last)
{
    g_print("growth of %s from the first to the last: time %.1f-fold, memory %.1f-fold\n", verb,
            last.seconds / first.seconds, last.megabytes / first.megabytes);
}

/* Clears `is_steady` if the output of `check` depends on -j. */
static Costs measure(const Tools *tools, const char *folder, bool *is_steady)
{
    Timing scans[MOST_ROUNDS], checks[MOST_ROUNDS];
    g_autofree char *parallel = NULL;
    g_autofree char *serial = NULL;
    double compiler = 0;
    g_print("%s\n", folder);
    for (unsigned i = 0; i < tools->rounds; i++) {
        compiler = time_compiler(tools, folder);
        scans[i] = against(compiler, time_picket(tools, folder, "scan", NULL, NULL));
        g_free(parallel);
        checks[i] = against(compiler, time_picket(tools, folder, "check", NULL, &parallel));
        g_print("  %-20s %8.2f s  scan  %5.2f  check %5.2f\n", "clang -fsyntax-only", compiler,
                scans[i].ratio, checks[i].ratio);
    }
    Costs costs;
    costs.scan = print_median("picket scan", scans, tools->rounds);
    costs.check = print_median("picket check", checks, tools->rounds);
    print_row("picket check -j 1",
              against(compiler, time_picket(tools, folder, "check", "1", &serial)));
    print_row("picket fix", against(compiler, time_picket(tools, folder, "fix", NULL, NULL)));
    bool is_same = g_strcmp0(parallel, serial) == 0;
    g_print("  the output of check %s on -j\n", is_same ? "does not depend" : "DEPENDS");
    *is_steady &= is_same;
    return costs;
}

int main(int argc, char **argv)
{
    if (argc < 6)
        fail("usage", "speed PICKET CLANG ROUNDS 'PICKET-FLAGS' FOLDER...");
    g_autofree char *picket = g_canonicalize_filename(argv[1], NULL);
    g_auto(GStrv) flags = NULL;
    if (*argv[4] && !g_shell_parse_argv(argv[4], NULL, &flags, NULL))
        fail(argv[4], "these flags are badly quoted");

    guint64 rounds = 0;
    if (!g_ascii_string_to_unsigned(argv[3], 10, 1, MOST_ROUNDS, &rounds, NULL))
        fail(argv[3], "this is no usable number of rounds");
    Tools tools = {picket, argv[2], (unsigned)rounds, flags};
    bool is_steady = true;
    Costs first = measure(&tools, argv[5], &is_steady);
    Costs last = first;
    for (int i = 6; i < argc; i++)
        last = measure(&tools, argv[i], &is_steady);
    if (argc > 6) {
        print_growth("scan", first.scan, last.scan);
        print_growth("check", first.check, last.check);
    }
    return is_steady ? 0 : 1;
}
