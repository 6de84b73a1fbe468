/* The search for findings in a large program is shared among helpers. */
#include "tests/support/command.h"

#include <setjmp.h>
#include <stdint.h>

#include <cmocka.h>

enum { VARIABLES = 1500 };

/* Each store may pass the next one, and so may each load. */
static Sandbox *with_large_program(void)
{
    g_autoptr(GString) text = g_string_new("#include <pthread.h>\n");
    for (int i = 0; i < VARIABLES; i++)
        g_string_append_printf(text, "volatile int v%d;\n", i);
    g_string_append(text, "void *writer(void *p) {\n");
    for (int i = 0; i < VARIABLES; i++)
        g_string_append_printf(text, "v%d = 1;\n", i);
    g_string_append(text, "return p; }\nint main(int sum, char **argv) {\n"
                          "pthread_t t; pthread_create(&t, 0, writer, 0);\n");
    for (int i = VARIABLES; i-- > 0;)
        g_string_append_printf(text, "sum += v%d;\n", i);
    g_string_append(text, "return sum; }\n");
    Sandbox *sandbox = sandbox_new();
    sandbox_write(sandbox, "large.c", text->str);
    return sandbox;
}

static void each_access_keeps_its_finding_whatever_the_jobs(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = with_large_program();
    sandbox_expect(sandbox, 0,
                   "for jobs in 1 3; do picket check --no-db --show-all -j $jobs large.c >$jobs; "
                   "done; cmp 1 3 && grep ': warning: ' 1 | cut -d: -f2 | sort -u | wc -l");
    assert_int_equal(g_ascii_strtoll(sandbox->out, NULL, 10), 2 * VARIABLES - 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_access_keeps_its_finding_whatever_the_jobs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
