/* Programs whose bug shows only on a path that the explorer could take for needless. */
#include "analyzer/explore/explore.h"
#include "tests/support/parse.h"

#include <setjmp.h>
#include <stdint.h>

#include <cmocka.h>

enum { BUDGET = 4 * 1000 * 1000 };

typedef enum { CLEAN, HARMLESS, IN_DOUBT, UNFINISHED, FAILS_ON_BOTH, FAILS } Result;

/* Main runs `first`, starts three threads, joins two of them, and runs `last`. */
typedef struct {
    Result result;
    const char *one, *two, *three, *first, *last;
} Case;

static const char prelude[] =
    "#include <assert.h>\n#include <pthread.h>\n#include <semaphore.h>\n#include <stdio.h>\n"
    "#include <stdlib.h>\n#include <string.h>\n#include <time.h>\n#include <unistd.h>\n"
    "#define ADD(x) __atomic_fetch_add(&(x), 1, __ATOMIC_RELAXED)\n"
    "#define ACQUIRE(x) __atomic_load_n(&(x), __ATOMIC_ACQUIRE)\n"
    "#define RELEASE(x) __atomic_store_n(&(x), 1, __ATOMIC_RELEASE)\n"
    "#define PUBLISH data = 1; ready = 1;\n"
    "#define IS_STALE (ready && !data)\n"
    "#define LOCKED(code) pthread_mutex_lock(&m); code; pthread_mutex_unlock(&m);\n"
    "#define TIMED_WAIT pthread_cond_timedwait(&c, &m, &(struct timespec){0})\n"
    "volatile int data, ready, done, left, bad, *heap; pthread_mutex_t m; pthread_cond_t c;\n";

#define FREE_ONCE_LEFT "RELEASE(done); while (!ACQUIRE(left)) {} free((void *)heap);"

static const char *code(const char *part)
{
    return part ? part : "";
}

static Exploration run_case(const Case *test, bool is_for_check)
{
    g_autofree char *text = g_strdup_printf(
        "%svoid *one(void *p) { %s return p; }\nvoid *two(void *p) { %s return p; }\n"
        "void *three(void *p) { %s return p; }\n"
        "int main(int argc, char **argv) { pthread_t s, t, u; heap = calloc(1, 4); %s\n"
        "pthread_create(&s, 0, one, 0); pthread_create(&t, 0, two, 0);\n"
        "pthread_create(&u, 0, three, 0); pthread_join(s, 0); pthread_join(t, 0); %s return 0; }\n",
        prelude, code(test->one), code(test->two), code(test->three), code(test->first),
        code(test->last));
    Program *program = parse_text(text, NULL);
    Exploration run = explore(&(ExploreRequest){program,
                                                {MODEL_X86, MODEL_ARMV8},
                                                is_for_check ? TRUST_NONE : TRUST_ALL,
                                                .wants_failures = !is_for_check,
                                                .budget = BUDGET});
    program_free(program);
    return run;
}

static Result result_of(const Case *test)
{
    Exploration run = run_case(test, false);
    if (run.ending == ENDING_CANNOT_RUN)
        fail_msg("%s %s", run.reason, code(test->first));
    Result result = exploration_count_faults(&run) > 0 ? FAILS
                    : run.failures.count > 0           ? FAILS_ON_BOTH
                    : run.ending == ENDING_CUT_SHORT   ? UNFINISHED
                    : !exploration_is_complete(&run)   ? IN_DOUBT
                    : run.fresh > 0                    ? HARMLESS
                                                       : CLEAN;
    exploration_clear(&run);
    return result;
}

static bool overrules_findings(const Case *test)
{
    Exploration run = run_case(test, true);
    bool overrules = exploration_is_complete(&run) && run.fresh == 0;
    exploration_clear(&run);
    return overrules;
}

