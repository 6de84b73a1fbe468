/* picket scan and fix --hazards as people use them: inputs, the gate, stored runs and reports. */
#include "tests/support/command.h"

#include <setjmp.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#define MAILBOX                                                                                    \
    "#include <stdatomic.h>\n"                                                                     \
    "atomic_int ready; int letter;\n"                                                              \
    "void post(int n)\n{\n    letter = n;\n    atomic_store_explicit(&ready, 1, "                  \
    "memory_order_relaxed);\n}\n"                                                                  \
    "int fetch(void)\n{\n    int seen = atomic_load_explicit(&ready, memory_order_acquire);\n    " \
    "return seen ? letter : 0;\n}\n"

static Sandbox *with_mailbox(void)
{
    Sandbox *sandbox = sandbox_new();
    sandbox_write(sandbox, "a.c", MAILBOX);
    return sandbox;
}

static void a_header_is_an_input(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = with_mailbox();
    sandbox_expect(
        sandbox, 1,
        "sed -E 's/^(void|int) (post|fetch)/static inline &/' a.c >a.h && picket scan a.h");
    assert_contains(sandbox->out,
                    "a.h:6:5: warning: 'ready' tells another thread that 'letter' is ready");
    assert_ends_with(sandbox->out,
                     "1 hazard: x86 -> armv8, among 1 variable that threads synchronise through\n");
}

static void a_broken_file_is_named_and_the_rest_is_scanned(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = with_mailbox();
    sandbox_write_database(sandbox, "a.c cc -c a.c\nb.c cc -c b.c\nc.c cc -c c.c\nd.c cc -c d.c");
    sandbox_expect(sandbox, 2,
                   "echo 'int main(void) { return 0; }' | tee b.c >c.c && echo 'int (' >d.c && "
                   "picket scan -p .");
    assert_contains(sandbox->err, "d.c does not compile");
    assert_contains(sandbox->out, "1 hazard: ");
}

static void show_all_says_why_a_variable_is_fine(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = with_mailbox();
    sandbox_expect(sandbox, 0,
                   "sed -i s/relaxed/release/ a.c && echo 'atomic_int hits; void hit(void) { "
                   "hits++; }' >>a.c && picket scan --show-all a.c");
    assert_contains(sandbox->out, "'ready' is no hazard: it has the orders that its data needs");
    assert_contains(sandbox->out, "'hits' is no hazard: no read of it decides");
}

static void only_a_weakened_order_is_new(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = with_mailbox();
    sandbox_expect(sandbox, 0, "picket scan --write-baseline base a.c");
    sandbox_expect(sandbox, 0,
                   "sed -i 's/seen/news/g; 1a\\\\n\\natomic_int hits; void hit(void) { hits++; }' "
                   "a.c && picket scan --baseline base a.c");
    sandbox_expect(sandbox, 1, "sed -i s/acquire/relaxed/ a.c && picket scan --baseline base a.c");
    assert_contains(sandbox->out, "fix: memory_order_acquire");
}

static void a_baseline_keeps_what_others_wrote(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = with_mailbox();
    sandbox_expect(
        sandbox, 0,
        "sed s/ready/done/g a.c >b.c && picket check --library --write-baseline base a.c && picket "
        "scan --write-baseline base a.c && picket scan --write-baseline base b.c");
    sandbox_expect(sandbox, 0,
                   "picket check --library --baseline base a.c && picket scan --baseline base a.c "
                   "&& picket scan --baseline base b.c");
}

static void a_hazard_can_be_ignored(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = with_mailbox();
    sandbox_expect(sandbox, 0, "picket scan --ignore-object ready a.c");
    sandbox_expect(sandbox, 0,
                   "sed -i '6s|$| // picket-ignore: one thread|' a.c && picket scan a.c && picket "
                   "fix --hazards a.c");
    assert_ends_with(sandbox->out, "; 1 ignored\n");
}

static void a_stored_scan_reads_back_the_same(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = with_mailbox();
    sandbox_expect(sandbox, 0,
                   "for f in text json sarif html; do picket scan --format $f a.c >fresh; picket "
                   "report --format $f | cmp fresh || exit 1; done");
    sandbox_expect(sandbox, 0,
                   "picket explain $(sqlite3 picket.db 'SELECT id FROM hazards LIMIT 1')");
    assert_contains(sandbox->out, "Another, in 'fetch':");
    sandbox_expect(sandbox, 0,
                   "picket fix --hazards --in-place --no-db a.c && picket scan a.c && picket "
                   "report --since 1");
    assert_contains(sandbox->out, "gone since run 1: 'ready'");
    sandbox_expect(
        sandbox, 2,
        "sqlite3 picket.db 'UPDATE stored_hazard_needs SET access = 99' && picket report --run 1");
    assert_contains(sandbox->err, "damaged");
}

