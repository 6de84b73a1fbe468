/* Where threads are known to be over. Each program ends with a publication that is a finding unless
 * every reader has been joined by then. */
#include "tests/support/analyse.h"

#include <setjmp.h>

#include <cmocka.h>

#define CREATE(index) "pthread_create(&t[" index "], 0, reader, 0)"
#define JOIN(index) "pthread_join(t[" index "], 0);"
#define CREATE_N "for (i = 0; i < n; i++)" CREATE("i") ";"
#define JOIN_UP_TO(bound) "for (j = 0; j < " bound "; j++)" JOIN("j")

static bool are_all_over(const char *statements)
{
    g_autofree char *text = g_strdup_printf(
        "int data, count; atomic_int ready; pthread_t t[99];"
        "struct { int size; unsigned up : 1, on : 1; } pool;"
        "void *reader(void *a) { return (void *)(long)(atomic_load(&ready) ? data : 0); }"
        "void *shrink(void *a) { count--; return a; }"
        /* A call by pointer is not inlined. */
        "void start_them(int n) { int i;" CREATE_N "} void (*start)(int) = start_them;"
        "void count_down(void) { count--; } void (*lose_one)(void) = count_down;"
        "int main(int n, char **v) { int i, j, k = 0, m = rand(); pthread_t u; %s"
        "data = 1; atomic_store_explicit(&ready, 1, memory_order_relaxed); }",
        statements);
    Analysed a = analyse(text, (AnalysisOptions){.assume_race_free = true});
    Verdict verdict = analysis_check(a.analysis, (ModelPair){MODEL_X86, MODEL_ARMV8});
    bool is_robust = verdict.findings.count == 0;
    verdict_clear(&verdict);
    analysed_clear(&a);
    return is_robust;
}

static void the_usual_ways_to_join_a_pool_are_understood(void **state)
{
    (void)state;
    // clang-format off
    static const char *const programs[] = {
        CREATE_N JOIN_UP_TO("n"),
        CREATE_N "while (n--)" JOIN("n"),
        CREATE_N "for (j = n - 1; j >= 0; j--)" JOIN("j"),
        CREATE_N "for (j = 0; j != n; j++)" JOIN("j"),
        CREATE_N "j = 0; do {" JOIN("j") "} while (++j < n);",
        "for (i = 1; i < n; i++)" CREATE("i") "; for (j = 1; j < n; j++)" JOIN("j"),
        "for (i = 1; i <= n; i++)" CREATE("i") "; for (j = 1; j <= n; j++)" JOIN("j"),
        "for (i = 0; i < n / 2; i++)" CREATE("i") ";" JOIN_UP_TO("n / 2"),
        "for (i = 0; i < n; i++) if (" CREATE("i") ") break;" JOIN_UP_TO("i"),
        "for (i = 0; i < n; i++) if (!" CREATE("k") ") k++;" JOIN_UP_TO("k"),
        "for (i = 0; i < n; i++) if (!" CREATE("count") ") count++;" JOIN_UP_TO("count"),
        "for (i = 0; i < n; i++) {" CREATE("i") ";" CREATE("n + i") "; }" JOIN_UP_TO("2 * n"),
        CREATE_N "for (i = 0; i < m; i++)" CREATE("n + i") ";" JOIN_UP_TO("n + m"),
        "pool.size = n;" CREATE_N JOIN_UP_TO("pool.size") "pool.size = 0;",
        CREATE_N "pool.size = n; while (pool.size > 0)" JOIN("--pool.size"),
        "k = " CREATE("0") "; rand(); if (k == 0)" JOIN("0"),
        "if (n > 1)" CREATE("0") "; rand(); if (n > 1)" JOIN("0"),
        "while (rand()) {" CREATE_N JOIN_UP_TO("n") "n *= 2; }",
        "count = m; memset(&count, 0, sizeof count); while (rand())" CREATE("count++") ";" JOIN_UP_TO("count"),
        "int *p = calloc(m, sizeof *p); for (i = 0; i < n; i++)" CREATE("(*p)++") ";" JOIN_UP_TO("*p"),
        "start(n);" JOIN_UP_TO("n"),
    };
    // clang-format on
    for (size_t i = 0; i < G_N_ELEMENTS(programs); i++)
        if (!are_all_over(programs[i]))
            fail_msg("the threads should be over after: %s", programs[i]);
}