static void expect_results(const Case *cases, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        Result result = result_of(&cases[i]);
        if (result != cases[i].result)
            fail_msg("case %zu gives %d, not %d", i, result, cases[i].result);
        if (overrules_findings(&cases[i]) != (result == CLEAN))
            fail_msg("case %zu has the wrong verdict in check", i);
    }
}

static void a_main_with_parameters_runs_once(void **state G_GNUC_UNUSED)
{
    static const Case cases[] = {
        {CLEAN, "ADD(data);", .last = "assert(data == 1);"},
        {FAILS, "ADD(data); ready = 1;", .two = "if (ACQUIRE(ready)) assert(data == 1);"},
    };
    expect_results(cases, G_N_ELEMENTS(cases));
}

static void a_failed_call_excuses_no_other_failure(void **state G_GNUC_UNUSED)
{
    static const Case cases[] = {
        {CLEAN, .first = "if (!malloc(4)) return 1;"},
        {FAILS, "PUBLISH", "bad = IS_STALE;", .first = "if (!malloc(4)) return 1;",
         .last = "return bad;"},
        {FAILS, "PUBLISH", "bad = !malloc(4) ? 1 : IS_STALE;", .last = "assert(!bad);"},
        {FAILS, "if (!malloc(8)) { PUBLISH }", "bad = IS_STALE;",
         .first = "if (!malloc(4)) return 1;", .last = "return bad;"},
    };
    expect_results(cases, G_N_ELEMENTS(cases));
}

static void a_turn_that_leaves_a_mark_is_not_idle(void **state G_GNUC_UNUSED)
{
    static const Case cases[] = {
        {IN_DOUBT, "PUBLISH RELEASE(done);",
         .two = "while (!ACQUIRE(done)) if (IS_STALE) puts(\"?\");"},
        {IN_DOUBT, "PUBLISH RELEASE(done);",
         .two = "while (!ACQUIRE(done)) if (IS_STALE) putchar(1);"},
        {IN_DOUBT, "PUBLISH RELEASE(done);",
         .two = "double r = 0.5; while (!ACQUIRE(done)) if (IS_STALE) r = 2.5; printf(\"%f\", r);"},
        {IN_DOUBT, "PUBLISH RELEASE(done);",
         .two = "int r = getchar(), n = getchar(); while (!ACQUIRE(done)) if (IS_STALE) r = n; "
                "putchar(r);"},
        {FAILS, "while (!ACQUIRE(done)) { LOCKED() }",
         "if (pthread_mutex_trylock(&m)) { PUBLISH } else pthread_mutex_unlock(&m); RELEASE(done);",
         .three = "assert(!IS_STALE);"},
        {CLEAN, "while (!ACQUIRE(done)) { LOCKED() usleep(1); }", .two = "LOCKED() RELEASE(done);"},
    };
    expect_results(cases, G_N_ELEMENTS(cases));
}

static void an_access_of_an_idle_turn_may_come_late(void **state G_GNUC_UNUSED)
{
    static const Case cases[] = {
        {IN_DOUBT, "int r = 0; while (!ACQUIRE(done)) r |= data; left = 1; assert(!r);",
         .two = "RELEASE(done); while (!ACQUIRE(left)) {} data = 1;"},
        {FAILS, "while (!ACQUIRE(done)) (void)*heap; left = 1;", .two = FREE_ONCE_LEFT},
        {CLEAN, "while (!ACQUIRE(done)) (void)*heap; RELEASE(left);", .two = FREE_ONCE_LEFT},
        {UNFINISHED, "while (!ACQUIRE(done)) ADD(*heap); left = 1;", .two = FREE_ONCE_LEFT},
        {IN_DOUBT, "while (!ACQUIRE(done)) ADD(*heap); RELEASE(left);", .two = FREE_ONCE_LEFT},
        {UNFINISHED, "while (!ACQUIRE(done)) ADD(data); left = 1;",
         .two = "RELEASE(done); while (!ACQUIRE(left)) {} *(int *)&data = 0;"},
        {CLEAN, "PUBLISH RELEASE(done);", .two = "while (!ACQUIRE(done)) (void)IS_STALE;"},
    };
    expect_results(cases, G_N_ELEMENTS(cases));
}

