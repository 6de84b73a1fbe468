/* Findings behind a wrapper or a macro: one for each use, in the caller's names. */
#include "tests/support/command.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>

#include <cmocka.h>
#include <string.h>

#define CASE "wrapper-hides-call-site.c"

static Sandbox *with_wrapper(void)
{
    Sandbox *sandbox = sandbox_new();
    sandbox_copy(sandbox, "fixtures/verdicts/" CASE);
    return sandbox;
}

static void the_call_is_shown_and_stored(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = with_wrapper();
    sandbox_expect(sandbox, 1, "picket check " CASE);
    assert_contains(
        sandbox->out, CASE
        ":20:5: warning: this store to 'a_data' may become visible after the store to 'a_ready'");
    assert_contains(sandbox->out, CASE ":15:5: note: that call makes its store here, in 'put'");
    sandbox_expect(sandbox, 0, "picket report --format json");
    assert_contains(sandbox->out, "\"calls\": [{\"file\": \"" CASE
                                  "\", \"line\": 23, \"column\": 5, \"function\": \"left\"}]");
}

static void a_baseline_notices_another_use(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = with_wrapper();
    sandbox_expect(sandbox, 0,
                   "sed '/b_ready, 1/d' " CASE " >a.c && picket check --write-baseline known a.c");
    sandbox_expect(sandbox, 1, "cp " CASE " a.c && picket check --baseline known a.c");
    assert_contains(sandbox->out, "; 1 new, 1 known, 0 gone\n");
}

static void a_baseline_of_format_1_accepts_every_use(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = with_wrapper();
    sandbox_expect(sandbox, 0,
                   "picket check --baseline $TOP/fixtures/format-1/wrapper.baseline " CASE);
    assert_contains(sandbox->out, "; 0 new, 2 known, 0 gone\n");
}

static void accesses_of_one_macro_stay_apart(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(
        sandbox, "a.c",
        "volatile int d[2], r;\n#define SEND() (d[0] = 1, d[1] = 1, r = 1)\n"
        "void send(void) { SEND(); __atomic_thread_fence(5); }\nint take(void) { return "
        "__atomic_load_n(&r, 2) ? __atomic_load_n(d, 2) + __atomic_load_n(d + 1, 2) : 0; }\n");
    sandbox_expect(sandbox, 0,
                   "picket check --library --show-all a.c | grep -c \"store to 'd.*store to 'r'\"");
    assert_string_equal(sandbox->out, "2\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_call_is_shown_and_stored),
        cmocka_unit_test(a_baseline_notices_another_use),
        cmocka_unit_test(a_baseline_of_format_1_accepts_every_use),
        cmocka_unit_test(accesses_of_one_macro_stay_apart),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