static void a_thread_that_may_be_left_over_is_noticed(void **state)
{
    (void)state;
    // clang-format off
    static const char *const programs[] = {
        CREATE_N JOIN_UP_TO("n - 1"),
        CREATE_N JOIN_UP_TO("m"),
        CREATE_N JOIN_UP_TO("n - m"),
        CREATE_N JOIN_UP_TO("n / 2"),
        CREATE_N JOIN_UP_TO("(char)n"),
        CREATE_N "while (--n)" JOIN("n"),
        CREATE_N "for (j = 0; j < n; j += 2)" JOIN("j"),
        CREATE_N "for (j = 0; j < n; j++) if (rand())" JOIN("j"),
        CREATE_N "for (j = 0; j < n; j++) {" JOIN("j") "if (rand()) break; }",
        CREATE_N "for (j = 0; j < n; j++, n--)" JOIN("j"),
        CREATE_N "if (m)" JOIN_UP_TO("n"),
        CREATE_N CREATE("n") ";" JOIN_UP_TO("n"),
        "for (i = 0; i < n; i++) {" CREATE("i") ";" CREATE("n + i") "; }" JOIN_UP_TO("n"),
        "for (i = 0; i < n; i++) {" CREATE("i") "; if (rand()) break; }" JOIN_UP_TO("i"),
        "for (i = 0; i < n; i++) if (" CREATE("i") ") k++;" JOIN_UP_TO("k"),
        "for (k = 0; k < 2; k++)" CREATE_N JOIN_UP_TO("n"),
        "count = n;" CREATE_N "lose_one();" JOIN_UP_TO("count"),
        "count = n;" CREATE_N "memset(&count, 0, sizeof count);" JOIN_UP_TO("count"),
        "count = n; pthread_create(&u, 0, shrink, 0);" CREATE_N JOIN_UP_TO("count"),
        "count = n; for (i = 0; i < count; i++) {" CREATE("i") "; if (rand()) count = 0; }"
            JOIN_UP_TO("count"),
        "k = count; count = n;" CREATE_N JOIN_UP_TO("k"),
        CREATE("0") "; pool.up = 1; if (pool.on)" JOIN("0"),
        "k = " CREATE("0") "; if (k)" JOIN("0"),
        "if (n > 1)" CREATE("0") "; rand(); if (n > 2)" JOIN("0"),
        CREATE("0") "; k = rand() ? -1 : 0; rand(); if (!k)" JOIN("0"),
        CREATE("0") "; if (rand() >= 0)" JOIN("0"),
        CREATE_N "for (j = 0; j < n; j++) { if (rand() == -1) break;" JOIN("j") "}",
        CREATE("0") "; if ((unsigned)(m - '0') < 10 || m < '0')" JOIN("0"),
        CREATE_N "for (i = n; i < m; i++)" CREATE("i") ";" JOIN_UP_TO("m"),
        "memset(&count, -1, sizeof count); for (i = 0; i < n; i++)" CREATE("++count") ";" JOIN_UP_TO("count"),
        "start(n); start(n);" JOIN_UP_TO("n"),
    };
    // clang-format on
    for (size_t i = 0; i < G_N_ELEMENTS(programs); i++)
        if (are_all_over(programs[i]))
            fail_msg("a thread may be left over after: %s", programs[i]);
}

typedef struct {
    int start, factor, offset, step;
    bool includes_bound;
} Counting;

static Counting append_loop(GRand *random, GString *text, const char *statement)
{
    Counting c = {g_rand_int_range(random, 0, 2), g_rand_int_range(random, 0, 3),
                  g_rand_int_range(random, 1, 3), g_rand_int_range(random, 0, 8) ? 1 : 2,
                  g_rand_boolean(random)};
    g_string_append_printf(text, "for (i = %d; i %s %d * n + %d; i += %d) %s", c.start,
                           c.includes_bound ? "<=" : "<", c.factor, c.offset, c.step, statement);
    return c;
}

static int rounds_of(Counting c, int n)
{
    int rounds = 0;
    for (int i = c.start; i < c.factor * n + c.offset + c.includes_bound; i += c.step)
        rounds++;
    return rounds;
}

static void threads_are_over_only_if_the_joins_are_enough_for_any_count(void **state)
{
    (void)state;
    g_autoptr(GRand) random = g_rand_new_with_seed(7);
    for (int trial = 0; trial < 60; trial++) {
        g_autoptr(GString) text = g_string_new(NULL);
        Counting creates = append_loop(random, text, CREATE("i") ";");
        Counting joins = append_loop(random, text, JOIN("i"));
        bool is_over = are_all_over(text->str);
        if (creates.factor == joins.factor && creates.step == 1 && joins.step == 1)
            assert_int_equal(is_over, rounds_of(joins, 1) >= rounds_of(creates, 1));
        for (int n = 0; is_over && n < 8; n++)
            if (rounds_of(joins, n) < rounds_of(creates, n))
                fail_msg("a thread is left over if n is %d: %s", n, text->str);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_usual_ways_to_join_a_pool_are_understood),
        cmocka_unit_test(a_thread_that_may_be_left_over_is_noticed),
        cmocka_unit_test(threads_are_over_only_if_the_joins_are_enough_for_any_count),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