static void a_thread_that_never_ends_hides_no_hang(void **state G_GNUC_UNUSED)
{
    static const Case cases[] = {
        {FAILS, "PUBLISH", "if (IS_STALE) while (!done) {}", .three = "for (;;) sleep(1);"},
        {FAILS, "PUBLISH", "if (IS_STALE) while (!done) {}",
         .three = "LOCKED(while (!left) TIMED_WAIT)"},
        {FAILS, "PUBLISH", .two = "if (IS_STALE) { LOCKED(while (!done) TIMED_WAIT) }"},
        {FAILS, "PUBLISH", .two = "if (IS_STALE) for (;;) {}"},
        {FAILS, "while (!left) {}", "if (IS_STALE) while (!done) {}", .three = "PUBLISH"},
        {UNFINISHED, "while (!done) ADD(left); PUBLISH",
         .two = "done = 1; if (IS_STALE) for (;;) {}"},
        {FAILS, "time_t end = time(0) + 5; while (time(0) < end) {} PUBLISH",
         .two = "assert(!IS_STALE);"},
        {CLEAN, .three = "for (;;) sleep(1);"},
        {CLEAN, "LOCKED(done = 1)", .two = "LOCKED(while (!done) TIMED_WAIT)"},
        {CLEAN, "LOCKED(while (!done && !TIMED_WAIT) {})", .two = ""},
    };
    expect_results(cases, G_N_ELEMENTS(cases));
}

static void each_outcome_of_a_call_is_tried_or_doubted(void **state G_GNUC_UNUSED)
{
    static const Case cases[] = {
        {IN_DOUBT, "if (done) { PUBLISH }", "assert(!IS_STALE);",
         .first = "done = pthread_self() % 7 == 6;"},
        {CLEAN, "if (done) { PUBLISH }", "assert(!IS_STALE);",
         .first = "done = pthread_self() != pthread_self() || !pthread_self();"},
        {FAILS, "if (done) { PUBLISH }", "assert(!IS_STALE);",
         .first = "pthread_attr_t a; done = pthread_attr_setstacksize(&a, 1);"},
        {FAILS, "if (done) { PUBLISH }", "assert(!IS_STALE);",
         .first = "sem_t e; done = sem_init(&e, 1, 0);"},
        {FAILS, "if (done) { PUBLISH }", "assert(!IS_STALE);",
         .first = "struct timespec e; done = clock_gettime(77, &e);"},
        {FAILS, "if (done) { PUBLISH }", "assert(!IS_STALE);",
         .first = "int table[] = {0, 1}; done = table[!malloc(4)];"},
        {FAILS, "if (done) { PUBLISH }", "assert(!IS_STALE);",
         .first = "done = !malloc(4) < !malloc(8);"},
        {FAILS, "if (done) { PUBLISH }", "assert(!IS_STALE);",
         .first = "int e[2]; e[0] = !malloc(4); e[1] = !malloc(8); done = e[0];"},
        {FAILS, "if (done) { PUBLISH }", "assert(!IS_STALE);",
         .first = "char e = 0; memset(&e, 1, !malloc(4)); done = e;"},
    };
    expect_results(cases, G_N_ELEMENTS(cases));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_main_with_parameters_runs_once),
        cmocka_unit_test(a_failed_call_excuses_no_other_failure),
        cmocka_unit_test(a_turn_that_leaves_a_mark_is_not_idle),
        cmocka_unit_test(an_access_of_an_idle_turn_may_come_late),
        cmocka_unit_test(a_thread_that_never_ends_hides_no_hang),
        cmocka_unit_test(each_outcome_of_a_call_is_tried_or_doubted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
