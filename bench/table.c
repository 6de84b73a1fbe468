/* Prints, as Markdown, the verdict and the fences that each strategy adds to each of some programs,
 * for the seven model pairs of the paper's table.
 *
 *     table PICKET FILE...
 *
 * Fences are counted in the patch that `picket fix` prints. */
#include <glib.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>

static const char *const pairs[][2] = {
    {"sc", "x86"},    {"sc", "armv8.0"},    {"x86", "armv8.0"},     {"sc", "armv7"},
    {"x86", "armv7"}, {"armv8.0", "armv7"}, {"armv7-mca", "armv7"},
};

static const char *const strategies[] = {"minimal", "paper", "mapping", "naive"};

enum {
    PAIRS = G_N_ELEMENTS(pairs),
    STRATEGIES = G_N_ELEMENTS(strategies),
};

typedef struct {
    const char *picket;
    unsigned totals[PAIRS][STRATEGIES];
    bool is_incomplete;
} Table;

/* Runs `fix` with the strategy, or `check` if that is NULL, and returns whether it exits with 0.
 * Sets `output`, for the caller to free. */
static bool run(const Table *table, size_t pair, const char *file, const char *strategy,
                char **output)
{
    g_autoptr(GStrvBuilder) command = g_strv_builder_new();
    g_strv_builder_add_many(command, table->picket, strategy ? "fix" : "check", "--no-db", "--from",
                            pairs[pair][0], "--to", pairs[pair][1], file, NULL);
    if (strategy)
        g_strv_builder_add_many(command, "--strategy", strategy, NULL);
    g_auto(GStrv) words = g_strv_builder_end(command);
    int status = 0;
    if (!g_spawn_sync(NULL, words, NULL, G_SPAWN_STDERR_TO_DEV_NULL, NULL, NULL, output, NULL,
                      &status, NULL) ||
        !WIFEXITED(status) || WEXITSTATUS(status) > 1) {
        g_printerr("table: this command failed: %s\n", g_strjoinv(" ", words));
        exit(2);
    }
    return WEXITSTATUS(status) == 0;
}

/* Counts fences and accesses made atomic on added lines, less those on removed ones. A macro's
 * definition is no fence. */
static unsigned count_fences(const char *patch)
{
    g_autoptr(GRegex) fence =
        g_regex_new("(\\w+_(fence|FENCE)|__atomic_(load|store)_n)\\(", 0, 0, NULL);
    g_auto(GStrv) lines = g_strsplit(patch, "\n", -1);
    int count = 0;
    for (char **line = lines; *line; line++) {
        int sign = (**line == '+') - (**line == '-');
        if (sign == 0 || (*line)[1] == '#')
            continue;
        g_autoptr(GMatchInfo) match = NULL;
        for (g_regex_match(fence, *line, 0, &match); g_match_info_matches(match);
             g_match_info_next(match, NULL))
            count += sign;
    }
    return (unsigned)count;
}

static void print_cell(Table *table, size_t pair, const char *file)
{
    g_autofree char *findings = NULL;
    printf(" %s", run(table, pair, file, NULL, &findings) ? "✓" : "✗");
    for (size_t s = 0; s < STRATEGIES; s++) {
        g_autofree char *patch = NULL;
        bool is_repaired = run(table, pair, file, strategies[s], &patch);
        unsigned count = count_fences(patch);
        printf("%s%u%s", s ? "/" : " ", count, is_repaired ? "" : "!");
        table->totals[pair][s] += count;
        table->is_incomplete |= !is_repaired;
    }
    printf(" |");
}

static void print_totals(const Table *table)
{
    unsigned all[STRATEGIES] = {0};
    printf("| total |");
    for (size_t pair = 0; pair < PAIRS; pair++) {
        for (size_t s = 0; s < STRATEGIES; s++) {
            printf("%s%u", s ? "/" : " ", table->totals[pair][s]);
            all[s] += table->totals[pair][s];
        }
        printf(" |");
    }
    printf("\n\n✓ robust, ✗ not; then the fences that are added, with ! if findings remain:\n");
    for (size_t s = 0; s < STRATEGIES; s++)
        printf("%s%s (%u in all)", s ? " / " : "", strategies[s], all[s]);
    printf("\n%s inserts %.2f times the fences of %s\n", strategies[0],
           (double)all[0] / MAX(all[1], 1), strategies[1]);
}

int main(int argc, char **argv)
{
    if (argc < 3) {
        g_printerr("usage: table PICKET FILE...\n");
        return 2;
    }
    Table table = {.picket = argv[1]};
    printf("| program |");
    for (size_t pair = 0; pair < PAIRS; pair++)
        printf(" %s → %s |", pairs[pair][0], pairs[pair][1]);
    printf("\n|---|");
    for (size_t pair = 0; pair < PAIRS; pair++)
        printf("---|");
    printf("\n");
    for (int i = 2; i < argc; i++) {
        g_autofree char *name = g_path_get_basename(argv[i]);
        printf("| %.*s |", (int)strcspn(name, "."), name);
        for (size_t pair = 0; pair < PAIRS; pair++)
            print_cell(&table, pair, argv[i]);
        printf("\n");
    }
    print_totals(&table);
    return table.is_incomplete ? 1 : 0;
}
