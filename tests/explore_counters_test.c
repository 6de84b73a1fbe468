/* A search with open counters may end what the budget cut short, but must not hide a failure. A
 * storm, here, is a thread that counts for ever, so that the first search ends before its first
 * execution. */
#include "analyzer/explore/explore.h"
#include "tests/support/parse.h"

#include <setjmp.h>
#include <stdint.h>

#include <cmocka.h>

enum { BUDGET = 4 * 1000 * 1000, SEEDS = 60 };

typedef struct {
    const char *one, *two, *end;
} Parts;

typedef enum { PASSES, FAILS, UNFINISHED } Result;

static Result result_of(Parts parts, bool has_storm)
{
    g_autofree char *text = g_strdup_printf(
        "#include <assert.h>\n#include <pthread.h>\n#include <stdlib.h>\n"
        "#define ADD(x, n) __atomic_fetch_add(&(x), n, __ATOMIC_RELAXED)\n"
        "#define GET(x) __atomic_load_n(&(x), __ATOMIC_RELAXED)\n"
        "#define SET(x, n) __atomic_store_n(&(x), n, __ATOMIC_RELAXED)\n"
        "#define FENCE() __atomic_thread_fence(__ATOMIC_SEQ_CST)\n"
        "int noise, x, y, a, b, slots[2], *heap;\n"
        "static void *storm(void *p) { while (%d) ADD(noise, 1); return p; }\n"
        "static void *one(void *p) { %s return p; }\n"
        "static void *two(void *p) { %s return p; }\n"
        "int main(void) { pthread_t s, t, u; heap = calloc(1, sizeof *heap);\n"
        "pthread_create(&s, 0, one, 0); pthread_create(&t, 0, two, 0);\n"
        "pthread_create(&u, 0, storm, 0); pthread_join(s, 0); pthread_join(t, 0); %s return 0; }\n",
        has_storm, parts.one, parts.two, parts.end);
    Program *program = parse_text(text, NULL);
    Exploration run = explore(&(ExploreRequest){
        program, {MODEL_X86, MODEL_ARMV8}, TRUST_ALL, .wants_failures = true, .budget = BUDGET});
    Result result = run.failures.count > 0         ? FAILS
                    : run.ending > ENDING_IN_DOUBT ? UNFINISHED
                                                   : PASSES;
    assert_true(!has_storm || !exploration_is_complete(&run));
    exploration_clear(&run);
    program_free(program);
    return result;
}

static void what_passes_for_any_count_is_finished(void **state G_GNUC_UNUSED)
{
    static const Parts cases[] = {
        {"", "", ""},
        {"if (GET(noise) > 3) a = 1;", "b = GET(noise);", "assert(a < 2);"},
        {"ADD(x, 1);", "ADD(x, 1);", "assert(GET(x) == 2);"},
        {"slots[ADD(x, 1)] = 1;", "slots[ADD(x, 1)] = 1;", ""},
        {"a = 1; FENCE(); ADD(x, 1);", "while (!GET(x)) {} FENCE(); assert(a);", ""},
        {"SET(x, 1);", "while (!GET(x)) ADD(noise, 1);", ""},
        {"ADD(*heap, 1);", "ADD(*heap, 1);", "free(heap);"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        if (result_of(cases[i], true) != PASSES)
            fail_msg("case %zu does not pass", i);
}

static void what_can_fail_stays_unfinished(void **state G_GNUC_UNUSED)
{
    static const Parts cases[] = {
        {"ADD(x, 1);", "assert(GET(x) == 1);", ""},
        {"ADD(x, 1);", "if (GET(x) == 0) while (GET(x) != 2) {}", ""},
        {"ADD(x, 1);", "if (GET(x) == 0) while (GET(x) < 2) {}", ""},
        {"ADD(x, 1);", "b = 1 / GET(x);", ""},
        {"ADD(x, 1);", "b = GET(x);", "assert(b);"},
        {"ADD(x, 1);", "b = 1 - GET(x);", "exit(b);"},
        {"ADD(x, 1);", "b = GET(x) - 1;", "if (a == 0) return b;"},
        {"ADD(x, 2);", "slots[2 - GET(x)] = 1;", ""},
        {"ADD(x, 1); SET(y, 1);", "if (!GET(y)) b = x;", ""},
        {"ADD(x, 1); ADD(y, 1);", "if (GET(y)) { FENCE(); assert(GET(x)); }", ""},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        if (result_of(cases[i], false) != FAILS || result_of(cases[i], true) != UNFINISHED)
            fail_msg("case %zu is wrong", i);
}

/* The acquire keeps the update's read before the store, but not its write. */
static void a_late_write_to_a_freed_counter_is_not_lost(void **state G_GNUC_UNUSED)
{
    Parts parts = {"__atomic_fetch_add(heap, 1, __ATOMIC_ACQUIRE); SET(y, 1);",
                   "if (!GET(y)) { while (!GET(y)) {} FENCE(); free(heap); }", ""};
    assert_int_equal(result_of(parts, false), FAILS);
    assert_int_equal(result_of(parts, true), UNFINISHED);
}

static char *random_thread(GRand *random, char seen)
{
    GString *text = g_string_new(NULL);
    for (int left = g_rand_int_range(random, 2, 4); left > 0; left--) {
        char cell = g_rand_boolean(random) ? 'x' : 'y';
        int kind = g_rand_int_range(random, 0, 6), value = g_rand_int_range(random, 1, 3);
        if (g_rand_int_range(random, 0, 4) == 0)
            g_string_append_printf(text, "FENCE(); if (%c != %d) ", seen, value);
        if (kind < 2)
            g_string_append_printf(text, "%c = 3 * %c + GET(%c); ", seen, seen, cell);
        else if (kind == 2)
            g_string_append_printf(text, "%c = ADD(%c, %d); ", seen, cell, value);
        else
            g_string_append_printf(text, "%s(%c, %d); ", kind == 3 ? "SET" : "ADD", cell, value);
    }
    return g_string_free(text, false);
}

static void a_storm_hides_no_failure_of_a_random_program(void **state G_GNUC_UNUSED)
{
    unsigned hidden = 0, passed = 0;
    for (uint32_t seed = 0; seed < SEEDS; seed++) {
        g_autoptr(GRand) random = g_rand_new_with_seed(seed);
        g_autofree char *one = random_thread(random, 'a');
        g_autofree char *two = random_thread(random, 'b');
        int first = g_rand_int_range(random, 0, 3), second = g_rand_int_range(random, 0, 2);
        g_autofree char *end = g_strdup_printf("assert(a != %d || b != %d);", first, second);
        Result calm = result_of((Parts){one, two, end}, false),
               stormy = result_of((Parts){one, two, end}, true);
        if (stormy != UNFINISHED && stormy != calm)
            fail_msg("%s\n%s\n%s", one, two, end);
        hidden += calm == FAILS && stormy == UNFINISHED;
        passed += stormy == PASSES;
    }
    assert_true(hidden > SEEDS / 10 && passed > SEEDS / 10);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_passes_for_any_count_is_finished),
        cmocka_unit_test(what_can_fail_stays_unfinished),
        cmocka_unit_test(a_late_write_to_a_freed_counter_is_not_lost),
        cmocka_unit_test(a_storm_hides_no_failure_of_a_random_program),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