static void reports_suggest_the_edit_as_text(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = with_mailbox();
    sandbox_expect(sandbox, 1, "sed -i '6s|$| /* <b> */|' a.c && picket scan --format sarif a.c");
    assert_contains(sandbox->out, "\"ruleId\":\"publish\"");
    assert_contains(sandbox->out, "\"insertedContent\":{\"text\":\"    "
                                  "atomic_store_explicit(&ready, 1, memory_order_release);");
    sandbox_expect(sandbox, 1, "picket scan --format html a.c");
    assert_contains(sandbox->out, "memory_order_release); /* &lt;b&gt; */");
}

static void one_hazard_can_be_mended_alone(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = with_mailbox();
    sandbox_expect(sandbox, 0,
                   "sed -E 's/ready|letter|post|fetch/other_&/g' a.c >b.c; picket scan a.c b.c "
                   ">/dev/null; picket fix --hazards --id $(sqlite3 picket.db \"SELECT id FROM "
                   "hazards WHERE flag = 'ready'\") a.c b.c");
    assert_contains(sandbox->out, "+++ b/a.c");
    assert_lacks(sandbox->out, "b.c");
    sandbox_expect(sandbox, 2, "picket fix --hazards --id zz a.c");
}

#define WRAPPED                                                                                    \
    "#define put(x, v) __atomic_store_n(&(x), v, __ATOMIC_RELAXED)\n"                              \
    "#define wmb() __atomic_thread_fence(__ATOMIC_RELEASE)\n"                                      \
    "int ready, letter, hits;\n"                                                                   \
    "void post(int n)\n{\n    letter = n;\n    put(ready, 1);\n}\n"                                \
    "int fetch(void) { return __atomic_load_n(&ready, __ATOMIC_ACQUIRE) ? letter : 0; }\n"

static void a_wrapper_is_strengthened_only_if_every_use_needs_it(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(sandbox, "a.c", WRAPPED);
    sandbox_expect(sandbox, 0, "picket fix --hazards a.c");
    assert_contains(sandbox->out, "+#define put(x, v) __atomic_store_n(&(x), v, __ATOMIC_RELEASE)");
    sandbox_expect(sandbox, 0,
                   "echo 'void hit(int n) { put(hits, n); }' >>a.c && picket fix --hazards --fence "
                   "'release=wmb()' a.c");
    assert_contains(sandbox->out,
                    "+    wmb(); /* order letter before ready */\n     put(ready, 1);");
    assert_lacks(sandbox->out, "+#define");
}

static void plain_fix_makes_a_polled_flag_atomic(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(sandbox, "a.c",
                  "#include <pthread.h>\n#include <unistd.h>\nstatic int data, ready;\n"
                  "static void *send(void *p) { usleep(20000); data = 1; ready = 1; return p; }\n"
                  "int main(void) { pthread_t t; pthread_create(&t, 0, send, 0);\n"
                  "    while (!ready) {}\n    return data != 1; }\n");
    sandbox_expect(sandbox, 0,
                   "picket fix --in-place a.c && gcc -O2 -pthread a.c && timeout 60 ./a.out && "
                   "grep -c __atomic_ a.c");
    assert_string_equal(sandbox->out, "2\n");
}

static void check_leads_with_the_hazard(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = with_mailbox();
    sandbox_expect(sandbox, 1, "picket check --library a.c");
    assert_true(g_str_has_prefix(sandbox->out, "a.c:6:5: warning: 'ready' tells"));
}

static void dump_flags_takes_what_scan_takes(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = with_mailbox();
    sandbox_expect(
        sandbox, 0,
        "echo 'int main(void) { return 0; }' | tee b.c >c.c && picket dump flags a.c b.c c.c");
    assert_contains(sandbox->out, "ready");
}

static void an_old_baseline_is_named_when_it_lets_findings_through(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = with_mailbox();
    sandbox_expect(sandbox, 1,
                   "printf '# picket baseline 1\\nx86 armv8 0123456789ab\\n' >base && "
                   "picket check --library --baseline base a.c");
    assert_contains(sandbox->err, "base is from an older picket");
    sandbox_expect(sandbox, 1,
                   "sed -i '2i[check a.c]' base && picket check --library --baseline base a.c");
    assert_lacks(sandbox->err, "older picket");
}

static void a_story_does_not_open_with_and(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_copy(sandbox, "fixtures/hazards/mapped-log.bug.c");
    sandbox_expect(sandbox, 1, "picket scan mapped-log.bug.c");
    assert_contains(sandbox->out, "note: '*mmap()' is read here");
}

