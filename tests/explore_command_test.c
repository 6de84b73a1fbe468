/* picket explore as people use it, and what check, fix and explain take from it. */
#include "tests/support/command.h"

#include <setjmp.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

/* Writes a.c, in which main runs `one` and `two` at once. These start on line 2. */
static Sandbox *with_threads(const char *one, const char *two)
{
    Sandbox *sandbox = sandbox_new();
    g_autofree char *text =
        g_strdup_printf("#include \"common.h\"\nstatic void *one(void *a) { %s return a; }\nstatic "
                        "void *two(void *a) { %s return a; }\n"
                        "int main(void) { pthread_t t; pthread_create(&t, 0, one, 0); two(0); "
                        "return pthread_join(t, 0); }\n",
                        one, two);
    sandbox_write(sandbox, "common.h",
                  "#include <assert.h>\n#include <pthread.h>\n#include <stdlib.h>\nvolatile int "
                  "data, ready, *volatile cell;\npthread_mutex_t m, n;\nvoid unseen(void);\n");
    sandbox_write(sandbox, "a.c", text);
    return sandbox;
}

static Sandbox *with_mailbox(void)
{
    return with_threads("data = 42; ready = 1;", "while (!ready) {} assert(data == 42);");
}

static void a_failure_is_told_step_by_step(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = with_mailbox();
    sandbox_expect(sandbox, 1, "picket explore a.c");
    assert_contains(sandbox->out,
                    "warning: this assertion fails on armv8, but not on x86 [assertion]");
    assert_contains(sandbox->out, "a.c:2:29: note: 1. 'one' writes 42 to 'data'\n");
    assert_contains(
        sandbox->out,
        "2. 'one' writes 1 to 'ready'; armv8 lets this overtake step 1, and x86 does not\n");
    assert_contains(sandbox->out, "4. 'main' reads 0 from 'data'");
    assert_ends_with(sandbox->out,
                     "1 failure on armv8 that x86 does not have: 2 executions, 1 new\n");
    sandbox_expect(sandbox, 0, "picket explore --from sc --to x86 a.c");
}

static void a_stored_run_reads_the_same_in_every_format(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = with_mailbox();
    sandbox_expect(sandbox, 0,
                   "for f in text json sarif html; do picket explore --format $f a.c >$f; picket "
                   "report --format $f | cmp - $f || exit; done; cat json sarif html");
    assert_contains(sandbox->out,
                    "\"exploration\": {\"complete\": true, \"executions\": 2, \"new\": 1");
    assert_contains(sandbox->out, "\"thread\": \"one\", \"instance\": 1, \"value\": 42");
    assert_contains(sandbox->out, "\"ruleId\":\"failure\"");
    assert_contains(sandbox->out, ">is overtaken by</text>");
}

static void each_kind_of_failure_is_found(void **state G_GNUC_UNUSED)
{
    static const struct {
        const char *one, *two, *text;
        int status;
    } cases[] = {
        {"cell = &data; ready = 1;", "if (ready) data = *cell;", "null pointer on armv8, but", 1},
        {"data = 1; ready = 1;", "if (ready && !data) while (data != 2) {}",
         "for ever on armv8, but", 1},
        {"cell = calloc(1, 4); while (!ready) {} free((void *)cell);",
         "while (!cell) {} data = *cell; ready = 1;", "has freed on armv8, but", 1},
        {"int own[2] = {0}; data = 1; ready = 1; own[data] = 1;",
         "int own[2]; if (ready) own[2 - data] = 1;", "out of bounds on armv8, but", 1},
        {"pthread_mutex_lock(&m); pthread_mutex_lock(&n);",
         "pthread_mutex_lock(&n); pthread_mutex_lock(&m);", "for ever on x86 too", 0},
        {"data = 1; ready = 1;", "a = (void *)(long)(ready ? data : 0);",
         "1 new but harmless to this test", 0},
        {"if (data) {} ready = 1;", "if (ready) {} data = 1;", "no failure", 0},
        {"a = (void *)(long)data; ready = 1;", "a = (void *)(long)ready; data = 1;",
         "(load buffering)", 0},
        {"for (;;) data++;", "", "a.c:2:38: note: not complete: this loop does not end", 3},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(Sandbox) sandbox = with_threads(cases[i].one, cases[i].two);
        sandbox_expect(sandbox, cases[i].status, "picket explore --no-db a.c");
        assert_contains(sandbox->out, cases[i].text);
    }
}

