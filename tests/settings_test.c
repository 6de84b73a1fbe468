/* Settings and messages that a first try runs into. */
#include "tests/support/command.h"

#include <setjmp.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

static void the_build_and_its_flags_can_be_settings(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_with_ring();
    sandbox_write(sandbox, "my headers/own.h", "#ifndef WANTED\n#error\n#endif\n");
    sandbox_write(sandbox, ".picket",
                  "build-dir = out\ncompiler-flags = -I 'my headers' -DWANTED\n");
    sandbox_expect(
        sandbox, 1,
        "mkdir out below && echo '#include <own.h>' | tee -a ring.c >other.c && printf "
        "'[{\"directory\": \"%%s/out\", \"file\": \"../ring.c\", \"command\": \"cc -c "
        "../ring.c\"}]' \"$PWD\" >out/compile_commands.json && cd below && picket check");
    sandbox_expect(sandbox, 0, "picket scan other.c");
    sandbox_expect(sandbox, 2, "picket scan other.c -- -UWANTED");
    sandbox_expect(sandbox, 2, "picket scan other.c --compiler-flags \"'\"");
    assert_contains(sandbox->err, "quoted as for a shell");
}

static void a_library_may_come_with_programs(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_with_ring();
    sandbox_expect(sandbox, 1,
                   "sed s/main/start/ ring.c >c.c && echo 'int main(void) { return 0; }' | tee a.c "
                   ">b.c && picket check --library "
                   "a.c b.c c.c");
    assert_contains(sandbox->out, "not robust");
}

static void a_switch_can_be_turned_off(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_with_ring();
    sandbox_write(sandbox, ".picket", "no-db = true\n");
    sandbox_expect(
        sandbox, 0,
        "picket check ring.c; test ! -e picket.db && ! picket check --no-db=false ring.c && rm "
        "picket.db .picket && ! picket check --no-db=true ring.c && test ! -e picket.db");
}

static void an_unknown_object_draws_a_warning(void **state G_GNUC_UNUSED)
{
    static const char *const commands[] = {"check", "scan", "fix", "fix --hazards"};
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(sandbox, "a.c",
                  "struct s { _Atomic int hits; } one;\nint main(void) { return one.hits; }\n");
    for (size_t i = 0; i < G_N_ELEMENTS(commands); i++) {
        sandbox_expect(sandbox, 0,
                       "picket %s a.c $(printf -- '--ignore-object %%s ' hits s.hits one t.hits) "
                       "2>&1 | grep warning",
                       commands[i]);
        assert_string_equal(
            sandbox->out,
            "picket: warning: --ignore-object t.hits: no variable or member has this name\n");
    }
}

static void the_call_that_holds_a_pair_back_is_named(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(sandbox, "a.c",
                  "#include <pthread.h>\n#include <sched.h>\nvolatile int x, y;\nvoid *run(void "
                  "*p) { x = 1; sched_yield(); return y ? p : 0; }\nint main(void) { pthread_t t; "
                  "pthread_create(&t, 0, run, 0);\ny = 1; __sync_synchronize(); return x; }\n");
    sandbox_expect(sandbox, 0, "picket check a.c >out; picket report | cmp - out && cat out");
    assert_contains(sandbox->out, "on x86, the call of 'sched_yield' on the way");
}

static void the_verdict_counts_threads_as_the_dump_does(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_copy(sandbox, "examples/spinlock.c");
    sandbox_expect(sandbox, 1, "picket check spinlock.c -- -DUNLOCK=memory_order_relaxed");
    assert_ends_with(sandbox->out, " in 1 of 2 threads (1 runs many at once)\n");
    sandbox_expect(sandbox, 0, "test $(picket dump threads spinlock.c | grep -c ': thread ') = 2");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_build_and_its_flags_can_be_settings),
        cmocka_unit_test(a_library_may_come_with_programs),
        cmocka_unit_test(a_switch_can_be_turned_off),
        cmocka_unit_test(an_unknown_object_draws_a_warning),
        cmocka_unit_test(the_call_that_holds_a_pair_back_is_named),
        cmocka_unit_test(the_verdict_counts_threads_as_the_dump_does),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