static void a_wrapper_that_says_relaxed_stays_so(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(sandbox, "a.c", WRAPPED);
    sandbox_expect(sandbox, 0, "sed -i s/put/put_relaxed/ a.c && picket fix --hazards a.c");
    assert_contains(sandbox->out, "+    __atomic_thread_fence(__ATOMIC_RELEASE);");
    assert_lacks(sandbox->out, "+#define");
    sandbox_expect(
        sandbox, 0,
        "sed -i 's/#define put.*/static void put_rlx(int *x, int v) { __atomic_store_n(x, v, "
        "__ATOMIC_RELAXED); }/; s/put_relaxed(/put_rlx(\\&/' a.c && picket fix --hazards a.c");
    assert_contains(sandbox->out, "+    __atomic_thread_fence(__ATOMIC_RELEASE);");
    assert_lacks(sandbox->out, "+static");
}

static void a_file_that_is_compiled_twice_scans_as_once(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(sandbox, "a.c",
                  "int letter, build = BUILD;\nint variant(void) { return BUILD; }\nvoid fill(int "
                  "n) { letter = n; }\n");
    sandbox_write(
        sandbox, "b.c",
        "_Atomic int ready;\nvoid fill(int n);\nvoid post(int n) { fill(n); ready = 1; }\n");
    sandbox_write_database(sandbox, "a.c cc -c -DBUILD=1 a.c\nb.c cc -c b.c");
    sandbox_expect(sandbox, 0, "picket dump flags -p . >once");
    sandbox_write_database(sandbox,
                           "a.c cc -c -DBUILD=1 a.c\na.c cc -c -DBUILD=2 a.c\nb.c cc -c b.c");
    sandbox_expect(sandbox, 0, "picket dump flags -p . | diff once - && cat once");
    assert_contains(sandbox->out, "taken for a flag since it is atomic");
    assert_contains(sandbox->out, "0 write letter @3");
}

static void a_helper_that_holds_the_data_is_mended_inside(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(
        sandbox, "a.c",
        "int ready, letter;\n"
        "static void put(int *flag, int *data, int n) { *data = n; __atomic_store_n(flag, 1, "
        "__ATOMIC_RELAXED); }\n"
        "void post(int n)\n{\n    put(&ready, &letter, n);\n}\n"
        "void count(void) { static int hits, last; put(&hits, &last, 1); }\n"
        "int fetch(void) { return __atomic_load_n(&ready, __ATOMIC_ACQUIRE) ? letter : 0; }\n");
    sandbox_expect(sandbox, 0, "picket fix --hazards a.c");
    assert_contains(sandbox->out, "*data = n; __atomic_store_n(flag, 1, __ATOMIC_RELEASE);");
    assert_lacks(sandbox->out, "fence");
}

static void no_fence_is_written_where_it_cannot_help(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(
        sandbox, "a.c",
        "int ready, letter, hits;\n"
        "static void put(int *flag, int n) { __atomic_store_n(flag, n, __ATOMIC_RELAXED); }\n"
        "static int fill(void) { letter = 7; return 1; }\n"
        "void post(void)\n{\n    put(&ready, fill());\n}\n"
        "void count(void) { put(&hits, 1); }\n"
        "int fetch(void) { while (!__atomic_load_n(&ready, __ATOMIC_ACQUIRE)) {} return letter; "
        "}\n");
    sandbox_expect(sandbox, 0, "picket fix --hazards a.c");
    assert_contains(sandbox->out, "__atomic_store_n(flag, n, __ATOMIC_RELEASE);");
    assert_lacks(sandbox->out, "fence");
    sandbox_expect(sandbox, 1, "sed -i s/put/put_relaxed/ a.c && picket fix --hazards a.c");
    assert_string_equal(sandbox->out, "");
    assert_contains(sandbox->err, "not repaired");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_header_is_an_input),
        cmocka_unit_test(a_broken_file_is_named_and_the_rest_is_scanned),
        cmocka_unit_test(show_all_says_why_a_variable_is_fine),
        cmocka_unit_test(only_a_weakened_order_is_new),
        cmocka_unit_test(a_baseline_keeps_what_others_wrote),
        cmocka_unit_test(a_hazard_can_be_ignored),
        cmocka_unit_test(a_stored_scan_reads_back_the_same),
        cmocka_unit_test(reports_suggest_the_edit_as_text),
        cmocka_unit_test(one_hazard_can_be_mended_alone),
        cmocka_unit_test(a_wrapper_is_strengthened_only_if_every_use_needs_it),
        cmocka_unit_test(plain_fix_makes_a_polled_flag_atomic),
        cmocka_unit_test(check_leads_with_the_hazard),
        cmocka_unit_test(dump_flags_takes_what_scan_takes),
        cmocka_unit_test(an_old_baseline_is_named_when_it_lets_findings_through),
        cmocka_unit_test(a_story_does_not_open_with_and),
        cmocka_unit_test(a_wrapper_that_says_relaxed_stays_so),
        cmocka_unit_test(a_file_that_is_compiled_twice_scans_as_once),
        cmocka_unit_test(a_helper_that_holds_the_data_is_mended_inside),
        cmocka_unit_test(no_fence_is_written_where_it_cannot_help),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