static void a_wait_on_a_condition_is_explored_completely(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox =
        with_threads("data = 42; pthread_mutex_lock(&m); ready = 1; pthread_mutex_unlock(&m); "
                     "pthread_cond_signal(&c);",
                     "pthread_mutex_lock(&m); while (!ready) pthread_cond_wait(&c, &m); "
                     "pthread_mutex_unlock(&m); assert(data == 42);");
    sandbox_expect(sandbox, 0, "echo 'pthread_cond_t c;' >>common.h && picket explore a.c");
    assert_lacks(sandbox->out, "not complete");
    sandbox_expect(sandbox, 0, "picket check a.c");
}

static void what_cannot_be_run_is_named(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = with_threads("unseen();", "");
    sandbox_expect(sandbox, 2, "picket explore a.c");
    assert_contains(sandbox->err, "a.c:2:29: cannot run the program: ");
    assert_contains(sandbox->err, "neither the source nor a model of 'unseen'");
    sandbox_expect(sandbox, 2, "picket explore --from armv8 --to armv7 a.c");
    assert_contains(sandbox->err, "takes --from sc or x86");
    sandbox_expect(sandbox, 2, "echo 'int x;' >b.c && picket explore b.c");
    assert_contains(sandbox->err, "it needs one main");
}

static void a_budget_ends_alike_on_any_number_of_processors(void **state G_GNUC_UNUSED)
{
    const char *loop = "for (int i = 0; i < 12; i++) data++;";
    g_autoptr(Sandbox) sandbox = with_threads(loop, loop);
    sandbox_expect(sandbox, 3,
                   "picket explore --budget 3 -j 1 a.c >one; picket explore --budget 3 -j 4 a.c | "
                   "cmp - one && picket explore --budget 3 a.c");
    assert_contains(sandbox->out, "not complete: the budget ran out\n");
}

static void a_counter_with_too_many_orders_is_left_open(void **state G_GNUC_UNUSED)
{
    const char *loop = "for (int i = 0; i < 12; i++) __sync_fetch_and_add(&data, 1);";
    g_autoptr(Sandbox) sandbox = with_threads(loop, loop);
    sandbox_expect(sandbox, 0, "picket explore --budget 3 a.c && picket report --format json");
    assert_contains(sandbox->out, "a.c:2:58: note: not complete: the updates of this counter ");
    assert_contains(sandbox->out, "\"complete\": false");
}

static void explain_has_the_real_values(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = with_mailbox();
    sandbox_expect(sandbox, 0,
                   "picket explain $(picket check a.c | sed -n 's/.*(finding \\(.*\\))/\\1/p' | "
                   "head -n 1) && picket report --format json");
    assert_contains(sandbox->out, "[1] store data (volatile): writes 42\n");
    assert_contains(sandbox->out, "An execution that shows it\n");
    assert_contains(sandbox->out, "\"robust\": false, \"exact\": true");
}

static void fix_drops_a_fence_that_the_values_make_needless(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox =
        with_threads("data = 1; ready = 1; if (data == 7) { data = 2; ready = 2; }",
                     "while (!ready) {} assert(data);");
    sandbox_expect(sandbox, 0, "picket fix a.c | grep -o thread_fence | wc -l");
    assert_string_equal(sandbox->out, "2\n");
    sandbox_expect(sandbox, 0,
                   "test $(picket fix --no-explore a.c | grep -o thread_fence | wc -l) -gt 2");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_failure_is_told_step_by_step),
        cmocka_unit_test(a_stored_run_reads_the_same_in_every_format),
        cmocka_unit_test(each_kind_of_failure_is_found),
        cmocka_unit_test(a_wait_on_a_condition_is_explored_completely),
        cmocka_unit_test(what_cannot_be_run_is_named),
        cmocka_unit_test(a_budget_ends_alike_on_any_number_of_processors),
        cmocka_unit_test(a_counter_with_too_many_orders_is_left_open),
        cmocka_unit_test(explain_has_the_real_values),
        cmocka_unit_test(fix_drops_a_fence_that_the_values_make_needless),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
